//! The JSON that scripts rely on. Fields are named here, not derived, so that renaming code cannot
//! break a script.

use serde_json::{Value, json};

use super::list::List;
use super::rms;
use crate::assignment::TriedWeights;
use crate::model::definition::Compensator;
use crate::model::{Figures, Import, LensRef, LensState, Measured, Pick, Reading, in_spec};
use crate::records::{
    Event, FinalResult, FinalTest, ImportHistory, ListedLens, Measurement, Membership, Plan,
    RunSummary, Stocked, StoredFile, StoredMap, Trace,
};

/// Adds the fields of `more` to an object.
pub fn extend(object: &mut Value, more: Value) {
    if let (Some(object), Value::Object(more)) = (object.as_object_mut(), more) {
        object.extend(more);
    }
}

pub fn figures(figures: &Figures) -> Value {
    json!({
        "sets": figures.sets,
        "in_spec": figures.in_spec,
        "worst": figures.worst,
        "spread": figures.spread,
        "rms": figures.rms,
        "largest_group_total": figures.largest_group_total,
    })
}

fn lens_refs(lenses: &[LensRef]) -> Value {
    lenses
        .iter()
        .map(|lens| json!({"position": lens.position, "serial": lens.serial}))
        .collect()
}

fn set(list: List, index: usize) -> Value {
    let Plan {
        problem, solution, ..
    } = list.plan;
    let set = &solution.sets[index];
    let score = problem.score(set);
    let lens = |(position, pick): (usize, &Pick)| {
        json!({
            "position": problem.supplies[position].position,
            "serial": problem.lens(position, pick.lens).serial,
            "angle": problem.angle(position, *pick),
        })
    };
    let lenses: Value = set.iter().enumerate().map(lens).collect();
    let mut object = json!({
        "set": list.number(index),
        "score": score.score,
        "in_spec": in_spec(score.score),
        "lenses": lenses,
    });
    if !score.settings.is_empty() {
        let setting = |(at, compensator): (usize, &Compensator)| {
            json!({
                "compensator": compensator.name,
                "setting": score.settings[at],
                "unit": compensator.unit,
                "beyond_travel": score.is_beyond_travel(at),
            })
        };
        let compensators = problem.definition.compensators.iter();
        object["settings"] = compensators.enumerate().map(setting).collect();
    }
    if !score.rms_deviations.is_empty() {
        object["rms"] = rms::json(problem, &score);
    }
    if let Some(traced) = problem.traced(set) {
        extend(
            &mut object,
            json!({"traced": traced.merit(), "linear_score": problem.linear_score(set)}),
        );
    }
    if let Some(run) = list.run {
        let listed = &run.sets[index];
        extend(
            &mut object,
            json!({
                "state": listed.state,
                "needs_repair": !listed.missing.is_empty(),
                "order": listed.order,
                "assembly": listed.label,
            }),
        );
    }
    object
}

pub fn list(list: List) -> Value {
    let Plan {
        problem,
        options,
        solution,
    } = list.plan;
    let outcome = &solution.outcome;
    let mut object = json!({});
    if let Some(run) = list.run {
        let RunSummary {
            id,
            product,
            version,
            state,
            revision,
            ..
        } = &run.summary;
        let changes: Value = run
            .revisions
            .iter()
            .map(|own| json!({"revision": own.revision, "changes": own.changes}))
            .collect();
        object = json!({
            "run": id,
            "product": product,
            "product_version": version,
            "state": state,
            "revision": revision,
            "revisions": changes,
            "log_head": run.head.hash,
        });
    }
    let limiting = outcome.limiting.as_ref().map(|limiting| {
        json!({
            "lenses": lens_refs(&limiting.lenses),
            "components": limiting.components,
            "proved": limiting.proved,
            "removed": lens_refs(&limiting.removed),
            "sets_without": limiting.sets_without,
            "worst_without": limiting.worst_without,
        })
    });
    let leftover: Vec<_> = list
        .leftovers()
        .into_iter()
        .map(|lens| problem.name_at(lens))
        .collect();
    extend(
        &mut object,
        json!({
            "objective": options.objective,
            "method": options.method,
            "value": outcome.value,
            "bound": outcome.bound,
            "optimal": outcome.optimal,
            "gap": outcome.gap(),
            "seconds": outcome.seconds,
            "seed": options.seed,
            "threads": outcome.threads,
            "work": outcome.work,
            "notes": outcome.notes,
            "figures": figures(&outcome.figures),
            "file_order": figures(&outcome.file_order),
            "limiting": limiting,
            "in_spec_by_yield": outcome.in_spec_by_yield,
        }),
    );
    extend(&mut object, weight_trials(&outcome.weight_trials));
    object["sets"] = (0..solution.sets.len())
        .map(|index| set(list, index))
        .collect();
    object["leftover"] = lens_refs(&leftover);
    object
}

