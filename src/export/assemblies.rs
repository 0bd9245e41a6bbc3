//! Built sets and their final tests, as tables and JSON.

use serde_json::{Value, json};

use super::cell::cells;
use super::json::final_test;
use super::rows::Rows;
use crate::model::agreement::{Agreement, Tested};
use crate::model::text::with_unit;
use crate::records::{Assembly, FinalTest};

pub const EXPLANATION: &str = "Bias is the mean of measured less predicted, and scatter is the \
    standard deviation of that difference. Both are in the component's unit.";

pub fn built(assemblies: &[Assembly]) -> Rows {
    let row = |own: &Assembly| {
        cells![
            own.run,
            own.set,
            own.serial.as_ref(),
            own.state.word(),
            own.score,
            own.order.as_ref(),
            own.is_tested
        ]
    };
    Rows::new(
        ["Run", "Set", "Serial", "State", "Score", "Order", "Tested"],
        assemblies.iter().map(row),
    )
}

pub fn assembly_json(own: &Assembly) -> Value {
    json!({
        "run": own.run, "set": own.set, "assembly": own.serial, "state": own.state,
        "score": own.score, "order": own.order, "tested": own.is_tested,
    })
}

/// "Z5 [nm]"
pub fn heading(component: &Agreement) -> String {
    with_unit(&component.limit.name, component.limit.unit.as_deref())
}

/// A row per component.
pub fn agreement(components: &[Agreement]) -> Rows {
    let row = |own: &Agreement| {
        let verdict = match own.is_biased() {
            None => "too few sets to tell",
            Some(true) => "biased",
            Some(false) => "no clear bias",
        };
        cells![
            heading(own),
            own.points.len(),
            own.bias(),
            own.bias_error(),
            own.scatter(),
            own.limit.scale(),
            verdict
        ]
    };
    let header = [
        "Component",
        "Sets",
        "Bias",
        "± of bias",
        "Scatter",
        "Tolerance",
        "Verdict",
    ];
    Rows::new(header, components.iter().map(row))
}

/// A row per component and assembly.
pub fn points(components: &[Agreement]) -> Rows {
    let mut rows = Vec::new();
    for component in components {
        for Tested {
            run,
            set,
            predicted,
            measured,
        } in &component.points
        {
            rows.push(cells![
                heading(component),
                *run,
                *set,
                *predicted,
                *measured,
                measured - predicted
            ]);
        }
    }
    Rows::new(
        [
            "Component",
            "Run",
            "Set",
            "Predicted",
            "Measured",
            "Difference",
        ],
        rows,
    )
}

pub fn comparison_json(components: &[Agreement], tests: &[FinalTest], notes: &[String]) -> Value {
    json!({
        "components": components.iter().map(agreement_json).collect::<Value>(),
        "tests": tests.iter().map(final_test).collect::<Value>(),
        "notes": notes,
    })
}

fn agreement_json(own: &Agreement) -> Value {
    let point = |point: &Tested| {
        json!({
            "run": point.run, "set": point.set,
            "predicted": point.predicted, "measured": point.measured,
        })
    };
    json!({
        "component": own.limit.name, "unit": own.limit.unit, "tolerance": own.limit.scale(),
        "bias": own.bias(), "bias_error": own.bias_error(), "scatter": own.scatter(),
        "biased": own.is_biased(), "sets": own.points.iter().map(point).collect::<Value>(),
    })
}

/// A row per file.
pub fn tests(tests: &[FinalTest]) -> Rows {
    let row = |test: &FinalTest| {
        let state = if test.is_withdrawn {
            "withdrawn"
        } else {
            "counts"
        };
        cells![
            test.id,
            &test.file,
            test.results,
            test.imported.local_time(),
            &test.imported.operator,
            state
        ]
    };
    Rows::new(
        ["Test", "File", "Sets", "Imported", "By", "State"],
        tests.iter().map(row),
    )
}
