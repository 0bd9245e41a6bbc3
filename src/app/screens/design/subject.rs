//! The design on the screen, and what has been chosen for it.

use std::sync::Arc;

use super::overview::OverviewInputs;
use crate::error::{Error, Result};
use crate::import::design::{Catalogue, Glass};
use crate::import::name_of;
use crate::model::design::Recipe;
use crate::model::ids::VersionNumber;
use crate::optics::Prescription;
use crate::records::Product;
use crate::workflow::DesignFiles;

/// Maréchal's criterion in waves, to start from.
const FIRST_LIMIT: f64 = 0.07;

/// Where the design on the screen has come from.
enum SubjectOrigin {
    /// With each glass as it was last looked up.
    File(Box<DesignFiles>, Vec<Glass>),
    /// A product's version, and the choices that it was made with.
    Stored(VersionNumber, Recipe),
}

/// A design, and the choices that make a product of it.
pub struct Subject {
    pub product: String,
    /// The name of the design's file.
    source: String,
    origin: SubjectOrigin,
    lens: Result<Arc<Prescription>>,
    /// It has no places until the glasses tell what the elements are.
    pub recipe: Recipe,
}

impl Subject {
    /// A new issue of the `chosen` product's design starts from that one's choices.
    pub fn of_file(files: DesignFiles, chosen: Option<&Product>) -> Self {
        let source = files.blueprint.name.clone();
        let earlier = chosen
            .and_then(Self::of_product)
            .filter(|own| own.source == source);
        let glasses = files.shelf.glasses(&files.blueprint);
        let mut subject = Self {
            product: earlier
                .as_ref()
                .map_or(name_of(source.as_ref()), |own| own.product.clone()),
            recipe: earlier.map(|own| own.recipe).unwrap_or_default(),
            lens: files.blueprint.prescription(&glasses).map(Arc::new),
            origin: SubjectOrigin::File(files.into(), glasses),
            source,
        };
        subject.fit_recipe();
        subject
    }

    pub fn of_product(product: &Product) -> Option<Self> {
        let design = product.definition.design.as_ref()?;
        let recipe = Recipe::of(&product.definition)?;
        Some(Self {
            product: product.name.clone(),
            source: design.source.clone(),
            origin: SubjectOrigin::Stored(product.version, recipe.clone()),
            lens: Ok(design.lens.clone().into()),
            recipe,
        })
    }

    pub fn title(&self) -> String {
        match self.origin {
            SubjectOrigin::File(..) => format!("New design from {}", self.source),
            SubjectOrigin::Stored(..) => format!("Design of {}", self.product),
        }
    }

    pub fn lens(&self) -> Result<&Arc<Prescription>, &Error> {
        self.lens.as_ref()
    }

    pub fn based_on(&self) -> Option<VersionNumber> {
        match self.origin {
            SubjectOrigin::File(..) => None,
            SubjectOrigin::Stored(version, _) => Some(version),
        }
    }

    pub fn is_edited(&self) -> bool {
        matches!(&self.origin, SubjectOrigin::Stored(_, saved) if *saved != self.recipe)
    }

    /// What was passed over in the file.
    pub fn notes(&self) -> &[String] {
        match &self.origin {
            SubjectOrigin::File(files, _) => &files.blueprint.notes,
            SubjectOrigin::Stored(..) => &[],
        }
    }

    pub fn inputs(&self) -> Option<OverviewInputs> {
        Some(OverviewInputs {
            product: self.product.trim().into(),
            source: self.source.clone(),
            lens: Arc::clone(self.lens().ok()?),
            recipe: Some(self.recipe.clone()).filter(Recipe::has_only_numbers)?,
        })
    }

    /// Those of a file, each with its typed index. A product's are settled.
    pub fn glasses(&self) -> Option<Vec<(Glass, Option<f64>)>> {
        let SubjectOrigin::File(files, glasses) = &self.origin else {
            return None;
        };
        let with_typed =
            |glass: &Glass| (glass.clone(), files.shelf.typed.get(&glass.name).copied());
        Some(glasses.iter().map(with_typed).collect())
    }

    pub fn type_index(&mut self, glass: &str, index: Option<f64>) {
        if let SubjectOrigin::File(files, _) = &mut self.origin {
            files.shelf.typed.remove(glass);
            files
                .shelf
                .typed
                .extend(index.map(|index| (glass.into(), index)));
        }
        self.look_up_glasses();
    }

    /// One that is added again replaces the earlier.
    pub fn add_catalogues(&mut self, mut catalogues: Vec<Catalogue>) {
        if let SubjectOrigin::File(files, _) = &mut self.origin {
            let given = &mut files.shelf.given;
            given.retain(|known| catalogues.iter().all(|new| new.file != known.file));
            given.append(&mut catalogues);
        }
        self.look_up_glasses();
    }

    fn look_up_glasses(&mut self) {
        let SubjectOrigin::File(files, glasses) = &mut self.origin else {
            return;
        };
        *glasses = files.shelf.glasses(&files.blueprint);
        self.lens = files.blueprint.prescription(glasses).map(Arc::new);
        self.fit_recipe();
    }

    fn fit_recipe(&mut self) {
        if let Ok(lens) = &self.lens
            && !self.recipe.suits(lens)
        {
            self.recipe = Recipe::usual(lens, FIRST_LIMIT);
        }
    }
}
