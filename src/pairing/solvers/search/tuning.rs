//! The numbers of the search that were fitted to benchmarks. None of them bears on a proof. Guards
//! and limits that were only chosen stand beside their code.
//!
//! With few components a high knee and lively weights do best; with hundreds, plain squares and a
//! late, steep knee. So the values were fitted on several seeds of products with 4, 33 and 300
//! components, and are interpolated between them.

/// The numbers of components that the values were fitted on.
const FITTED_ON: [f32; 3] = [4.0, 33.0, 300.0];

/// The numbers for one instance. The module's terms are explained in `mod.rs` and in `goals/`.
pub struct Tuning {
    /// The first cycle ends after at least so many seconds, and each further one so many times
    /// later.
    pub first_cycle_seconds: f64,
    pub cycle_growth: f64,
    /// A cycle has so many stages.
    pub stages: usize,
    /// The descent that comes first has so many moves per position, this share of the time limit
    /// at most, and this knee.
    pub descent_moves: usize,
    pub descent_share: f64,
    pub descent_knee: f32,
    /// The worst score is stuck if a whole cycle and half the last have not lowered it by this
    /// share.
    pub stuck_share: f64,

    /// For this share of a cycle, the temperature is adjusted until a move changes `turnover` of
    /// its sets.
    pub heating: f32,
    pub turnover: f32,
    /// The share of a cycle at which its early part ends and its late part begins.
    pub late_from: f32,
    /// The temperature falls by the first factor in the early part, and the second in the late.
    pub cooling: [f32; 2],
    /// The knee at the start, at `late_from` and at the end; and the power with which it rises
    /// late.
    pub knees: [f32; 3],
    pub knee_power: f32,

    /// Weights grow on deviations beyond `near`, which is measured like the knee: by the first
    /// share per move at the start, and by the second at the end. All fade towards 1 by `fade`.
    pub near: f32,
    pub rise: [f32; 2],
    pub fade: f32,
    /// The same for the lenses of sets that are within `worst_share` of the way from the worst to
    /// `near`.
    pub worst_share: f32,
    pub lens_rise: f32,
    pub lens_fade: f32,
    /// How fast the weights of parametric's groups follow their totals.
    pub group_rise: f32,

    /// The share of moves that take several positions at once, and the most positions that they
    /// take.
    pub block_share: f32,
    pub largest_block: usize,
    /// The most sets and leftovers in one move, and how many of those sets are the worst ones.
    pub most_sets: usize,
    pub most_leftovers: usize,
    pub worst_sets: usize,
    /// A move tries only some angles if all would take more sums than this, or more values.
    pub most_sums: usize,
    pub most_values: usize,
    /// A worst set that has stayed for so many moves per position gets two new lenses at once.
    pub patience: usize,
    /// They come from a sample of so many sets, and must bring its score under this share of
    /// itself.
    pub double_change_donors: usize,
    pub double_change_share: f32,

    /// Under yield, the last part of the time is shared by so many cycles, and each has so many
    /// stages.
    pub counting_cycles: usize,
    pub counting_stages: usize,
    /// In so many last stages, the sets that will not come into spec are given up, half at a time.
    pub giving_up_stages: usize,
    pub giving_up_stages_if_bold: usize,
    /// Under yield, a cycle starts by aiming for this share more sets than the record, and a new
    /// record is followed by aiming for that share more.
    pub hope: f32,
    pub further_hope: f32,
    /// The best settings seldom bring a set into spec whose steered score is above this.
    pub near_miss: f32,

    /// Message passing gets this share of a cycle if that is enough for `fewest_rounds`. The
    /// annealing then joins its schedule at `after_messages`.
    pub message_share: f64,
    pub fewest_rounds: usize,
    pub after_messages: f32,
    /// Its time is cut into so many stages, so that it keeps up with the machine's pace. After the
    /// first few it is clear whether there will be enough rounds.
    pub message_stages: usize,
    pub trial_stages: usize,
    /// Sets the width of its window. With L possible lists, of which a share p would lie inside if
    /// sums were normal, the window is the one where -ln p = `ambition` × ln L. At 1, one list
    /// would be left.
    pub ambition: f32,
    /// The softness that its sums start from, and the power with which that falls.
    pub first_softness: f32,
    pub hardening: f32,
    /// The share of a sum's variance by which the window's edges are blurred.
    pub blur: f32,
    /// How much of its fields a round keeps at first, and how fast that is adjusted.
    pub feedback: f32,
    pub feedback_rate: f32,
}

