//! The JSON that scripts rely on. Fields are named here, not derived, so that renaming code cannot break a script.

use serde_json::{Value, json};

use super::{List, rms};
use crate::model::definition::Compensator;
use crate::model::{Figures, Import, LensRef, Measured, Reading, in_spec};
use crate::records::{
    Event, ImportHistory, Plan, RunSummary, Stocked, StoredFile, StoredMap, Trace,
};

/// Adds the fields of `more` to an object.
pub fn extend(object: &mut Value, more: Value) {
    if let (Some(object), Value::Object(more)) = (object.as_object_mut(), more) {
        object.extend(more);
    }
}

pub fn figures(f: &Figures) -> Value {
    json!({"sets": f.sets, "in_spec": f.in_spec, "worst": f.worst, "spread": f.spread, "rms": f.rms, "largest_group_total": f.largest_group_total})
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
    let (set, score) = (&solution.sets[index], problem.score(&solution.sets[index]));
    let lens = |(position, pick): (usize, &crate::model::Pick)| json!({"position": problem.supplies[position].position, "serial": problem.lens(position, pick.lens).serial, "angle": problem.angle(position, *pick)});
    let lenses: Value = set.iter().enumerate().map(lens).collect();
    let mut object = json!({"set": list.number(index), "score": score.score, "in_spec": in_spec(score.score), "lenses": lenses});
    if !score.settings.is_empty() {
        let setting = |(at, compensator): (usize, &Compensator)| {
            json!({
                "compensator": compensator.name, "setting": score.settings[at], "unit": compensator.unit,
                "beyond_travel": score.is_beyond_travel(at),
            })
        };
        object["settings"] = problem
            .definition
            .compensators
            .iter()
            .enumerate()
            .map(setting)
            .collect();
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
            json!({"state": listed.state, "needs_repair": !listed.missing.is_empty(), "order": listed.order, "assembly": listed.label}),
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
            .map(|(number, changes)| json!({"revision": number, "changes": changes}))
            .collect();
        object = json!({"run": id, "product": product, "product_version": version, "state": state, "revision": revision, "revisions": changes, "log_head": run.head.hash});
    }
    let limiting = outcome.limiting.as_ref().map(|limiting| {
        json!({
            "lenses": lens_refs(&limiting.lenses), "components": limiting.components, "proved": limiting.proved,
            "removed": lens_refs(&limiting.removed), "sets_without": limiting.sets_without, "worst_without": limiting.worst_without,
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
            "objective": options.objective, "method": options.method, "value": outcome.value, "bound": outcome.bound,
            "optimal": outcome.optimal, "gap": outcome.gap(), "seconds": outcome.seconds,
            "seed": options.seed, "threads": outcome.threads, "work": outcome.work, "notes": outcome.notes,
            "figures": figures(&outcome.figures), "file_order": figures(&outcome.file_order), "limiting": limiting,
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
pub fn weight_trials(trials: &[(Vec<f64>, f64)]) -> Value {
    let listed: Value = trials
        .iter()
        .map(|(weights, bound)| json!({"weights": weights, "bound": bound}))
        .collect();
    if trials.is_empty() {
        json!({})
    } else {
        json!({"solves": trials.len(), "trials": listed})
    }
}

pub fn event(event: &Event) -> Value {
    json!({"event": event.id, "at": event.at, "operator": event.operator, "action": event.action, "summary": event.summary, "reason": event.reason, "hash": event.hash})
}

pub fn summary(run: &RunSummary) -> Value {
    json!({
        "run": run.id, "product": run.product, "product_version": run.version, "state": run.state, "revision": run.revision,
        "at": run.created.at, "operator": run.created.operator, "program": run.program, "objective": run.options.objective,
        "method": run.options.method, "value": run.outcome.value, "bound": run.outcome.bound, "optimal": run.outcome.optimal,
        "figures": figures(&run.outcome.figures),
    })
}

pub fn stocked(lens: &Stocked) -> Value {
    let (run, set) = lens.set.unzip();
    json!({"position": lens.position, "batch": lens.batch, "serial": lens.serial, "state": lens.state, "run": run, "set": set})
}

/// The names of the quantities, and what else is known of each, as parallel lists.
pub fn reading(reading: &Reading) -> Value {
    let each =
        |field: fn(&Measured) -> Value| reading.measured.iter().map(field).collect::<Value>();
    json!({
        "components": each(|m| json!(m.name)),
        "units": each(|m| json!(m.unit)),
        "nominals": each(|m| json!(m.datum.to_subtract())),
        "proposed_tolerances": each(|m| json!(m.proposed_tolerance())),
        "kinds": each(|m| json!(m.datum.kind())),
        "stands_for": each(|m| json!(m.stands_for)),
        "signs": each(|m| json!(m.sign)),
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
    let measurement = |m: &crate::records::Measurement| {
        let mut object = json!({"file": m.file, "line": m.line, "sha256": m.sha256, "imported": event(&m.imported), "values": m.lens.values, "attributes": m.lens.attributes, "notes": m.notes});
        object["import"] = json!(m.lens.import);
        object["withdrawn"] = json!(m.is_withdrawn);
        let file = |own: &StoredFile| json!({"file": own.name, "sha256": own.sha256});
        let map = |map: &StoredMap| {
            let mut object = file(&map.file);
            object["face"] = json!(map.face);
            object["reference"] = json!(map.reference.as_ref().map(file));
            object
        };
        object["maps"] = m.maps.iter().map(map).collect();
        extend(&mut object, reading(&m.reading));
        object
    };
    let membership = |set: &crate::records::Membership| {
        let lenses: Value = set
            .lenses
            .iter()
            .map(|(position, serial, angle)| json!({"position": position, "serial": serial, "angle": angle}))
            .collect();
        let tests: Value = set
            .final_tests
            .iter()
            .map(super::assemblies::result_json)
            .collect();
        json!({
            "run": summary(&set.run), "set": set.number, "revision": set.revision, "state": set.state,
            "score": set.score, "lenses": lenses, "order": set.order, "assembly": set.label,
            "final_tests": tests,
        })
    };
    let mut object = stocked(&trace.lens);
    let changes: Value = trace
        .changes
        .iter()
        .map(|(state, cause)| json!({"state": state, "event": event(cause)}))
        .collect();
    extend(
        &mut object,
        json!({
            "product": trace.lens.product, "measurements": trace.measurements.iter().map(measurement).collect::<Value>(),
            "sets": trace.sets.iter().map(membership).collect::<Value>(), "left_over_in": trace.left_over_in, "changes": changes,
        }),
    );
    object
}
