//! Four synthetic products to try the program on.

use super::products::designing::Designed;
use super::station::Station;
use super::stock::importing::ImportRequest;
use crate::control::Control;
use crate::error::Result;
use crate::import::Source;
use crate::import::design::{Blueprint, Catalogue, Shelf};
use crate::import::strict::product_file;
use crate::model::Definition;
use crate::model::definition::Component;
use crate::model::design::Recipe;
use crate::model::zernike::Convention;

pub const DOUBLET: &str = "Sample doublet";
pub const CAMERA: &str = "Sample camera lens";
pub const PROJECTION: &str = "Sample projection lens";
pub const INSPECTION: &str = "Sample lens from a design";

macro_rules! embedded {
    ($folder:literal: $($name:literal),+) => {
        [$(Source::new($name, include_bytes!(concat!("../../resources/samples/", $folder, $name)).as_slice())),+]
    };
}

/// A product, and a file for each of its positions.
struct Sample {
    product: &'static str,
    definition: Definition,
    files: Vec<Source>,
}

fn doublet() -> Result<Sample> {
    let text = include_str!("../../resources/samples/doublet.toml");
    Ok(Sample {
        product: DOUBLET,
        definition: product_file::parse("doublet.toml", text)?,
        files: embedded!["": "crown.csv", "flint.csv"].into(),
    })
}

fn camera() -> Result<Sample> {
    let text = include_str!("../../resources/samples/camera.toml");
    Ok(Sample {
        product: CAMERA,
        definition: product_file::parse("camera.toml", text)?,
        files: embedded!["": "E1.csv", "E2.csv", "E3.csv", "E4.csv", "E5.csv", "E6.csv"].into(),
    })
}

/// The scatter of Noll term `index`, in nm.
fn scatter(index: usize) -> f64 {
    2.0 / (1.0 + index as f64 / 40.0)
}

/// 30 positions and 300 terms would make the package ten times larger as files, so they come from a
/// seed.
fn projection() -> Sample {
    const POSITIONS: usize = 30;
    const LENSES: usize = 24;
    let terms = 1..=300;
    let component = |index| Component {
        unit: Some("nm".into()),
        tolerance: Some((1100.0 * scatter(index)).round() / 100.0),
        ..Component::named(&format!("Z{index}"))
    };
    let definition = Definition {
        zernike: Some(Convention::Noll),
        components: terms.clone().map(component).collect(),
        ..Definition::default()
    };
    let mut random = fastrand::Rng::with_seed(30);
    // The sum of twelve uniform draws is close to normal, with a variance of 1.
    let mut normal = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let file = |position: usize| {
        let mut text = "# Synthetic data, not measurements of real lenses.\nSerial".to_owned();
        text.extend(terms.clone().map(|index| format!(",Z{index} [nm]")));
        for lens in 1..=LENSES {
            text += &format!("\nP{position:02}-{lens:03}");
            for index in terms.clone() {
                text += &format!(",{:.3}", normal() * scatter(index));
            }
        }
        Source::new(&format!("P{position:02}.csv"), text + "\n")
    };
    Sample {
        product: PROJECTION,
        definition,
        files: (1..=POSITIONS).map(file).collect(),
    }
}

/// Four elements, each measured in another shop's way, with a shim and a limit on the focal length.
fn inspection(control: &Control) -> Result<Sample> {
    const RMS: f64 = 0.035;
    const FOCAL_LENGTH: f64 = 0.15;
    const STEPS: u32 = 8;
    const SHIMS: [f64; 5] = [-0.1, -0.05, 0.0, 0.05, 0.1];
    let [design, catalogue] = embedded!["inspection/": "lens.zmx", "glass.agf"];
    let blueprint = Blueprint::read(&design)?;
    let shelf = Shelf {
        given: vec![Catalogue::read(&catalogue)?],
        ..Shelf::default()
    };
    let lens = blueprint.prescription(&shelf.glasses(&blueprint))?;
    let mut recipe = Recipe::usual(&lens, RMS);
    recipe.focal_length = Some(FOCAL_LENGTH);
    recipe.adjustment_mut(&lens, "E2")?.shims = Some(SHIMS.into());
    for element in &mut recipe.elements[1..] {
        element.steps = Some(STEPS);
    }
    let designed = Designed::new(&lens, "the synthetic inspection lens", &recipe, control)?;
    let files = embedded!["inspection/": "E1.csv", "E2.csv", "E3.csv", "E4.csv"];
    Ok(Sample {
        product: INSPECTION,
        definition: designed.definition,
        files: files.into(),
    })
}

impl Station {
    /// Adds whatever of the samples the inventory does not have yet.
    pub fn add_samples(&self, control: &Control) -> Result<()> {
        let samples = [doublet()?, camera()?, projection(), inspection(control)?];
        for Sample {
            product,
            definition,
            files,
        } in samples
        {
            if !self.product_names()?.iter().any(|name| name == product) {
                self.define(product, &definition, None, "Synthetic sample")?;
            }
            let known = self.product(product)?;
            control.begin("Adding the samples");
            // The files go in in their order, and their positions may have been renamed since.
            for (index, file) in files.iter().enumerate().skip(known.every_position.len()) {
                control.checkpoint(index, files.len())?;
                let request = ImportRequest {
                    product: product.into(),
                    position: file.stem().into(),
                    batch: "Synthetic 1".into(),
                    ..ImportRequest::default()
                };
                self.import(std::slice::from_ref(file), &request, &Control::default())?;
            }
        }
        Ok(())
    }
}
