//! An import's choices, saved under a name for the next files of that kind.

use crate::error::{Error, Result, refuse};
use crate::import::Mapping;
use crate::inventory::{LogAction, LogEntry, StoredProfile};
use crate::model::text::{checked_name, listing, same_name};
use crate::workflow::station::Station;

impl Station {
    pub fn profiles(&self) -> Result<Vec<(String, Mapping)>> {
        let parse = |StoredProfile { name, mapping }| match serde_json::from_str(&mapping) {
            Ok(mapping) => Ok((name, mapping)),
            Err(error) => Err(Error::Inventory(format!(
                "profile {name} cannot be read: {error}"
            ))),
        };
        self.read(|inventory| inventory.profiles()?.into_iter().map(parse).collect())
    }

    pub fn profile(&self, name: &str) -> Result<Mapping> {
        let profiles = self.profiles()?;
        match profiles.iter().find(|(own, _)| same_name(own, name)) {
            Some((_, mapping)) => Ok(mapping.clone()),
            None if profiles.is_empty() => {
                refuse!("there is no profile {name}; save one with --save-profile")
            }
            None => refuse!(
                "there is no profile {name}; the profiles are {}",
                listing(profiles.iter().map(|(name, _)| name))
            ),
        }
    }

    pub fn save_profile(&self, name: &str, mapping: &Mapping) -> Result<()> {
        let name = checked_name("profile", name)?;
        self.write(|inventory| {
            let known = inventory
                .profiles()?
                .into_iter()
                .map(|own| own.name)
                .find(|own| same_name(own, name));
            inventory.add_profile(
                known.as_deref().unwrap_or(name),
                &serde_json::json!(mapping.as_profile()).to_string(),
            )?;
            Ok((
                (),
                LogEntry::new(LogAction::Profile, format!("Saved import profile {name}")),
            ))
        })
    }
}
