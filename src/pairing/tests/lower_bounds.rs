//! The quick bounds on pair costs, against the exact costs.

use super::*;
use crate::pairing::pair_costs::lower_bounds::FEWEST_COMPONENTS_FOR_INTEGERS;

#[test]
fn every_instruction_set_gives_tight_lower_bounds_on_the_exact_costs() {
    for_seeds(150, |random| {
        let sizes = [random.usize(1..12), random.usize(1..80)];
        let components = random.usize(1..100);
        let batches = awkward_batches(random, &sizes, components);
        let definition = if random.bool() {
            random_definition(random, components)
        } else {
            Definition::default()
        };
        let problem = problem(definition, &batches);
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let axes = Axes::in_order(&instance);
        let size = instance
            .sides
            .iter()
            .flat_map(|side| &side.vectors)
            .fold(0.0_f64, |size, value| size.max(value.abs()));
        let squares = Measure::Squares((0..components).map(|_| random.f64()).collect());
        // Integers round more coarsely than f32.
        let uses_integers = components >= FEWEST_COMPONENTS_FOR_INTEGERS;
        let slacks = [
            (
                Measure::Score,
                if uses_integers { 7.0 * size } else { size },
            ),
            (Measure::Top, size),
            (Measure::Bottom, size),
            (squares, size * size * components as f64),
        ];
        for (measure, slack) in slacks {
            for arch in instruction_sets() {
                let costs = PairCosts::new(axes, measure.clone(), arch);
                let mut bounds = vec![0.0; sizes[0] * stride(sizes[1])];
                costs.fill_bounds(0, &mut bounds);
                for (row, bounds) in bounds.chunks(stride(sizes[1])).enumerate() {
                    for (column, bound) in bounds[..sizes[1]].iter().enumerate() {
                        let below = costs.cost(row, column) - f64::from(*bound);
                        assert!(
                            (0.0..=2e-5 * slack + 1e-34).contains(&below),
                            "{measure:?} on {arch:?}: {below:e}"
                        );
                    }
                }
            }
        }
    });
}

#[test]
fn no_lower_bound_is_above_the_cost_of_an_adjusted_pair() {
    for_seeds(150, |random| {
        let components = random.usize(1..8);
        let format = [Format::One, Format::Two][random.usize(..2)];
        let definition = with_adjustments(random_definition(random, components), format, random);
        let problem = problem(definition, &awkward_batches(random, &[4, 20], components));
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let squares = Measure::Squares(vec![1.0; instance.width]);
        for measure in [Measure::Score, Measure::Top, Measure::Bottom, squares] {
            for arch in instruction_sets() {
                let costs = PairCosts::new(Axes::new(&instance), measure.clone(), arch);
                let mut bounds = vec![0.0; 4 * stride(20)];
                costs.fill_bounds(0, &mut bounds);
                for (row, column) in (0..4 * 20).map(|pair| (pair / 20, pair % 20)) {
                    let bound = f64::from(bounds[row * stride(20) + column]);
                    let cost = costs.cost(row, column);
                    assert!(bound <= cost, "{measure:?}: {bound} above {cost}");
                }
            }
        }
    });
}