impl Tuning {
    /// For so many sets, each with so many limits.
    pub fn new(sets: usize, limits: usize) -> Self {
        let between =
            |from: f32, to: f32| ((limits as f32 / from).ln() / (to / from).ln()).clamp(0.0, 1.0);
        let fitted = |few: f32, some: f32, many: f32| {
            let up_to_some = mix(few, some, between(FITTED_ON[0], FITTED_ON[1]));
            mix(up_to_some, many, between(FITTED_ON[1], FITTED_ON[2]))
        };
        Self {
            first_cycle_seconds: 0.1,
            cycle_growth: 4.0,
            stages: 40,
            descent_moves: 25,
            descent_share: 0.04,
            descent_knee: 0.7,
            stuck_share: 1e-3,

            heating: 0.03,
            turnover: fitted(0.3, 0.38, 0.3),
            late_from: fitted(0.88, 0.72, 0.45),
            cooling: [fitted(0.1, 0.07, 0.33), fitted(0.18, 0.3, 0.18)],
            knees: [
                fitted(0.35, 0.05, 0.02),
                fitted(0.65, 0.75, 0.19),
                fitted(0.55, 0.9, 0.96),
            ],
            knee_power: fitted(1.2, 1.0, 0.55),

            near: fitted(0.78, 0.92, 0.996),
            rise: [fitted(0.06, 0.018, 0.004), fitted(0.02, 0.03, 0.005)],
            // The more sets there are, the more seldom each is the one whose weights grow.
            fade: fitted(0.75, 0.04, 0.015) / sets as f32,
            worst_share: 0.25,
            lens_rise: fitted(0.05, 0.004, 0.0),
            lens_fade: fitted(0.0007, 0.003, 0.003),
            group_rise: 0.4,

            block_share: fitted(0.1, 0.04, 0.04),
            largest_block: 3,
            most_sets: 160,
            most_leftovers: 64,
            worst_sets: 40,
            most_sums: 40_000_000,
            most_values: 1_000_000,
            patience: 40,
            double_change_donors: 200,
            double_change_share: 0.93,

            counting_cycles: 4,
            counting_stages: 10,
            giving_up_stages: 3,
            giving_up_stages_if_bold: 6,
            hope: 1.0 / 12.0,
            further_hope: 1.0 / 32.0,
            near_miss: 1.15,

            message_share: 0.75,
            fewest_rounds: 40,
            after_messages: 0.65,
            message_stages: 40,
            trial_stages: 8,
            ambition: 0.68,
            first_softness: 0.85,
            blur: 0.018,
            feedback: 0.55,
            feedback_rate: 0.02,
            hardening: 1.1,
        }
    }

    /// The settings of a plain descent.
    pub fn descent(&self) -> Conditions {
        Conditions {
            cooling: Some(0.0),
            knee: self.descent_knee,
            rise: self.rise[1],
            is_second_half: false,
        }
    }

    /// The settings when `progress`, from 0 to 1, of a cycle has passed.
    pub fn at(&self, progress: f32) -> Conditions {
        let early = (progress / self.late_from).min(1.0);
        let late = ((progress - self.late_from) / (1.0 - self.late_from)).max(0.0);
        let cooling = self.cooling[0].powf(early) * self.cooling[1].powf(late);
        let early_knee = mix(self.knees[0], self.knees[1], early);
        Conditions {
            cooling: (progress > self.heating).then_some(cooling),
            knee: mix(early_knee, self.knees[2], late.powf(self.knee_power)),
            rise: mix(self.rise[0], self.rise[1], progress),
            is_second_half: progress > 0.5,
        }
    }
}

/// What changes from stage to stage.
pub struct Conditions {
    /// The temperature as a share of the starting one; `None` while that is being found.
    pub cooling: Option<f32>,
    /// Where the window's edge is, as a share of the way from a component's mean (0) to the worst
    /// deviation (1).
    pub knee: f32,
    pub rise: f32,
    /// Whether the hot half of the cycle is over.
    pub is_second_half: bool,
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
