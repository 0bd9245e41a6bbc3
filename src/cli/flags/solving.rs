//! The flags that say what to solve for, and under which rules.

use std::path::PathBuf;

use clap::Args;

use super::values::{choice, positive, seconds, turning_steps};
use crate::error::Result;
use crate::import::Source;
use crate::import::strict::product_file::Spec;
use crate::model::zernike::Convention;
use crate::model::{Filter, LensRef, Method, Objective, PinnedLens, Rules};
use crate::pairing::{self, Options};
use crate::workflow::Overrides;

/// Shared by `pair`, `compare` and `run`.
#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct SolvingFlags {
    /// What to make as good as possible [default: minimax]
    #[arg(long, value_parser = choice!(Objective))]
    pub objective: Option<Objective>,
    /// auto is exact where that is possible; the others are published methods for two positions
    #[arg(long, default_value = "auto", value_parser = choice!(Method))]
    method: Method,
    /// Limits as CSV (component,target,tolerance[,group]), or a product file
    #[arg(long, value_name = "FILE")]
    pub spec: Option<PathBuf>,
    /// Limit the RMS of the Zernike terms, in their unit, after compensation and without piston and
    /// tilt
    #[arg(long, value_name = "LIMIT", value_parser = positive)]
    rms: Option<f64>,
    /// Move every target to the mean error of a set built at random
    #[arg(long)]
    centre: bool,
    /// Build only the best N sets [default: as many as the smallest position allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sets: Option<u32>,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    time_limit: f64,
    /// The search's random seed
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Worker threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=pairing::MOST_THREADS as i64))]
    threads: Option<u16>,
    /// Repeat the "work" of an earlier result instead of watching the clock; give its seed and
    /// threads too
    #[arg(long, value_name = "N,N,...", value_delimiter = ',')]
    work: Option<Vec<u64>>,
    /// Every position but the first may turn by multiples of 360/STEPS degrees
    #[arg(long, value_name = "STEPS", value_parser = turning_steps())]
    clock: Option<u32>,
    /// The convention of the Zernike terms; never guessed
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Use only lenses with such an attribute: cavity=1,2 or cavity!=3 or L1:lot=7
    #[arg(long = "filter", value_name = "TEST", help_heading = "Rules")]
    filters: Vec<Filter>,
    /// Do not use this lens, named as SERIAL or POSITION:SERIAL
    #[arg(long, value_name = "LENS", help_heading = "Rules")]
    exclude: Vec<String>,
    /// Use this lens in any case
    #[arg(long, value_name = "LENS", help_heading = "Rules")]
    require: Vec<String>,
    /// Use the N oldest lenses of each position in any case
    #[arg(long, value_name = "N", help_heading = "Rules")]
    oldest: Option<usize>,
    /// Never put these two lenses into one set
    #[arg(long, num_args = 2, value_name = "LENS", help_heading = "Rules")]
    forbid: Vec<String>,
    /// Keep this set, and solve the rest
    #[arg(
        long = "pin",
        value_name = "LENS,LENS[@ANGLE],...",
        help_heading = "Rules"
    )]
    pins: Vec<String>,
}

impl SolvingFlags {
    pub fn options(&self) -> Options {
        let lenses = |names: &[String]| {
            names
                .iter()
                .map(|name| LensRef::typed(name))
                .collect::<Vec<_>>()
        };
        let rules = Rules {
            filters: self.filters.clone(),
            exclude: lenses(&self.exclude),
            require: lenses(&self.require),
            oldest: self.oldest.unwrap_or(0),
            forbid: lenses(&self.forbid).as_chunks().0.to_vec(),
            pins: self.pins.iter().map(|text| pin(text)).collect(),
        };
        Options {
            objective: self.objective.unwrap_or_default(),
            method: self.method,
            sets: self.sets.map(|sets| sets as usize),
            time_limit: self.time_limit,
            seed: self.seed,
            threads: self.threads.map(usize::from),
            rules,
            work: self.work.clone(),
        }
    }

    /// What the flags change in the product's definition, for this run alone.
    pub fn overrides(&self) -> Result<Overrides> {
        let read = |path| Spec::read(&Source::open(path)?);
        let spec = self.spec.as_deref().map(read).transpose()?;
        Ok(Overrides {
            spec,
            clock: self.clock,
            zernike: self.zernike,
            rms: self.rms,
            centre: self.centre,
        })
    }
}

/// Lenses separated by commas, each with an optional `@ANGLE`.
fn pin(text: &str) -> Vec<PinnedLens> {
    let lens = |text: &str| {
        let turned = text
            .rsplit_once('@')
            .and_then(|(lens, angle)| Some((lens, angle.trim().parse().ok()?)));
        let (lens, angle) = turned.unwrap_or((text, 0.0));
        PinnedLens {
            lens: LensRef::typed(lens),
            angle,
        }
    };
    text.split(',').map(lens).collect()
}
