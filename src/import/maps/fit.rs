//! Least-squares Zernike terms for the measured pixels in a circle.
//!
//! No term is ever evaluated at a pixel. A term of radial order n is a sum of *products* Tₐ(x)
//! T_b(y) of Chebyshev polynomials with a + b ≤ n, and two products multiply into four. So the
//! normal matrix follows from the *moments* Σ Tₚ(x) T_q(y), which cost a few operations per run of
//! measured pixels, and a pass over the heights costs n + 1 multiplications per pixel.
//!
//! The products of a high order nearly cancel inside the circle, which blurs the normal matrix. The
//! residual is still exact, so solving again for it restores the digits.

use std::f64::consts::PI;

use crate::import::heights::height_map::{Circle, HeightMap};
use crate::model::least_squares::{LeastSquares, add_times, dot};
use crate::model::zernike::{Convention, Term};

const MOST_SOLVES: usize = 12;

/// A correction of this share of the terms' size ends the solving.
const SETTLED: f64 = 1e-8;

/// T₀(x) to Tₙ(x).
fn chebyshev(x: f64, n: usize) -> Vec<f64> {
    let mut values = vec![1.0, x];
    for k in 2..=n {
        values.push(2.0 * x * values[k - 1] - values[k - 2]);
    }
    values.truncate(n + 1);
    values
}

/// Tₐ(x) T_b(y), by its two degrees.
#[derive(Clone, Copy)]
struct Product {
    a: usize,
    b: usize,
}

/// Terms of unit RMS, written in products. One serves all maps of a batch.
pub struct Polynomials {
    pub terms: Vec<Term>,
    order: usize,
    products: Vec<Product>,
    /// By term, then by product.
    weights: Vec<Vec<f64>>,
}

impl Polynomials {
    pub fn new(terms: Vec<Term>) -> Self {
        let order = terms.iter().map(|term| term.n).max().unwrap_or(0) as usize;
        let products = (0..=order).flat_map(|a| (0..=order - a).map(move |b| Product { a, b }));
        let products: Vec<_> = products.collect();

        // The polynomials are orthogonal over these nodes, so each weight is a plain sum.
        let count = (order + 1) as f64;
        let node = |place: usize| libm::cos(PI * (place as f64 + 0.5) / count);
        let nodes: Vec<_> = (0..=order).map(node).collect();
        let at_nodes: Vec<_> = nodes.iter().map(|x| chebyshev(*x, order)).collect();
        let share = |degree: usize| if degree == 0 { 1.0 } else { 2.0 } / count;
        let weights_of = |term: &Term| {
            let mut weights = vec![0.0; products.len()];
            for (x, of_x) in nodes.iter().zip(&at_nodes) {
                for (y, of_y) in nodes.iter().zip(&at_nodes) {
                    let value = Convention::Noll.value(*term, *x, *y);
                    for (weight, &Product { a, b }) in weights.iter_mut().zip(&products) {
                        *weight += value * of_x[a] * of_y[b] * share(a) * share(b);
                    }
                }
            }
            weights
        };
        Self {
            weights: terms.iter().map(weights_of).collect(),
            terms,
            order,
            products,
        }
    }
}

/// The terms that leave the least residual.
pub struct Fit {
    /// In nm, of terms with unit RMS.
    pub coefficients: Vec<f64>,
    pub pixels: usize,
    /// How many times less certain the worst term is than with as many pixels all over the circle.
    pub noise_gain: f64,
}

/// The part of a map that lies in a circle.
pub struct Disc<'a> {
    map: &'a HeightMap,
    circle: Circle,
    polynomials: &'a Polynomials,
    first_column: usize,
    /// Tₚ(x) up to twice the order: by p, then by column from the first.
    across: Vec<Vec<f64>>,
}

impl<'a> Disc<'a> {
    pub fn new(map: &'a HeightMap, circle: Circle, polynomials: &'a Polynomials) -> Self {
        let columns = circle.columns_of(map);
        let highest = 2 * polynomials.order;
        let mut across = vec![Vec::with_capacity(columns.len()); highest + 1];
        for column in columns.clone() {
            let x = (column as f64 - circle.column) / circle.radius;
            for (values, value) in across.iter_mut().zip(chebyshev(x, highest)) {
                values.push(value);
            }
        }
        Self {
            map,
            circle,
            polynomials,
            first_column: columns.start,
            across,
        }
    }

    /// T₀(y) to Tₙ(y). The first row is the top.
    fn down(&self, row: usize, n: usize) -> Vec<f64> {
        chebyshev((self.circle.row - row as f64) / self.circle.radius, n)
    }

