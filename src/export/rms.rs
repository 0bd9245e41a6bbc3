//! A set's RMS values and Strehl ratios, as columns, sentences and JSON.

use serde_json::{Value, json};

use super::cell::{Cell, cells};
use super::rows::Rows;
use crate::model::problem::wavefronts::MOST_FOR_STREHL;
use crate::model::text::{Grouped, amount, figure, plain, suffixed, with_unit};
use crate::model::{Problem, RmsLimit, SetScore, in_spec};

/// What a set has under one RMS limit.
struct RmsReached<'a> {
    group: &'a RmsLimit,
    rms: f64,
    is_in_spec: bool,
    strehl: Option<f64>,
}

fn reached<'a>(problem: &'a Problem, score: &SetScore) -> Vec<RmsReached<'a>> {
    let of_group = |(place, group): (usize, &'a RmsLimit)| RmsReached {
        group,
        rms: score.rms_deviations[place] * group.rms,
        is_in_spec: in_spec(score.rms_deviations[place]),
        strehl: problem.strehl(place, score),
    };
    let groups = problem.system.rms_limits.iter();
    groups.enumerate().map(of_group).collect()
}

fn has_strehl(problem: &Problem) -> bool {
    let mut groups = problem.system.rms_limits.iter();
    groups.any(|group| problem.waves_per_unit(group).is_some())
}

/// That of the set's worst wavefront; `None` if any is too large for the estimate.
fn least_strehl(problem: &Problem, reached: &[RmsReached]) -> Option<f64> {
    let wavefronts = reached
        .iter()
        .filter(|own| problem.waves_per_unit(own.group).is_some());
    let ratios: Vec<_> = wavefronts.map(|own| own.strehl).collect::<Option<_>>()?;
    ratios.into_iter().reduce(f64::min)
}

/// A column of the table of sets.
#[derive(Clone, Copy, PartialEq)]
pub enum RmsColumn {
    /// The largest RMS of several that are alike, such as those of a lens's field points.
    Largest,
    Strehl,
    Group(usize),
}

/// The columns for a problem's RMS limits.
pub struct RmsColumns {
    /// The only or the largest RMS, and the Strehl ratio.
    pub summing_up: Vec<RmsColumn>,
    /// One for each group, if there are several.
    pub each: Vec<RmsColumn>,
}

pub fn columns(problem: &Problem) -> RmsColumns {
    let groups = &problem.system.rms_limits;
    let mut each: Vec<_> = (0..groups.len()).map(RmsColumn::Group).collect();
    let are_alike = |a: &RmsLimit, b: &RmsLimit| a.unit == b.unit && a.rms == b.rms;
    let mut summing_up = match groups.as_slice() {
        [] | [_] => std::mem::take(&mut each),
        [first, others @ ..] if others.iter().all(|own| are_alike(first, own)) => {
            vec![RmsColumn::Largest]
        }
        _ => Vec::new(),
    };
    summing_up.extend(has_strehl(problem).then_some(RmsColumn::Strehl));
    RmsColumns { summing_up, each }
}

impl RmsColumn {
    pub fn heading(self, problem: &Problem) -> String {
        let groups = &problem.system.rms_limits;
        match self {
            Self::Largest => with_unit("Worst RMS", groups[0].unit.as_deref()),
            Self::Strehl => "Strehl".into(),
            Self::Group(place) => {
                let group = &groups[place];
                with_unit(&format!("RMS {}", group.name), group.unit.as_deref())
            }
        }
    }

    pub fn cell(self, problem: &Problem, score: &SetScore) -> Cell {
        let rms = |place: usize| score.rms_deviations[place] * problem.system.rms_limits[place].rms;
        match self {
            Self::Largest => (0..score.rms_deviations.len())
                .map(rms)
                .reduce(f64::max)
                .into(),
            Self::Strehl => least_strehl(problem, &reached(problem, score)).into(),
            Self::Group(place) => rms(place).into(),
        }
    }
}

/// The RMS that is nearest its limit, and the least Strehl ratio. `None` without RMS limits.
pub fn summary(problem: &Problem, score: &SetScore) -> Option<String> {
    let reached = reached(problem, score);
    let used = |own: &&RmsReached| own.rms / own.group.rms;
    let worst = reached.iter().max_by(|a, b| used(a).total_cmp(&used(b)))?;
    let mut text = format!(
        "RMS {}",
        suffixed(figure(worst.rms), worst.group.unit.as_deref())
    );
    if reached.len() > 1 {
        text += &format!(" in {}", worst.group.name);
    }
    text += &format!(" (limit {})", plain(worst.group.rms));
    if let Some(strehl) = least_strehl(problem, &reached) {
        text += &format!(", Strehl {}", figure(strehl));
    }
    Some(text)
}

/// A row for each of a set's RMS limits.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub fn of_set(problem: &Problem, score: &SetScore) -> Rows {
    let with_strehl = has_strehl(problem);
    let mut header = vec!["Group", "RMS", "Limit", "Unit", "In spec"];
    header.extend(with_strehl.then_some("Strehl"));
    let row = |own: RmsReached| {
        let RmsLimit {
            name,
            rms: limit,
            unit,
            ..
        } = own.group;
        let mut row = cells![
            name,
            own.rms,
            Cell::Exact(*limit),
            unit.as_ref(),
            own.is_in_spec
        ];
        row.extend(with_strehl.then(|| own.strehl.into()));
        row
    };
    Rows::new(header, reached(problem, score).into_iter().map(row))
}

pub fn json(problem: &Problem, score: &SetScore) -> Value {
    let object = |own: RmsReached| {
        json!({
            "group": own.group.name, "rms": own.rms, "limit": own.group.rms,
            "unit": own.group.unit, "strehl": own.strehl,
        })
    };
    reached(problem, score).into_iter().map(object).collect()
}

/// The limits in words, with the groups that share one in one sentence.
pub fn limits(problem: &Problem) -> Vec<String> {
    let mut limits = Grouped::default();
    for group in &problem.system.rms_limits {
        limits.add(amount(group.rms, group.unit.as_deref()), &group.name);
    }
    limits.sentences(|groups, limit| format!("{limit} for {groups}."))
}

/// What a listed Strehl ratio means, or why a wavefront has none.
pub fn strehl_note(problem: &Problem) -> Option<String> {
    if !has_strehl(problem) {
        let mut groups = problem.system.rms_limits.iter();
        let has_wavefront = groups.any(|group| group.rest_of_wavefront.is_some());
        return has_wavefront
            .then(|| "Not given: it needs terms in waves, or a unit and a wavelength.".into());
    }
    let at = problem
        .wavelength_nm()
        .map(|nm| format!(" at {} nm", plain(nm)));
    Some(format!(
        "Maréchal's estimate{}, left out beyond {MOST_FOR_STREHL} waves RMS. A set has that of its worst wavefront.",
        at.unwrap_or_default()
    ))
}
