//! Closed lists of words that appear in flags, JSON and the inventory.

/// Declares an enum whose variants each have one fixed word.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $name { $($(#[$variant_meta])* #[serde(rename = $word)] $variant,)+ }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            pub(crate) fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.word())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::ALL.iter().copied().find(|choice| choice.word().eq_ignore_ascii_case(text)).ok_or_else(|| {
                    Self::Err::Invalid(format!("\"{text}\" is not one of: {}", [$($word),+].join(", ")))
                })
            }
        }
    };
}
pub(crate) use words;

words! {
    /// What a run makes as good as possible.
    #[derive(Default)]
    #[non_exhaustive]
    Objective {
        /// The least worst score; among equals, the most sets in spec, then the least total of
        /// scores.
        #[default]
        Minimax = "minimax",
        /// The least distance between the largest and the smallest deviation.
        Balanced = "balanced",
        /// The least largest total of squared deviations among the groups of components.
        Parametric = "parametric",
        /// The least root mean square of all deviations.
        Rms = "rms",
        /// The most sets in spec.
        Yield = "yield",
    }
}

impl Objective {
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Minimax => "Make the worst set as good as it can be.",
            Self::Balanced => "Make the sets alike: keep all deviations in the narrowest band.",
            Self::Parametric => {
                "Share the error between groups of quantities, so that the worst group is least."
            }
            Self::Rms => "Make the sets best on average, even if a few are poor.",
            Self::Yield => "Build as many sets within tolerance as possible, and leave the rest.",
        }
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub(crate) fn others(self) -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(move |other| *other != self)
    }

    /// Whether it looks at the sets' scores alone, and not at their single deviations.
    pub(crate) fn goes_by_score(self) -> bool {
        match self {
            Self::Minimax | Self::Yield => true,
            Self::Balanced | Self::Parametric | Self::Rms => false,
        }
    }

    /// Whether a higher value is better. Its bounds are then upper bounds.
    pub(crate) fn is_maximised(self) -> bool {
        match self {
            Self::Yield => true,
            Self::Minimax | Self::Balanced | Self::Parametric | Self::Rms => false,
        }
    }

    /// Whether `value` meets its bound but for rounding.
    pub(crate) fn reaches(self, value: f64, bound: f64) -> bool {
        const ROUNDING: f64 = 1e-12;
        if self.is_maximised() {
            value >= bound
        } else {
            value <= bound + ROUNDING * bound.abs()
        }
    }

    /// The bound that tells most.
    pub(crate) fn tightest(self, first: f64, others: impl IntoIterator<Item = f64>) -> f64 {
        let tighter = if self.is_maximised() {
            f64::min
        } else {
            f64::max
        };
        others.into_iter().fold(first, tighter)
    }

    /// What the objective's value measures.
    pub(crate) fn value_name(self) -> &'static str {
        match self {
            Self::Minimax => "Worst score",
            Self::Balanced => "Spread",
            Self::Parametric => "Largest group total",
            Self::Rms => "RMS deviation",
            Self::Yield => "Sets in spec",
        }
    }
}

words! {
    /// How a run is solved: the program's own way, or by one published algorithm.
    #[derive(Default)]
    Method {
        #[default]
        Auto = "auto",
        Sweep = "sweep",
        LargestComponent = "largest-component",
        Normalised = "normalised",
        WeightSearch = "weight-search",
        SumFirst = "sum-first",
    }
}

impl Method {
    /// The objectives that it can solve for.
    pub fn objectives(self) -> &'static [Objective] {
        match self {
            Self::Auto => Objective::ALL,
            Self::Sweep => &[Objective::Minimax, Objective::Balanced],
            Self::LargestComponent | Self::Normalised => &[Objective::Balanced],
            Self::WeightSearch => &[Objective::Parametric],
            Self::SumFirst => &[Objective::Minimax],
        }
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Auto => "Exact where that is possible, otherwise a search with a bound.",
            Self::Sweep => {
                "Sorts both batches by a blend of two components, for every blend (Kamura and Nakamori)."
            }
            Self::LargestComponent => {
                "Balances each lens's largest component (Kamura and Nakamori, Algorithm 1)."
            }
            Self::Normalised => {
                "Least squares in a sliding window (Kamura and Nakamori, Algorithm 2)."
            }
            Self::WeightSearch => {
                "Searches for the best weighting of the groups (Sakakibara and Nakamori)."
            }
            Self::SumFirst => "Starts from the least total, then lowers the worst pair (Lee).",
        }
    }
}

words! {
    /// What is made least when the pairs' costs come from a table.
    #[derive(Default)]
    MatrixObjective {
        #[default]
        Sum = "sum",
        Minimax = "minimax",
        Balanced = "balanced",
        Parametric = "parametric",
    }
}

words! {
    /// How sets are given to orders: the program's own way, or by one of two published protocols.
    #[derive(Default)]
    AllocationMethod {
        #[default]
        Auto = "auto",
        Disposal = "disposal",
        Inequality = "inequality",
    }
}

words! {
    LensState {
        Available = "available",
        Reserved = "reserved",
        Assembled = "assembled",
        OnHold = "on hold",
        Scrapped = "scrapped",
        /// Its import was a mistake. If it is imported again, it counts as another lens.
        Withdrawn = "withdrawn",
    }
}

words! {
    RunState {
        Draft = "draft",
        Released = "released",
        Completed = "completed",
        Cancelled = "cancelled",
    }
}

words! {
    SetState {
        Open = "open",
        Assembled = "assembled",
        Replaced = "replaced",
        Cancelled = "cancelled",
        TakenApart = "taken apart",
    }
}
