//! The commands that pair and allocate.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::Context;
use super::arguments::{Allocate, Matrix, Pair, Run};
use super::flags::Solving;
use super::output::{self, say};
use crate::error::Result;
use crate::export::{
    self, List, Medium, Rows, Sheet, allocations, cells, facts, lists, matrices, sets,
};
use crate::import::{self, Source};
use crate::model::definition::Format;
use crate::model::text::{count, figure, listing};
use crate::model::{LensRef, Objective, Problem};
use crate::pairing::OutOfReach;
use crate::records::{Plan, RunId};
use crate::workflow::problem_from_files;
use crate::{allocation, pairing};

pub fn show_list(context: &Context, list: List) -> Result<()> {
    let Plan {
        problem, solution, ..
    } = list.plan;
    let remarks = || {
        let mut text = lists::against_file_order(list).aligned() + "\n";
        text.extend(
            facts::of(list)
                .into_iter()
                .map(|(label, fact)| format!("{label}: {fact}\n")),
        );
        text.extend(
            solution
                .outcome
                .limiting
                .iter()
                .map(|limiting| format!("Limited by: {}\n", limiting.describe())),
        );
        if let Some(advice) = solution.outcome.yield_advice() {
            text += &format!("Advice: {advice} Use --objective yield.\n");
        }
        let left = list.leftovers();
        text.extend((!left.is_empty()).then(|| {
            format!(
                "Left over: {}\n",
                listing(left.iter().map(|lens| problem.name_at(*lens)))
            )
        }));
        text + &format!("Solved in {} s.", figure(solution.outcome.seconds))
    };
    let medium = match context.format {
        output::Format::Csv => Medium::Script,
        output::Format::Table | output::Format::Json => Medium::Terminal,
    };
    context.show(
        || sets::table(list, medium),
        remarks,
        || export::json::list(list),
    )
}

/// Prints a table, and writes it to `output` if that is given.
fn show_and_write(
    context: &Context,
    title: &str,
    rows: Rows,
    remarks: String,
    json: Value,
    output: Option<&Path>,
) -> Result<()> {
    context.show(|| rows.clone(), || remarks, || json.clone())?;
    output.map_or(Ok(()), |path| {
        crate::files::replace(path, &export::table_bytes(title, &rows, &json, path)?)
    })
}

/// `product` is the one that the definition is stored for, unless it came from a file.
fn offer_upgrade(problem: &Problem, product: Option<&str>) {
    if !problem.definition.sets_by_least_squares() {
        return;
    }
    let how = product.map_or("write format = 2 in the product file".into(), |product| {
        format!("run: lenspair product \"{product}\" --upgrade")
    });
    say(format!("note: {} To upgrade, {how}", Format::WHY_UPGRADE));
}

/// Tells of the usual slips before any time is spent on them.
fn warn_of_limits(problem: &Problem, solving: &Solving) {
    for position in &problem.basis.positions {
        for decision in position.conversions().flat_map(|own| &own.decided) {
            say(format!("note: {}: {decision}", position.position));
        }
    }
    let worded = |found: &OutOfReach| {
        let (text, _) = OutOfReach::sum_up(std::slice::from_ref(found));
        text
    };
    let found = pairing::out_of_reach(problem, &solving.options());
    super::importing::warn(found.iter().map(worded));
    if found.is_empty() {
        super::importing::warn(pairing::misfits(problem, &solving.options()).into_iter());
    }
    if let Some(note) = problem.note_on_default_tolerances() {
        say(format!("note: {note} Give limits with --spec."));
    }
}

fn problem_of(context: &Context, pair: &Pair) -> Result<Problem> {
    context.check_output(
        pair.output.as_deref(),
        &[pair.files.as_slice(), pair.solving.spec.as_slice()].concat(),
    )?;
    let (mapping, overrides) = (
        pair.reading.mapping(context, None)?,
        pair.solving.overrides()?,
    );
    let (problem, warnings) = context.watch(|control| {
        problem_from_files(
            &pair.files,
            &mapping,
            pair.skip_bad_rows,
            overrides,
            control,
        )
    })?;
    super::importing::warn(warnings.into_iter());
    offer_upgrade(&problem, None);
    warn_of_limits(&problem, &pair.solving);
    Ok(problem)
}

pub fn pair(context: &Context, pair: &Pair) -> Result<()> {
    let problem = Arc::new(problem_of(context, pair)?);
    let plan = context.watch(|control| Plan::solve(problem, pair.solving.options(), control))?;
    show_list(context, (&plan).into())?;
    pair.output.as_ref().map_or(Ok(()), |path| {
        crate::files::replace(
            path,
            &export::list_bytes((&plan).into(), Sheet::Sets, path)?,
        )
    })
}

fn compare_on(
    context: &Context,
    problem: &Problem,
    solving: &Solving,
    output: Option<&Path>,
) -> Result<()> {
    let objectives = solving
        .objective
        .as_ref()
        .map_or(Objective::ALL, std::slice::from_ref);
    let results = context.watch(|control| {
        pairing::compare_methods(problem, &solving.options(), objectives, control)
    })?;
    show_and_write(
        context,
        "Methods",
        matrices::methods(&results),
        String::new(),
        matrices::methods_json(&results),
        output,
    )
}

pub fn compare(context: &Context, pair: &Pair) -> Result<()> {
    compare_on(
        context,
        &problem_of(context, pair)?,
        &pair.solving,
        pair.output.as_deref(),
    )
}

