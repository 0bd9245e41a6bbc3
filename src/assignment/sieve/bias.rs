//! A number for each column, which is added to a row's bounds when the row is read.

use super::slabs::{BLOCK, ColumnBits, Slabs};
use super::terms::RoundedTerms;
use crate::assignment::rounding::round_down;
use crate::simd::padded;

/// Slabs are made anew once so many columns, for each that there is, have been looked at in vain.
/// That has then taken about as long as making them does.
const WASTE_PER_COLUMN: usize = 16;

/// Prices, which only ever rise; or a mask of zero for open columns and infinity for the others.
pub struct Bias {
    /// Padded with infinity.
    values: Vec<f32>,
    columns: usize,
    /// No value is below this.
    least: f32,
    /// The columns whose values are finite.
    open: Vec<ColumnBits>,
    /// For a sieve: slabs under earlier prices, if any. They let ever more through as prices rise.
    slabs: Vec<Slabs>,
    /// Since the slabs were made: whether a price has risen, and the columns that passed in vain.
    has_changed: bool,
    in_vain: usize,
}

impl Bias {
    pub fn zeros(columns: usize) -> Self {
        Self::mask(columns, |_| true)
    }

    pub fn mask(columns: usize, is_open: impl Fn(usize) -> bool) -> Self {
        let mut mask = Self {
            values: padded(columns, f32::INFINITY),
            columns,
            least: 0.0,
            open: vec![ColumnBits::default(); columns.div_ceil(BLOCK)],
            slabs: Vec::new(),
            has_changed: false,
            in_vain: 0,
        };
        for column in (0..columns).filter(|column| is_open(*column)) {
            mask.open(column);
        }
        mask
    }

    /// `terms` are the columns', if the costs have a sieve.
    pub fn of_prices(prices: &[f64], terms: Option<&RoundedTerms>) -> Self {
        let mut bias = Self::zeros(prices.len());
        for (column, price) in prices.iter().enumerate() {
            bias.values[column] = round_down(*price);
        }
        if let Some(terms) = terms {
            bias.renew_slabs(terms);
        }
        bias
    }

    #[inline]
    pub fn get(&self, column: usize) -> f32 {
        self.values[column]
    }

    #[inline]
    pub fn is_open(&self, column: usize) -> bool {
        self.values[column] < f32::INFINITY
    }

    #[inline]
    pub fn open(&mut self, column: usize) {
        self.values[column] = 0.0;
        *self.word_of(column) |= 1 << (column % 64);
    }

    #[inline]
    pub fn close(&mut self, column: usize) {
        self.values[column] = f32::INFINITY;
        *self.word_of(column) &= !(1 << (column % 64));
    }

    /// The word of `open` that holds the column's bit.
    #[inline]
    fn word_of(&mut self, column: usize) -> &mut u64 {
        &mut self.open[column / BLOCK].0[column % BLOCK / 64]
    }

    /// Sets the column's price, which must not be lower than before.
    #[inline]
    pub fn raise(&mut self, column: usize, price: f64) {
        self.values[column] = round_down(price);
        self.has_changed = true;
    }

    /// Tells how many columns a sieve has let through in vain.
    pub fn note_waste(&mut self, terms: &RoundedTerms, in_vain: usize) {
        self.in_vain += in_vain;
        if self.has_changed && self.in_vain > WASTE_PER_COLUMN * self.columns {
            self.renew_slabs(terms);
        }
    }

    fn renew_slabs(&mut self, terms: &RoundedTerms) {
        self.least = self.values.iter().copied().fold(f32::MAX, f32::min);
        terms.price(&self.values, &mut self.slabs);
        self.has_changed = false;
        self.in_vain = 0;
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub fn least(&self) -> f32 {
        self.least
    }

    pub fn open_bits(&self) -> &[ColumnBits] {
        &self.open
    }

    pub fn slabs(&self) -> &[Slabs] {
        &self.slabs
    }
}
