//! The search's settings, from the number of components and how far the run has got.
//!
//! With few components a high knee and lively weights do best; with hundreds, plain squares and a late, steep knee.
//! The table was fitted on several seeds of products with 4, 33 and 300 components, and is interpolated between them.

/// At the start, the temperature is tuned until a move changes this share of its sets.
pub const TURNOVER: f32 = 0.3;

pub struct Settings {
    /// The temperature as a share of the starting one; `None` while that is being found.
    pub cooling: Option<f32>,
    /// Where the penalty starts, between a component's mean (0) and the worst deviation (1).
    pub knee: f32,
    /// Weights grow by `rise` on deviations beyond `near`, measured like the knee, and all fade by `fade`.
    pub near: f32,
    pub rise: f32,
    pub fade: f32,
    /// The same for the lenses of the worst sets.
    pub lens_rise: f32,
    pub lens_fade: f32,
    /// The share of moves that take several positions at once.
    pub block_share: f32,
    /// Whether the first, hot part of the run is over.
    pub late: bool,
}

impl Settings {
    /// `progress` runs from 0 to 1. Without it, the settings are those of a plain descent.
    pub fn new(components: usize, progress: Option<f32>) -> Self {
        let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let place = |from: f32, to: f32| {
            ((components as f32 / from).ln() / (to / from).ln()).clamp(0.0, 1.0)
        };
        let fitted = |few: f32, some: f32, many: f32| {
            mix(mix(few, some, place(4.0, 33.0)), many, place(33.0, 300.0))
        };
        let (t, turn) = (progress.unwrap_or(1.0), fitted(0.88, 0.52, 0.45));
        let (early, late) = ((t / turn).min(1.0), ((t - turn) / (1.0 - turn)).max(0.0));
        let middle_knee = mix(fitted(0.35, 0.15, 0.02), fitted(0.65, 0.52, 0.19), early);
        let knee = mix(
            middle_knee,
            fitted(0.55, 0.97, 0.97),
            late.powf(fitted(1.2, 1.0, 0.55)),
        );
        Self {
            cooling: if progress.is_some() {
                (t > 0.03).then(|| fitted(0.1, 0.11, 0.33).powf(early) * 0.18_f32.powf(late))
            } else {
                Some(0.0)
            },
            knee: if progress.is_some() { knee } else { 0.7 },
            near: fitted(0.78, 0.91, 0.99),
            rise: mix(fitted(0.06, 0.022, 0.004), fitted(0.02, 0.035, 0.004), t),
            fade: fitted(0.0075, 0.0007, 0.002),
            lens_rise: fitted(0.05, 0.02, 0.0),
            lens_fade: 0.0007,
            block_share: fitted(0.1, 0.08, 0.04),
            late: progress.is_some_and(|t| t > 0.5),
        }
    }
}
