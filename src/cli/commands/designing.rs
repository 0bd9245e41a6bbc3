//! The command that makes a product file from a lens design.

use std::path::PathBuf;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::flags::{assignment, positive, turning_steps};
use crate::cli::output::{say, warn};
use crate::error::{Result, invalid};
use crate::export::designs;
use crate::import::strict::product_file;
use crate::model::definition::FieldPoint;
use crate::model::design::Recipe;
use crate::model::text::checked_name;
use crate::optics::Prescription;
use crate::workflow::{DesignFiles, Designed, spare_inputs};

#[derive(Args)]
pub struct DesignArgs {
    /// A sequential Zemax design
    #[arg(value_name = "FILE.zmx")]
    file: PathBuf,
    /// A glass catalogue. Those that the design names are also looked for in
    /// Documents/Zemax/Glasscat
    #[arg(long = "glass", value_name = "FILE.agf")]
    pub(super) catalogues: Vec<PathBuf>,
    /// A glass's index at the primary wavelength, in place of any catalogue's
    #[arg(long = "index", value_name = "GLASS=N", value_parser = assignment::<f64>)]
    indices: Vec<(String, f64)>,
    /// The limit of the RMS wavefront error at every field point
    #[arg(long, value_name = "WAVES", value_parser = positive)]
    rms: f64,
    /// The product file to write
    #[arg(long, value_name = "PRODUCT.toml")]
    output: Option<PathBuf>,
    /// Field points besides the centre, in shares of the full field: one point, or a share alone
    /// for a ring of four [default: 1]
    #[arg(long = "field", value_name = "NAME=X,Y|SHARE", value_parser = field_points)]
    fields: Vec<FieldFlag>,
    /// Let an air space be set within these mm of its length. SPACE is the element before it, focus
    /// or object
    #[arg(long = "adjust", value_name = "SPACE=MIN,MAX", value_parser = numbers)]
    travels: Vec<(String, Vec<f64>)>,
    /// The same for a space that takes only these settings; focus=0 fixes the focus
    #[arg(long, value_name = "SPACE=MM,MM,...", value_parser = numbers)]
    shims: Vec<(String, Vec<f64>)>,
    /// Hold the focal length within this of the design's
    #[arg(long, value_name = "MM", value_parser = positive)]
    focal_length: Option<f64>,
    /// Hold the distance from the last glass to the paraxial focus within this of the design's
    #[arg(long, value_name = "MM", value_parser = positive)]
    back_focus: Option<f64>,
    /// Every position but the first may turn by multiples of 360/STEPS degrees
    #[arg(long, value_name = "STEPS", value_parser = turning_steps())]
    clock: Option<u32>,
    /// Another name for an element's position; they are E1, E2 and so on, from the object
    #[arg(long = "position", value_name = "ELEMENT=NAME", value_parser = assignment::<String>)]
    names: Vec<(String, String)>,
    /// An element that is not measured and not paired; it counts as nominal
    #[arg(long, value_name = "ELEMENT")]
    unpaired: Vec<String>,
}

/// What one `--field` stands for.
#[derive(Clone)]
struct FieldFlag(Vec<FieldPoint>);

/// `NAME=X,Y,...`
fn numbers(text: &str) -> Result<(String, Vec<f64>), String> {
    let (name, list) = assignment::<String>(text)?;
    let number = |word: &str| {
        // As in 0,05.
        if let [b'0', b'0'..=b'9', ..] = word.trim().as_bytes() {
            return Err("write numbers with a decimal point".to_owned());
        }
        let number = word.trim().parse().ok().filter(|own: &f64| own.is_finite());
        number.ok_or_else(|| format!("\"{word}\" is not a number"))
    };
    Ok((name, list.split(',').map(number).collect::<Result<_, _>>()?))
}

fn field_points(text: &str) -> Result<FieldFlag, String> {
    const HOW: &str = "write it as NAME=X,Y or as one share of the field, such as 0.7";
    match (text.parse(), numbers(text)) {
        (Ok(0.0), _) => Ok(FieldFlag(Vec::new())),
        (Ok(share), _) if share > 0.0 => Ok(FieldFlag(FieldPoint::ring(share).into())),
        (_, Ok((name, shares))) => {
            let [x, y] = shares.try_into().or(Err(HOW))?;
            Ok(FieldFlag(vec![FieldPoint { name, x, y }]))
        }
        _ => Err(HOW.into()),
    }
}

impl DesignArgs {
    fn recipe(&self, lens: &Prescription) -> Result<Recipe> {
        let mut recipe = Recipe {
            focal_length: self.focal_length,
            back_focus: self.back_focus,
            ..Recipe::usual(lens, self.rms)
        };
        if !self.fields.is_empty() {
            let chosen = self.fields.iter().flat_map(|own| own.0.clone());
            recipe.fields = std::iter::once(FieldPoint::centre())
                .chain(chosen)
                .collect();
        }
        for (element, name) in &self.names {
            recipe.rename(
                lens,
                recipe.place_of(element)?,
                checked_name("position", name)?,
            );
        }
        for element in &self.unpaired {
            let place = recipe.place_of(element)?;
            recipe.elements[place].is_paired = false;
        }
        for element in recipe
            .elements
            .iter_mut()
            .filter(|own| own.is_paired)
            .skip(1)
        {
            element.steps = self.clock;
        }
        for (space, ends) in &self.travels {
            let [min, max] = ends[..] else {
                invalid!("--adjust needs the two ends of the travel, as in {space}=-0.1,0.1");
            };
            let adjustment = recipe.adjustment_mut(lens, space)?;
            adjustment.min = Some(min);
            adjustment.max = Some(max);
        }
        for (space, shims) in &self.shims {
            recipe.adjustment_mut(lens, space)?.shims = Some(shims.clone());
        }
        Ok(recipe)
    }
}

pub fn design(context: &Context, design: &DesignArgs) -> Result<()> {
    if let Some(output) = &design.output {
        spare_inputs(
            output,
            &[std::slice::from_ref(&design.file), &design.catalogues].concat(),
        )?;
        context.spare_inventories(output)?;
    }
    let DesignFiles {
        mut blueprint,
        mut shelf,
    } = DesignFiles::open(&design.file, &design.catalogues)?;
    for (glass, index) in &design.indices {
        if shelf.typed.insert(glass.to_uppercase(), *index).is_some() {
            invalid!("the index of {glass} is given twice");
        }
    }
    let glasses = shelf.glasses(&blueprint);
    let is_idle = |name: &&String| {
        !glasses
            .iter()
            .any(|own| own.name.eq_ignore_ascii_case(name))
    };
    let idle = shelf.typed.keys().filter(is_idle);
    for name in idle {
        let note = format!("The design has no glass {name}, so its index is not used.");
        blueprint.notes.push(note);
    }
    warn(blueprint.notes.iter().map(String::as_str));
    let lens = blueprint.prescription(&glasses)?;
    let recipe = design.recipe(&lens)?;
    let Designed {
        definition,
        summary,
    } = context.watch(|control| Designed::new(&lens, &blueprint.name, &recipe, control))?;
    warn(summary.doubts.iter().map(String::as_str));
    if let Some(output) = &design.output {
        crate::files::replace(output, product_file::write(&definition)?.as_bytes())?;
        say(format!("Wrote {}.", output.display()));
    }
    context.show(
        || designs::positions(&definition),
        || designs::remarks(&definition, &summary, &glasses),
        || designs::json(&definition, &summary, &glasses, &blueprint.notes),
    )
}
