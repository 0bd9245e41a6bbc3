//! A random lot of lenses, as it truly is.

use fastrand::Rng;

pub struct Quantity {
    pub name: &'static str,
    pub unit: Option<&'static str>,
    pub nominal: Option<f64>,
}

pub struct Lot {
    pub serials: Vec<String>,
    pub quantities: Vec<Quantity>,
    /// By lens. All have `decimals` places, so they can be written exactly.
    pub values: Vec<Vec<f64>>,
    pub decimals: usize,
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Each makes a lens's serial from its place.
const SERIALS: [fn(usize) -> String; 18] = [
    |place| format!("L{:03}", place + 1),
    |place| format!("{}A{:02}", 2 + place / 3, place),
    |place| format!("{:04}", 7 * place + 3),
    |place| (300 + 11 * place).to_string(),
    |place| format!("Sigma {}", place + 10),
    |place| format!("Total {}", place + 1),
    |place| format!("MAX-{place}"),
    |place| format!("{}E3", place + 11),
    |place| format!("Z{:04}", 410 + place),
    |place| format!("#{}", place + 5),
    |place| format!("26-01-{:03}", place + 100),
    |place| format!("{}S", place + 1),
    |place| format!("試作{place}"),
    |place| format!("Tilt {}", place + 1),
    |place| format!("98765432109876543{place:02}"),
    |place| char::from(b'H' + place as u8).into(),
    |place| {
        format!(
            "{}{}",
            ["U", "S", "L"][place % 3],
            char::from(b'C' + place as u8)
        )
    },
    |place| {
        [
            "007", "7", "A-1", "3σ7", "x/2", "K0001", "1e5", "B 12", "N5", "0", "4.10b", "2m",
        ][place]
            .into()
    },
];
pub const MOST_LENSES: usize = 12;

const ZERNIKE_NAMES: &[&str] = &["Z4", "Z5", "Z6", "Z7", "Z8", "Z9"];
const OPTICAL_NAMES: &[&str] = &["Thickness", "Wedge", "Radius", "Tilt X", "Tilt Y", "Power"];
const OTHER_NAMES: &[&str] = &["x", "dy", "PV", "RMS", "Höhe", "R1", "偏心量", "efl"];
/// These are measured only by virtue of their unit.
const CLERICAL_NAMES: &[&str] = &["Shift", "Position", "Order", "Slot", "Result", "ID"];

impl Lot {
    pub fn new(random: &mut Rng) -> Self {
        let serial = pick(random, &SERIALS);
        let serials: Vec<_> = (0..random.usize(2..=MOST_LENSES)).map(serial).collect();

        let family = pick(
            random,
            &[ZERNIKE_NAMES, OPTICAL_NAMES, OTHER_NAMES, CLERICAL_NAMES],
        );
        let mut names = family.to_vec();
        random.shuffle(&mut names);
        names.truncate(random.usize(1..=5));
        let has_units = family == CLERICAL_NAMES || random.bool();
        let has_nominals = random.u8(..3) == 0;
        let quantity = |name| Quantity {
            name,
            unit: has_units.then(|| pick(random, &["nm", "µm", "mm", "arcmin", "waves"])),
            nominal: has_nominals.then(|| f64::from(random.i32(-40..40))),
        };
        let quantities: Vec<_> = names.into_iter().map(quantity).collect();

        let decimals = pick(random, &[0, 1, 2, 3, 4, 6]);
        let mut value = |quantity: &Quantity| {
            let exact = quantity.nominal.unwrap_or(0.0) + 40.0 * (random.f64() - 0.5);
            format!("{exact:.decimals$}").parse().unwrap()
        };
        let values = serials
            .iter()
            .map(|_| quantities.iter().map(&mut value).collect())
            .collect();
        Self {
            serials,
            quantities,
            values,
            decimals,
        }
    }

    /// Whether the names alone show that they are no serials.
    pub fn has_telling_names(&self) -> bool {
        let first = &self.quantities[0];
        OPTICAL_NAMES.contains(&first.name)
            || ZERNIKE_NAMES.contains(&first.name)
            || first.unit.is_some()
    }
}
