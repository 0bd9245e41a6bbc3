//! How one definition differs from another, in words.

use super::entries::Component;
use super::whole::Definition;
use crate::model::text::plain;

impl Component {
    /// "0 ± 0.02", or "-1 to 3".
    fn limits_in_words(&self) -> String {
        let end = |end: Option<f64>| end.map_or("any".into(), plain);
        match self.tolerance {
            _ if self.ignore => "left out".into(),
            _ if self.has_ends() => format!("{} to {}", end(self.lower), end(self.upper)),
            Some(tolerance) => format!("{} ± {}", plain(self.aim()), plain(tolerance)),
            None => format!("target {}, no tolerance", plain(self.aim())),
        }
    }
}

impl Definition {
    /// A phrase for each limit that `earlier` does not have.
    pub fn limits_beyond(&self, earlier: &Self) -> Vec<String> {
        let had_none = |own: &&Component| {
            !earlier
                .component(&own.name)
                .is_some_and(Component::has_limits)
        };
        let new = self
            .components
            .iter()
            .filter(|own| own.has_limits())
            .filter(had_none);
        new.map(|own| format!("{} {}", own.name, own.limits_in_words()))
            .collect()
    }

    /// A phrase for each limit and nominal that `earlier` has too, with another value.
    pub fn changes_from(&self, earlier: &Self) -> Vec<String> {
        let mut changes = Vec::new();
        let mut compare = |name: String, now: String, then: String| {
            if now != then {
                changes.push(format!("{name} {now} (was {then})"));
            }
        };
        for then in earlier.components.iter().filter(|own| own.has_limits()) {
            let now = self.component(&then.name).cloned().unwrap_or_default();
            compare(
                then.name.clone(),
                now.limits_in_words(),
                then.limits_in_words(),
            );
        }
        let number = |number: Option<f64>| number.map_or("none".into(), plain);
        for then in &earlier.groups {
            let now = self
                .groups
                .iter()
                .find(|now| now.name == then.name)
                .map(|now| now.rms);
            compare(format!("RMS {}", then.name), number(now), plain(then.rms));
        }
        for position in &earlier.positions {
            for (name, then) in &position.nominal {
                let now = self.nominal(&position.name, name);
                compare(
                    format!("nominal {name} of {}", position.name),
                    number(now),
                    plain(*then),
                );
            }
        }
        changes
    }
}