pub fn run(context: &Context, run: &Run) -> Result<()> {
    let station = context.station()?;
    let product = station.product(&run.product)?;
    super::importing::warn(product.missing_positions().iter().map(String::as_str));
    let batches = product.batches_named(&run.batches)?;
    let overrides = run.solving.overrides()?;
    let problem = Arc::new(
        context.watch(|control| station.problem(&run.product, &batches, overrides, control))?,
    );
    offer_upgrade(
        &problem,
        run.solving.spec.is_none().then_some(&product.name),
    );
    warn_of_limits(&problem, &run.solving);
    if run.compare {
        return compare_on(context, &problem, &run.solving, None);
    }
    let plan = context.watch(|control| Plan::solve(problem, run.solving.options(), control))?;
    save_and_show(context, &run.product, &plan)
}

fn save_and_show(context: &Context, product: &str, plan: &Plan) -> Result<()> {
    let station = context.station()?;
    let id = station.save_draft(product, plan)?;
    say(format!("Saved as draft run {id}."));
    show_list(context, (&station.run(id)?).into())
}

pub fn swap(context: &Context, id: RunId, lenses: &[String]) -> Result<()> {
    let run = context.station()?.run(id)?;
    run.summary.require_changeable()?;
    let swapped = run
        .plan
        .swapped(&LensRef::typed(&lenses[0]), &LensRef::typed(&lenses[1]))?;
    run.plan.score_changes(&swapped).iter().for_each(say);
    save_and_show(context, &run.summary.product, &swapped)
}

pub fn matrix(context: &Context, matrix: &Matrix) -> Result<()> {
    context.check_output(matrix.output.as_deref(), &matrix.files)?;
    let table = import::costs::read(
        &matrix
            .files
            .iter()
            .map(|path| Source::open(path))
            .collect::<Result<Vec<_>>>()?,
    )?;
    let solution = context.watch(|control| {
        pairing::matrix::solve(
            &table,
            matrix.objective,
            matrix.method,
            matrix.time_limit,
            control,
        )
    })?;
    let (rows, json) = (
        matrices::pairs(&table, &solution),
        matrices::solution_json(&table, &solution),
    );
    show_and_write(
        context,
        "Pairs",
        rows,
        matrices::verdict(&solution),
        json,
        matrix.output.as_deref(),
    )
}

pub fn allocate(context: &Context, allocate: &Allocate) -> Result<()> {
    let Allocate {
        method, time_limit, ..
    } = *allocate;
    if let Some(path) = &allocate.gap {
        let amounts = if allocate.minimise {
            import::orders::Amounts::Costs
        } else {
            import::orders::Amounts::Values
        };
        let market =
            import::orders::or_library(&Source::open(path)?, amounts, allocate.capacity_scale)?;
        let solve = if allocate.minimise {
            allocation::least_cost
        } else {
            allocation::solve
        };
        let found = context.watch(|control| solve(&market, method, time_limit, control))?;
        let (sense, verdict) = if allocate.minimise {
            ("minimise", allocations::least_cost_verdict(&found))
        } else {
            ("maximise", allocations::most_value_verdict(&found))
        };
        let mut json = allocations::result_json(&found);
        json["sense"] = json!(sense);
        json["placed"] = json!(found.placed);
        let rows = || {
            Rows::new(
                ["Good", "Agent"],
                found
                    .placed
                    .iter()
                    .enumerate()
                    .map(|(good, agent)| cells![good, *agent]),
            )
        };
        return context.show(rows, || verdict, || json);
    }
    context.check_output(allocate.output.as_deref(), &allocate.orders)?;
    let (station, mut orders) = (context.station()?, import::orders::Orders::default());
    for path in &allocate.orders {
        orders.join(import::orders::read(&Source::open(path)?)?);
    }
    let mut report = context.watch(|control| {
        station.allocate(
            allocate.run.unwrap_or_default(),
            &orders,
            method,
            time_limit,
            control,
        )
    })?;
    report
        .warning
        .iter()
        .for_each(|warning| say(format!("warning: {warning}")));
    if !allocate.dry_run {
        let id = station.store_allocation(&report, &allocate.reason.text())?;
        report.id = Some(id);
        say(format!("Stored as allocation {id}."));
    }
    let remarks = format!(
        "{}\n{}",
        allocations::fills(&report).aligned(),
        allocations::verdict(&report.allocation)
    );
    show_and_write(
        context,
        "Allocation",
        allocations::placements(&report),
        remarks,
        allocations::report_json(&report),
        allocate.output.as_deref(),
    )
}

pub fn allocations(context: &Context, run: RunId) -> Result<()> {
    let reports = context.station()?.allocations(run)?;
    let placed = reports.iter().flat_map(|report| {
        allocations::placements(report)
            .rows
            .into_iter()
            .map(|row| [cells![report.id], row].concat())
    });
    let remark = |report: &crate::records::AllocationReport| {
        format!(
            "Allocation {}, of {}: {}\n",
            report.id.unwrap_or_default(),
            count(report.sets.len(), "set"),
            allocations::standing(report)
        )
    };
    context.show(
        || {
            Rows::new(
                ["Allocation", "Set", "Score", "Order", "Value", "Load"],
                placed,
            )
        },
        || reports.iter().map(remark).collect(),
        || json!({"allocations": reports.iter().map(allocations::report_json).collect::<Value>()}),
    )
}
