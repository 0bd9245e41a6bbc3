//! A grid of heights, and the circle on it that is fitted.

use std::ops::Range;

use crate::model::text::figure;

/// The most pixels of one map. It takes eight bytes for each, on every core.
pub const MOST_PIXELS: usize = 25_000_000;

/// The highest radial order of a map's terms. Beyond it, the fit would no longer converge.
pub const HIGHEST_ORDER: i32 = 20;

/// A pixel counts as inside a circle that it misses by so many pixels, which only rounding does.
const ON_THE_RIM: f64 = 1e-6;

/// Pixel sizes that differ by more than this share are of another zoom.
const SAME_PIXEL: f64 = 0.01;

/// A run of measured pixels is a speck if more than so many of it fit across the map. Whatever the
/// map's size, that length is kept within these bounds.
const SPECKS_ACROSS: usize = 50;
const LEAST_SPECK: usize = 3;
const GREATEST_SPECK: usize = 24;

/// What an interferometer has measured, pixel by pixel.
#[derive(Clone, Debug, Default)]
pub struct HeightMap {
    pub columns: usize,
    pub rows: usize,
    /// In nm towards the instrument, row by row from the top. NaN where nothing was measured.
    pub heights: Vec<f64>,
    /// The camera's column and row at the first pixel, if the file tells.
    pub origin: Option<[i64; 2]>,
    pub pixel_mm: Option<f64>,
}

/// In pixels, which count from 0 at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Circle {
    pub column: f64,
    pub row: f64,
    pub radius: f64,
}

impl Circle {
    /// The places among `count` that lie within `reach` of `middle`.
    fn around(middle: f64, reach: f64, count: usize) -> Range<usize> {
        let end = (((middle + reach).floor() + 1.0) as usize).min(count);
        ((middle - reach).ceil() as usize).min(end)..end
    }

    pub fn rows_of(self, map: &HeightMap) -> Range<usize> {
        Self::around(self.row, self.radius + ON_THE_RIM, map.rows)
    }

    pub fn columns_of(self, map: &HeightMap) -> Range<usize> {
        Self::around(self.column, self.radius + ON_THE_RIM, map.columns)
    }

    /// The columns that it covers in one of [its rows](Self::rows_of).
    pub fn chord(self, map: &HeightMap, row: usize) -> Range<usize> {
        let squared = (self.radius + ON_THE_RIM).powi(2) - (row as f64 - self.row).powi(2);
        Self::around(self.column, squared.max(0.0).sqrt(), map.columns)
    }

    pub fn area(self) -> f64 {
        std::f64::consts::PI * self.radius * self.radius
    }
}

/// The size of some heights.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub pixels: usize,
    least: f64,
    greatest: f64,
    /// The sums count from the first height, so that a large piston costs no digits.
    first: f64,
    sum: f64,
    squares: f64,
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            pixels: 0,
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            first: 0.0,
            sum: 0.0,
            squares: 0.0,
        }
    }
}

impl Spread {
    pub fn of(heights: &[f64]) -> Self {
        let mut spread = Self::default();
        spread.add(heights);
        spread
    }

    /// Passes over NaN.
    pub fn add(&mut self, heights: &[f64]) {
        for &height in heights.iter().filter(|height| !height.is_nan()) {
            if self.pixels == 0 {
                self.first = height;
            }
            self.pixels += 1;
            if height < self.least {
                self.least = height;
            }
            if height > self.greatest {
                self.greatest = height;
            }
            let step = height - self.first;
            self.sum += step;
            self.squares += step * step;
        }
    }

    pub fn peak_to_valley(&self) -> f64 {
        (self.greatest - self.least).max(0.0)
    }

    pub fn mean(&self) -> f64 {
        self.first + self.sum / self.pixels.max(1) as f64
    }

