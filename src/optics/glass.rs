//! A glass's index at a wavelength. Wavelengths are in µm here, as in the catalogues.

use std::ops::RangeInclusive;

pub const D_LINE: f64 = 0.587_561_8;
const F_LINE: f64 = 0.486_132_7;
const C_LINE: f64 = 0.656_272_5;
const G_LINE: f64 = 0.435_834_3;

pub const COEFFICIENTS: usize = 10;

/// The dispersion formulas, in the order in which catalogues number them from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    Schott,
    Sellmeier1,
    Herzberger,
    Sellmeier2,
    Conrady,
    Sellmeier3,
    Handbook1,
    Handbook2,
    Sellmeier4,
    Extended1,
    Sellmeier5,
    Extended2,
    Extended3,
}

impl Formula {
    const ALL: [Self; 13] = [
        Self::Schott,
        Self::Sellmeier1,
        Self::Herzberger,
        Self::Sellmeier2,
        Self::Conrady,
        Self::Sellmeier3,
        Self::Handbook1,
        Self::Handbook2,
        Self::Sellmeier4,
        Self::Extended1,
        Self::Sellmeier5,
        Self::Extended2,
        Self::Extended3,
    ];

    pub fn numbered(number: usize) -> Option<Self> {
        Self::ALL.get(number.checked_sub(1)?).copied()
    }

    /// How many coefficients it takes.
    pub fn terms(self) -> usize {
        match self {
            Self::Conrady => 3,
            Self::Handbook1 | Self::Handbook2 => 4,
            Self::Sellmeier2 | Self::Sellmeier4 => 5,
            Self::Schott | Self::Sellmeier1 | Self::Herzberger => 6,
            Self::Sellmeier3 | Self::Extended1 | Self::Extended2 => 8,
            Self::Extended3 => 9,
            Self::Sellmeier5 => 10,
        }
    }

    pub fn index(self, c: &[f64; COEFFICIENTS], wavelength: f64) -> f64 {
        /// Herzberger's fixed pole, in µm².
        const POLE: f64 = 0.028;
        let squared = wavelength * wavelength;
        let series = |coefficients: &[f64], powers: &[i32]| -> f64 {
            let terms = coefficients.iter().zip(powers);
            terms
                .map(|(own, power)| own * wavelength.powi(*power))
                .sum()
        };
        let resonances = |pairs: &[f64]| -> f64 {
            let pairs = pairs.chunks(2);
            pairs.map(|own| own[0] * squared / (squared - own[1])).sum()
        };
        let squared_index = match self {
            Self::Herzberger => {
                let near_pole = (squared - POLE).recip();
                let of_pole = c[1] * near_pole + c[2] * near_pole * near_pole;
                return c[0] + of_pole + series(&c[3..], &[2, 4, 6]);
            }
            Self::Conrady => return c[0] + c[1] / wavelength + c[2] / wavelength.powf(3.5),
            Self::Schott => series(c, &[0, 2, -2, -4, -6, -8]),
            Self::Extended1 => series(c, &[0, 2, -2, -4, -6, -8, -10, -12]),
            Self::Extended2 => series(c, &[0, 2, -2, -4, -6, -8, 4, 6]),
            Self::Extended3 => series(c, &[0, 2, 4, -2, -4, -6, -8, -10, -12]),
            Self::Sellmeier1 | Self::Sellmeier3 | Self::Sellmeier5 => {
                1.0 + resonances(&c[..self.terms()])
            }
            Self::Sellmeier2 => {
                let ultraviolet = c[1] * squared / (squared - c[2] * c[2]);
                1.0 + c[0] + ultraviolet + c[3] / (squared - c[4] * c[4])
            }
            Self::Sellmeier4 => c[0] + resonances(&c[1..5]),
            Self::Handbook1 => c[0] + c[1] / (squared - c[2]) - c[3] * squared,
            Self::Handbook2 => c[0] + resonances(&c[1..3]) - c[3] * squared,
        };
        squared_index.sqrt()
    }
}

/// A glass that is known only by three numbers at the d line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModelGlass {
    pub index_d: f64,
    /// 0 stands for no dispersion.
    pub abbe: f64,
    /// How far its partial dispersion between g and F is from that of normal glasses.
    pub anomaly: f64,
}

impl ModelGlass {
    /// Where three numbers say enough about a glass.
    pub const WAVELENGTHS: RangeInclusive<f64> = 0.4..=0.75;

    /// By the one Conrady curve that has its three numbers. `None` beyond [`Self::WAVELENGTHS`].
    pub fn index(self, wavelength: f64) -> Option<f64> {
        /// The partial dispersion of normal glasses at an Abbe number of 0, and its slope.
        const NORMAL_PARTIAL: f64 = 0.6438;
        const NORMAL_SLOPE: f64 = -0.001_682;
        if self.abbe == 0.0 {
            return Some(self.index_d);
        }
        // How much Conrady's two terms, in λ^-1 and λ^-3.5, change between two wavelengths.
        let terms =
            |from: f64, to: f64| [1.0, 3.5].map(|power| to.powf(-power) - from.powf(-power));
        let principal = terms(C_LINE, F_LINE);
        let blue = terms(F_LINE, G_LINE);
        let partial = NORMAL_PARTIAL + NORMAL_SLOPE * self.abbe + self.anomaly;
        let dispersion = (self.index_d - 1.0) / self.abbe;
        let scale = dispersion / (principal[0] * blue[1] - principal[1] * blue[0]);
        let gentle = scale * (blue[1] - partial * principal[1]);
        let steep = scale * (partial * principal[0] - blue[0]);
        let from_d = terms(D_LINE, wavelength);
        let index = self.index_d + gentle * from_d[0] + steep * from_d[1];
        Self::WAVELENGTHS.contains(&wavelength).then_some(index)
    }
}