    /// Gives `visit` each row, its first column in the circle, and from there the heights less the
    /// terms with these `coefficients`.
    pub fn residuals(&self, coefficients: &[f64], mut visit: impl FnMut(usize, usize, &mut [f64])) {
        let Polynomials {
            order,
            products,
            weights,
            ..
        } = self.polynomials;
        let mut surface = vec![0.0; products.len()];
        for (coefficient, weights) in coefficients.iter().zip(weights) {
            add_times(&mut surface, *coefficient, weights);
        }
        let mut residuals = Vec::new();
        for row in self.circle.rows_of(self.map) {
            let chord = self.circle.chord(self.map, row);
            if chord.is_empty() {
                continue;
            }
            let of_y = self.down(row, *order);
            let mut along_row = vec![0.0; order + 1];
            for (weight, &Product { a, b }) in surface.iter().zip(products) {
                along_row[a] += weight * of_y[b];
            }
            residuals.clear();
            residuals.extend_from_slice(&self.map.row(row)[chord.clone()]);
            let start = chord.start - self.first_column;
            for (weight, of_x) in along_row.iter().zip(&self.across) {
                if *weight != 0.0 {
                    add_times(&mut residuals, -weight, &of_x[start..]);
                }
            }
            visit(row, chord.start, &mut residuals);
        }
    }

    /// By term, the sum over the measured pixels of it times the residual.
    fn projections(&self, coefficients: &[f64]) -> Vec<f64> {
        let polynomials = self.polynomials;
        // By b, then by column. Summing down the columns first lets the loop use vector
        // instructions.
        let mut sums = vec![vec![0.0; self.across[0].len()]; polynomials.order + 1];
        self.residuals(coefficients, |row, column, residuals| {
            for residual in residuals.iter_mut() {
                *residual = if residual.is_nan() { 0.0 } else { *residual };
            }
            for (sums, of_y) in sums.iter_mut().zip(self.down(row, polynomials.order)) {
                add_times(&mut sums[column - self.first_column..], of_y, residuals);
            }
        });
        let of_product = |&Product { a, b }: &Product| dot(&self.across[a], &sums[b]);
        let by_product: Vec<_> = polynomials.products.iter().map(of_product).collect();
        let of_term = |weights: &Vec<f64>| dot(weights, &by_product);
        polynomials.weights.iter().map(of_term).collect()
    }

    /// By p, then by q.
    fn moments(&self) -> Vec<Vec<f64>> {
        let running_sums = |values: &Vec<f64>| {
            let mut sums = vec![0.0];
            for value in values {
                sums.push(sums[sums.len() - 1] + value);
            }
            sums
        };
        let running: Vec<Vec<f64>> = self.across.iter().map(running_sums).collect();
        let count = running.len();
        let mut moments = vec![vec![0.0; count]; count];
        for row in self.circle.rows_of(self.map) {
            let chord = self.circle.chord(self.map, row);
            let mut start = chord.start.saturating_sub(self.first_column);
            let mut of_x = vec![0.0; count];
            for run in self.map.row(row)[chord].split(|height| height.is_nan()) {
                if !run.is_empty() {
                    for (sum, running) in of_x.iter_mut().zip(&running) {
                        *sum += running[start + run.len()] - running[start];
                    }
                }
                start += run.len() + 1;
            }
            let of_y = self.down(row, count - 1);
            for (moments, of_x) in moments.iter_mut().zip(of_x) {
                add_times(moments, of_x, &of_y);
            }
        }
        moments
    }

    /// `None` if the pixels cannot tell the terms apart.
    fn normal_equations(&self, moments: &[Vec<f64>]) -> Option<LeastSquares> {
        let Polynomials {
            products, weights, ..
        } = self.polynomials;
        // Tₐ T_c is the mean of Tₐ₊c and T_|a−c|.
        let overlap = |&Product { a, b }: &Product, &Product { a: c, b: d }: &Product| {
            let with_y = |p: usize| moments[p][b + d] + moments[p][b.abs_diff(d)];
            (with_y(a + c) + with_y(a.abs_diff(c))) / 4.0
        };
        let overlaps_of = |own| products.iter().map(|other| overlap(own, other)).collect();
        let overlaps: Vec<Vec<f64>> = products.iter().map(overlaps_of).collect();

        let mut equations = LeastSquares::default();
        for own in weights {
            let mut by_product = vec![0.0; products.len()];
            for (weight, overlaps) in own.iter().zip(&overlaps) {
                add_times(&mut by_product, *weight, overlaps);
            }
            let by_term: Vec<_> = weights.iter().map(|own| dot(own, &by_product)).collect();
            // A term that the earlier ones can imitate has nothing of its own.
            equations.push(&by_term).own?;
        }
        Some(equations)
    }

    /// `None` if the pixels cannot tell the terms apart.
    pub fn fit(&self) -> Option<Fit> {
        let count = self.polynomials.terms.len();
        let moments = self.moments();
        let equations = self.normal_equations(&moments)?;

        // `apply` gives what would cancel its argument, hence the signs.
        let variance = |term: usize| {
            let mut unit = vec![0.0; count];
            unit[term] = -1.0;
            equations.apply(&mut unit)[term].abs()
        };
        let pixels = moments[0][0];
        let noise_gain = (pixels * (0..count).map(variance).fold(0.0, f64::max)).sqrt();

        let mut coefficients = vec![0.0; count];
        for _ in 0..MOST_SOLVES {
            let cancelling = equations.apply(&mut self.projections(&coefficients));
            add_times(&mut coefficients, -1.0, &cancelling);
            let allowed = SETTLED * noise_gain * dot(&coefficients, &coefficients).sqrt();
            if dot(&cancelling, &cancelling).sqrt() <= allowed {
                return Some(Fit {
                    coefficients,
                    pixels: pixels as usize,
                    noise_gain,
                });
            }
        }
        None
    }
}