    /// About the mean.
    pub fn rms(&self) -> f64 {
        let pixels = self.pixels.max(1) as f64;
        (self.squares / pixels - (self.sum / pixels).powi(2))
            .max(0.0)
            .sqrt()
    }
}

impl HeightMap {
    /// The number of pixels, or why no map can have that size.
    pub fn checked_size(columns: u64, rows: u64) -> Result<usize, String> {
        match usize::try_from(columns.saturating_mul(rows)) {
            Ok(0) => Err("the file holds no heights".into()),
            Ok(pixels @ ..=MOST_PIXELS) => Ok(pixels),
            _ => Err(format!(
                "the map has {columns} x {rows} pixels, which is more than the limit of {} million",
                MOST_PIXELS / 1_000_000
            )),
        }
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.heights[row * self.columns..][..self.columns]
    }

    pub fn measured_pixels(&self) -> usize {
        self.heights.iter().filter(|own| !own.is_nan()).count()
    }

    /// Around the middle of the measured pixels' bounding box, out to the farthest. `None` if there
    /// are none.
    pub fn measured_circle(&self) -> Option<Circle> {
        self.circle_around_runs(1)
    }

    /// The same without specks: runs of measured pixels that are short for a map of this size.
    pub fn circle_without_specks(&self) -> Option<Circle> {
        self.circle_around_runs((self.columns / SPECKS_ACROSS).clamp(LEAST_SPECK, GREATEST_SPECK))
    }

    /// Only so many measured pixels in a row, or more, count.
    fn circle_around_runs(&self, length: usize) -> Option<Circle> {
        let ends_of = |row: usize| {
            let is_measured = |run: &[f64]| !run.iter().any(|height| height.is_nan());
            let left = self.row(row).windows(length).position(is_measured)?;
            let right = self.row(row).windows(length).rposition(is_measured)? + length - 1;
            Some([(left as f64, row as f64), (right as f64, row as f64)])
        };
        let ends: Vec<_> = (0..self.rows).filter_map(ends_of).flatten().collect();
        let columns = || ends.iter().map(|(column, _)| *column);
        let column = columns()
            .reduce(f64::min)?
            .midpoint(columns().reduce(f64::max)?);
        let row = ends.first()?.1.midpoint(ends.last()?.1);
        let distances = ends.iter().map(|end| (end.0 - column).hypot(end.1 - row));
        Some(Circle {
            column,
            row,
            radius: distances.fold(0.0, f64::max),
        })
    }

    /// Subtracts what the same pixels of the camera saw. A pixel that the reference lacks is lost.
    pub fn subtract(&mut self, reference: &Self) -> Result<(), String> {
        if let Some((own, other)) = self.pixel_mm.zip(reference.pixel_mm)
            && (own / other - 1.0).abs() > SAME_PIXEL
        {
            return Err(format!(
                "its pixels and those of the reference map differ in size: {} mm against {} mm",
                figure(own),
                figure(other)
            ));
        }
        let [right, down] = match (self.origin, reference.origin) {
            (Some(own), Some(other)) => [own[0] - other[0], own[1] - other[1]],
            _ if (self.columns, self.rows) == (reference.columns, reference.rows) => [0, 0],
            _ => {
                return Err(format!(
                    "it has {} x {} pixels and the reference map {} x {}, and the files do not tell \
                     how they lie on the camera",
                    self.columns, self.rows, reference.columns, reference.rows
                ));
            }
        };
        let shifted = |place: usize, by: i64, count: usize| {
            usize::try_from(place as i64 + by)
                .ok()
                .filter(|place| *place < count)
        };
        for (row, heights) in self.heights.chunks_mut(self.columns).enumerate() {
            let other = shifted(row, down, reference.rows).map(|row| reference.row(row));
            for (column, height) in heights.iter_mut().enumerate() {
                let place = other.zip(shifted(column, right, reference.columns));
                *height -= place.map_or(f64::NAN, |(other, column)| other[column]);
            }
        }
        Ok(())
    }
}
