//! Files that the user opens.

use std::path::{Path, PathBuf};

use crate::app::action::{
    Action, DefinitionEdit, Departure, Input, OpenedDesign, Opening, Question, Route, typed_path,
};
use crate::control::Control;
use crate::error::{Result, invalid};
use crate::import::design::Catalogue;
use crate::import::folder::Opened;
use crate::import::folder::designs::DesignPaths;
use crate::import::strict::product_file::{self, Spec};
use crate::import::strict::{costs, orders};
use crate::import::{Mapping, Source, name_of};
use crate::model::text::listing;
use crate::workflow::{DesignFiles, Station};

pub fn question(opening: Opening) -> Question {
    let (title, text) = match opening {
        Opening::Inventory => ("Open an inventory", ""),
        Opening::Backup => (
            "Restore from a backup",
            "You will see what would be lost before anything is changed.",
        ),
        Opening::Definition(..) => (
            "Load a definition",
            "A product file (TOML), or a table of component, target and tolerance.",
        ),
        Opening::Sensitivities { .. } => (
            "Load a sensitivity matrix",
            "A table with a column for each quantity measured on this lens, and a row for each quantity of the set.",
        ),
        Opening::Design | Opening::DesignOrLots => (
            "Open a lens design",
            "A sequential Zemax file (.zmx), or a folder that has one with its catalogues and measurements.",
        ),
        Opening::Catalogue => ("Add a glass catalogue", "A Zemax catalogue (.agf)."),
        Opening::Orders => (
            "Import orders",
            "A table of order, capacity, value, worst_score, base_load and load_per_score; or of order, set, value and load.",
        ),
        Opening::Costs => (
            "Open a cost matrix",
            "For the parametric objective, give one file per criterion, separated by semicolons, or drop them together.",
        ),
        Opening::FinalTests => (
            "Import final test results",
            "A metrology file or a folder of them, with a row for each assembly. You can also drop files on this screen.",
        ),
    };
    let question = Question::new(title, text, "Open", |answer| {
        let paths = match opening {
            Opening::Costs => answer.typed.split(';').map(typed_path).collect(),
            _ => vec![typed_path(&answer.typed)],
        };
        Action::Read(opening, paths)
    });
    question.asking(Input::Open)
}

pub fn perform(
    opening: Opening,
    paths: &[PathBuf],
    station: &Station,
    control: &Control,
) -> Result<Vec<Action>> {
    let path = paths.first().map_or(Path::new(""), PathBuf::as_path);
    Ok(match opening {
        Opening::Inventory => {
            let other = Station {
                path: path.into(),
                ..station.clone()
            };
            other.require_inventory()?;
            vec![Action::Leave(Departure::Inventory(other.path))]
        }
        Opening::Backup => vec![Action::AskToRestore(
            station.consider_restoring(path, control)?.into(),
        )],
        Opening::Definition(product, definition) => {
            let loaded = Spec::read(&Source::open(path)?)?.over(*definition);
            vec![
                Action::EditDefinition(product, DefinitionEdit::Replace(loaded.into())),
                Action::Say("Loaded. Save it to make it the product's.".into()),
            ]
        }
        Opening::Sensitivities {
            product,
            position,
            mut definition,
        } => {
            let own = definition.position_mut(&position);
            own.matrix = product_file::sensitivities(&Source::open(path)?)?;
            own.factor.clear();
            vec![
                Action::EditDefinition(product, DefinitionEdit::Replace(definition)),
                Action::Say(format!("Loaded the matrix of {position}.")),
            ]
        }
        Opening::Design | Opening::DesignOrLots => {
            let sorted = DesignPaths::sort(paths)?;
            let has_only_lots = sorted.designs.is_empty() && sorted.catalogues.is_empty();
            let route = match opening {
                Opening::DesignOrLots if has_only_lots => Route::Import(sorted.others),
                _ => Route::Design(open_design(sorted)?.into()),
            };
            vec![route.into()]
        }
        Opening::Catalogue => {
            let opened = OpenedDesign {
                files: None,
                catalogues: vec![Catalogue::read(&Source::open(path)?)?],
                others: Vec::new(),
            };
            vec![Route::Design(opened.into()).into()]
        }
        Opening::Orders => vec![Route::Orders(orders::read(&Source::open(path)?)?).into()],
        Opening::Costs => {
            let sources: Result<Vec<_>> = paths.iter().map(|path| Source::open(path)).collect();
            vec![Route::Costs(costs::read(&sources?)?).into()]
        }
        Opening::FinalTests => {
            let opened = Opened::new(paths, &Mapping::default())?;
            let notes = listing(opened.notes());
            vec![
                Route::FinalTests(opened.sources.into()).into(),
                Action::Say(notes),
            ]
        }
    })
}

fn open_design(paths: DesignPaths) -> Result<OpenedDesign> {
    let DesignPaths {
        mut designs,
        catalogues,
        mut others,
    } = paths;
    // Whatever it is named, it was meant as the design.
    if designs.is_empty() && catalogues.is_empty() {
        designs = std::mem::take(&mut others);
        if let Some(folder) = designs.iter().find(|path| path.is_dir()) {
            invalid!(
                "{}: the folder holds no lens design (.zmx)",
                folder.display()
            );
        }
    }
    if designs.len() > 1 {
        let names = listing(designs.iter().map(|path| name_of(path)));
        invalid!("there are several designs, {names}; open one of them");
    }
    let catalogues = catalogues
        .iter()
        .map(|path| Catalogue::read(&Source::open(path)?));
    Ok(OpenedDesign {
        files: designs
            .first()
            .map(|path| DesignFiles::open(path, &[]))
            .transpose()?,
        catalogues: catalogues.collect::<Result<_>>()?,
        others,
    })
}
