//! The weights under which the best of some known totals is worst: a matrix game, solved by the simplex method.

/// The weights that maximise the least weighted sum among `totals`, and that sum.
pub fn best_weights(totals: &[&[f64]]) -> (Vec<f64>, f64) {
    let criteria = totals[0].len();
    let all = || totals.iter().copied().flatten().copied();
    let (low, high) = (
        all().fold(f64::INFINITY, f64::min),
        all().fold(f64::NEG_INFINITY, f64::max),
    );
    let range = (high - low).max(f64::MIN_POSITIVE);
    // Maximise the sum of x under (payoffs shifted into [1, 2]) x <= 1; the slacks' prices are the weights.
    let width = totals.len() + criteria + 1;
    let mut table = vec![vec![0.0; width]; criteria + 1];
    for (criterion, row) in table[..criteria].iter_mut().enumerate() {
        row.iter_mut()
            .zip(totals)
            .for_each(|(cell, totals)| *cell = 1.0 + (totals[criterion] - low) / range);
        (row[totals.len() + criterion], row[width - 1]) = (1.0, 1.0);
    }
    table[criteria][..totals.len()].fill(-1.0);
    for _ in 0..10 * width {
        let entering =
            (0..width - 1).min_by(|a, b| table[criteria][*a].total_cmp(&table[criteria][*b]));
        let Some(column) = entering.filter(|column| table[criteria][*column] < -1e-13) else {
            break;
        };
        let ratio = |row: &usize| table[*row][width - 1] / table[*row][column];
        let leaving = (0..criteria)
            .filter(|row| table[*row][column] > 1e-11)
            .min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let Some(row) = leaving else { break };
        let pivot: Vec<_> = table[row]
            .iter()
            .map(|cell| cell / table[row][column])
            .collect();
        for other in &mut table {
            let factor = other[column];
            other
                .iter_mut()
                .zip(&pivot)
                .for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        table[row] = pivot;
    }
    let prices: Vec<_> = table[criteria][totals.len()..width - 1]
        .iter()
        .map(|price| price.max(1e-300))
        .collect();
    let weights: Vec<_> = prices
        .iter()
        .map(|price| price / prices.iter().sum::<f64>())
        .collect();
    let value = totals
        .iter()
        .map(|totals| super::weights::blend(&weights, totals))
        .fold(f64::INFINITY, f64::min);
    (weights, value)
}