/// The fields of a weight search; none if there was none.
pub fn weight_trials(trials: &[TriedWeights]) -> Value {
    let listed: Value = trials
        .iter()
        .map(|own| json!({"weights": own.weights, "bound": own.bound}))
        .collect();
    if trials.is_empty() {
        json!({})
    } else {
        json!({"solves": trials.len(), "trials": listed})
    }
}

pub fn event(event: &Event) -> Value {
    json!({
        "event": event.id,
        "at": event.at,
        "operator": event.operator,
        "action": event.action,
        "summary": event.summary,
        "reason": event.reason,
        "hash": event.hash,
    })
}

pub fn summary(run: &RunSummary) -> Value {
    json!({
        "run": run.id,
        "product": run.product,
        "product_version": run.version,
        "state": run.state,
        "revision": run.revision,
        "at": run.created.at,
        "operator": run.created.operator,
        "program": run.program,
        "objective": run.options.objective,
        "method": run.options.method,
        "value": run.outcome.value,
        "bound": run.outcome.bound,
        "optimal": run.outcome.optimal,
        "figures": figures(&run.outcome.figures),
    })
}

pub fn stocked(lens: &Stocked) -> Value {
    let (run, set) = lens.set.unzip();
    json!({
        "position": lens.position,
        "batch": lens.batch,
        "serial": lens.serial,
        "state": lens.state,
        "run": run,
        "set": set,
    })
}

/// The names of the quantities, and what else is known of each, as parallel lists.
pub fn reading(reading: &Reading) -> Value {
    let each =
        |field: fn(&Measured) -> Value| reading.measured.iter().map(field).collect::<Value>();
    json!({
        "components": each(|own| json!(own.name)),
        "units": each(|own| json!(own.unit)),
        "nominals": each(|own| json!(own.datum.to_subtract())),
        "proposed_tolerances": each(|own| json!(own.proposed_tolerance())),
        "kinds": each(|own| json!(own.datum.kind())),
        "stands_for": each(|own| json!(own.stands_for)),
        "signs": each(|own| json!(own.sign)),
        "zernike": reading.zernike,
        "wavelength_nm": reading.wavelength_nm,
        "treatments": reading.treatments,
    })
}

pub fn import((import, history): &(Import, ImportHistory)) -> Value {
    let mut object = json!({
        "import": import.id,
        "position": import.position,
        "batch": import.batch,
        "files": history.files,
        "imported": event(&history.imported),
        "decisions": history.decisions,
        "withdrawn": history.withdrawn.as_ref().map(event),
    });
    extend(&mut object, reading(&import.reading));
    object
}

pub fn trace(trace: &Trace) -> Value {
    let change =
        |(state, cause): &(LensState, Event)| json!({"state": state, "event": event(cause)});
    let mut object = stocked(&trace.lens);
    object["product"] = json!(trace.lens.product);
    object["measurements"] = trace.measurements.iter().map(measurement).collect();
    object["sets"] = trace.sets.iter().map(membership).collect();
    object["left_over_in"] = json!(trace.left_over_in);
    object["changes"] = trace.changes.iter().map(change).collect();
    object
}

fn measurement(own: &Measurement) -> Value {
    let mut object = json!({
        "file": own.file,
        "line": own.line,
        "sha256": own.sha256,
        "imported": event(&own.imported),
        "values": own.lens.values,
        "attributes": own.lens.attributes,
        "notes": own.notes,
        "import": own.lens.import,
        "withdrawn": own.is_withdrawn,
        "maps": own.maps.iter().map(map).collect::<Value>(),
    });
    extend(&mut object, reading(&own.reading));
    object
}

fn map(map: &StoredMap) -> Value {
    let file = |own: &StoredFile| json!({"file": own.name, "sha256": own.sha256});
    let mut object = file(&map.file);
    object["face"] = json!(map.face);
    object["reference"] = json!(map.reference.as_ref().map(file));
    object
}

fn membership(set: &Membership) -> Value {
    let lens = |lens: &ListedLens| {
        json!({
            "position": lens.position,
            "serial": lens.serial,
            "angle": lens.angle,
        })
    };
    json!({
        "run": summary(&set.run),
        "set": set.number,
        "revision": set.revision,
        "state": set.state,
        "score": set.score,
        "lenses": set.lenses.iter().map(lens).collect::<Value>(),
        "order": set.order,
        "assembly": set.label,
        "final_tests": set.final_tests.iter().map(final_result).collect::<Value>(),
    })
}

pub fn final_test(test: &FinalTest) -> Value {
    let mut object = json!({
        "test": test.id, "file": test.file, "sha256": test.sha256, "results": test.results,
        "imported": event(&test.imported), "withdrawn": test.is_withdrawn,
    });
    extend(&mut object, reading(&test.reading));
    object
}

fn final_result((test, result): &(FinalTest, FinalResult)) -> Value {
    let mut object = final_test(test);
    extend(
        &mut object,
        json!({"line": result.line, "values": result.values}),
    );
    object
}
