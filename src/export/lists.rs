//! The tables that the window, the command line and the exports share.

use super::cell::{Cell, cells};
use super::list::List;
use super::rows::{CellAt, Rows};
use crate::model::text::{figure, plain, with_unit};
use crate::model::{Attributes, Figures, Lens, LensAt, Measured, Objective, Range};
use crate::records::{Event, RunSummary};

/// So many characters of an event's hash are shown.
const SHOWN_OF_HASH: usize = 12;

pub fn leftovers(list: List) -> Rows {
    let problem = &list.plan.problem;
    let row = |LensAt { position, lens }| {
        let lens = problem.lens(position, lens);
        cells![
            &problem.supplies[position].position,
            &lens.serial,
            &lens.batch
        ]
    };
    Rows::new(
        ["Position", "Serial", "Batch"],
        list.leftovers().into_iter().map(row),
    )
}

/// A value of the objective as people write it.
pub fn value_text(objective: Objective, value: f64) -> String {
    if objective == Objective::Yield {
        plain(value)
    } else {
        figure(value)
    }
}

/// Every objective's value, a row for each list.
pub fn comparison<'a>(lists: impl IntoIterator<Item = (&'a str, Figures)>) -> Rows {
    let row = |(name, figures): (&str, Figures)| {
        cells![
            name,
            figures.sets,
            figures.in_spec,
            figures.worst,
            figures.spread,
            figures.rms,
            figures.largest_group_total
        ]
    };
    Rows::new(
        [
            "List",
            "Sets",
            "In spec",
            "Worst score",
            "Spread",
            "RMS deviation",
            "Largest group total",
        ],
        lists.into_iter().map(row),
    )
}

pub fn side_by_side(runs: &[RunSummary]) -> Rows {
    let names: Vec<_> = runs
        .iter()
        .map(|run| format!("Run {}, {}", run.id, run.options.objective))
        .collect();
    comparison(
        names
            .iter()
            .map(String::as_str)
            .zip(runs.iter().map(|run| run.outcome.figures)),
    )
}

pub fn against_file_order(list: List) -> Rows {
    let outcome = &list.plan.solution.outcome;
    comparison([
        ("This list", outcome.figures),
        ("File order", outcome.file_order),
    ])
}

/// A row per quantity: its limits, and what the sets have.
pub fn quantities(list: List) -> Rows {
    let problem = &list.plan.problem;
    let quantities = problem.quantities();
    let mut ranges = vec![Range::EMPTY; quantities.len()];
    let mut failures = vec![0_usize; quantities.len()];
    for set in &list.plan.solution.sets {
        let appraisal = problem.appraise(set, &quantities);
        Range::widen_each(&mut ranges, &appraisal.values);
        appraisal
            .failing
            .iter()
            .for_each(|place| failures[*place] += 1);
    }
    let header = [
        "Quantity",
        "Target",
        "Lower limit",
        "Upper limit",
        "Lowest set",
        "Highest set",
        "Sets beyond",
    ];
    let mut rows = Rows::new(header, []);
    rows.has_mixed_units = true;
    for (place, quantity) in quantities.iter().enumerate() {
        let reached = |end: f64| {
            quantity
                .shown(end)
                .parse()
                .ok()
                .filter(|_| end.is_finite())
                .map(Cell::Exact)
        };
        rows.rows.push(cells![
            quantity.heading(),
            Cell::typed(quantity.target),
            quantity.lower.map(Cell::typed),
            quantity.upper.map(Cell::typed),
            reached(ranges[place].least),
            reached(ranges[place].most),
            failures[place]
        ]);
        if failures[place] > 0 {
            rows.faults.insert(CellAt {
                row: place,
                column: header.len() - 1,
            });
        }
    }
    rows
}

/// A lens's values, then its texts under the names `attributes`.
pub fn lens_cells<'a>(lens: &'a Lens, attributes: &'a [&str]) -> impl Iterator<Item = Cell> {
    let values = lens.values.iter().map(|value| Cell::measured(*value));
    let texts = lens.attributes.under(attributes).map(Cell::from);
    values.chain(texts)
}

/// A row per lens: its serial, its values and its attributes.
pub fn lenses(measured: &[Measured], lenses: &[Lens]) -> Rows {
    let attributes = Attributes::names(lenses.iter().map(|lens| &lens.attributes));
    let names = measured
        .iter()
        .map(|measured| with_unit(&measured.name, measured.unit.as_deref()));
    let row = |lens: &Lens| {
        std::iter::once(Cell::from(&lens.serial))
            .chain(lens_cells(lens, &attributes))
            .collect()
    };
    Rows::new(
        ["Serial".into()]
            .into_iter()
            .chain(names)
            .chain(attributes.iter().map(|name| name.to_string())),
        lenses.iter().map(row),
    )
}

pub fn history(runs: &[RunSummary]) -> Rows {
    let row = |run: &RunSummary| {
        let figures = run.outcome.figures;
        let objective = run.options.objective;
        let when = run.created.local_time();
        cells![
            run.id,
            &run.product,
            run.state.word(),
            when,
            &run.created.operator,
            objective.word(),
            figures.sets,
            figures.in_spec,
            figures.worst,
            run.outcome.optimal
        ]
    };
    Rows::new(
        [
            "Run",
            "Product",
            "State",
            "Saved",
            "By",
            "Objective",
            "Sets",
            "In spec",
            "Worst score",
            "Optimal",
        ],
        runs.iter().map(row),
    )
}

pub fn events(events: &[Event]) -> Rows {
    let row = |event: &Event| {
        cells![
            event.id,
            event.local_time(),
            &event.operator,
            &event.summary,
            &event.reason,
            event.hash.get(..SHOWN_OF_HASH)
        ]
    };
    Rows::new(
        ["Event", "When", "Who", "What", "Why", "Hash"],
        events.iter().map(row),
    )
}
