//! Lays a lot out in cells, with everything that people put around their measurements.

use fastrand::Rng;

use super::lot::{Lot, Quantity, pick};

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// With a unit after it, or none.
    Number(f64, Option<&'static str>),
}

pub type Rows = Vec<Vec<Cell>>;

fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

#[derive(Clone, Copy, PartialEq)]
enum UnitPlace {
    Square,
    Round,
    /// In a row or column of their own.
    Apart,
    AfterNumbers,
}

/// A column that is no measurement: its heading, and its cell for a lens's place.
type Extra = (&'static str, fn(usize) -> String);

const EXTRAS: [Extra; 8] = [
    ("No.", |place| (place + 1).to_string()),
    ("Date", |place| format!("2026-03-{:02} 08:15", place + 1)),
    ("Cavity", |place| (place % 4 + 1).to_string()),
    ("Operator", |place| format!("op{}", place % 2)),
    ("Status", |place| ["OK", "NG"][place % 2].into()),
    ("Tray", |place| format!("B{place}")),
    ("Comment", |place| {
        if place == 1 { "check again" } else { "" }.into()
    }),
    ("T (°C)", |_| "NA".into()),
];

const SERIAL_HEADINGS: [&str; 7] = [
    "Serial",
    "S/N",
    "Serial No.",
    "Seriennummer",
    "Lens ID",
    "製造番号",
    "Lens",
];
const TITLES: [&[&str]; 5] = [
    &["Metrology report 2026"],
    &["Lot:", "2611"],
    &["Operator", "op4"],
    &["# exported by a script"],
    &[],
];

/// A label that the importer knows or does not, and how its numbers come about.
type Summary = (&'static str, fn(&[f64]) -> f64);

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

const SUMMARIES: [Summary; 9] = [
    ("Mean", mean),
    ("Lot average", mean),
    ("Mittelwert", mean),
    ("平均", mean),
    ("Media", mean),
    ("Min", |values| {
        values.iter().copied().fold(f64::INFINITY, f64::min)
    }),
    ("Maximum", |values| {
        values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }),
    ("Total", |values| values.iter().sum()),
    ("3 sigma", |values| {
        let squares: f64 = values
            .iter()
            .map(|value| (value - mean(values)).powi(2))
            .sum();
        3.0 * (squares / values.len() as f64).sqrt()
    }),
];

/// Makes the random choices of one table's layout.
pub struct Dresser<'a> {
    lot: &'a Lot,
    random: &'a mut Rng,
    unit_place: UnitPlace,
}

impl<'a> Dresser<'a> {
    pub fn new(lot: &'a Lot, random: &'a mut Rng) -> Self {
        let places = [
            UnitPlace::Square,
            UnitPlace::Round,
            UnitPlace::Apart,
            UnitPlace::AfterNumbers,
        ];
        let unit_place = pick(random, &places);
        Self {
            lot,
            random,
            unit_place,
        }
    }

    pub fn rows(mut self) -> Rows {
        let mut rows = Rows::new();
        for _ in 0..self.random.usize(..3) {
            rows.push(pick(self.random, &TITLES).iter().map(text).collect());
        }
        let mut table = match self.random.u8(..4) {
            0 => self.column_per_lens(),
            1 => self.row_per_value(),
            _ => self.row_per_lens(),
        };
        rows.append(&mut table);
        if self.random.u8(..5) == 0 {
            rows.push(vec![text(pick(
                self.random,
                &["End of report", "Checked and released", "END"],
            ))]);
        }
        rows
    }

    fn heading(&self, quantity: &Quantity) -> Cell {
        let name = quantity.name;
        text(match (quantity.unit, self.unit_place) {
            (Some(unit), UnitPlace::Square) => format!("{name} [{unit}]"),
            (Some(unit), UnitPlace::Round) => format!("{name} ({unit})"),
            _ => name.into(),
        })
    }

    fn number(&self, value: f64, quantity: &Quantity) -> Cell {
        Cell::Number(
            value,
            quantity
                .unit
                .filter(|_| self.unit_place == UnitPlace::AfterNumbers),
        )
    }

    fn has_units_apart(&self) -> bool {
        self.unit_place == UnitPlace::Apart && self.lot.quantities[0].unit.is_some()
    }

    fn has_nominals(&self) -> bool {
        self.lot.quantities[0].nominal.is_some()
    }

    fn each(&self, cell: impl Fn(usize, &Quantity) -> Cell) -> Vec<Cell> {
        self.lot
            .quantities
            .iter()
            .enumerate()
            .map(|(place, own)| cell(place, own))
            .collect()
    }

    /// Each row as a label, its numbers, and the lens's place if it is one.
    fn labelled_rows(&mut self, corner: &str) -> Vec<(String, Vec<Cell>, Option<usize>)> {
        let lot = self.lot;
        let mut rows = vec![(
            corner.to_owned(),
            self.each(|_, own| self.heading(own)),
            None,
        )];
        if self.has_units_apart() {
            let label = pick(self.random, &["", "Unit"]);
            rows.push((
                label.into(),
                self.each(|_, own| text(own.unit.unwrap())),
                None,
            ));
        }
        if self.has_nominals() {
            let label = pick(self.random, &["Nominal", "Sollwert", "Target", "設計値"]);
            rows.push((
                label.into(),
                self.each(|_, own| self.number(own.nominal.unwrap(), own)),
                None,
            ));
            if self.random.bool() {
                rows.push((
                    "USL".into(),
                    self.each(|_, own| self.number(own.nominal.unwrap() + 30.0, own)),
                    None,
                ));
            }
        }
        let subtotal_after = self.random.usize(1..3 * lot.serials.len());
        for (place, serial) in lot.serials.iter().enumerate() {
            rows.push((
                serial.clone(),
                self.each(|at, own| self.number(lot.values[place][at], own)),
                Some(place),
            ));
            let is_last = place + 1 == lot.serials.len();
            let summaries = if is_last {
                self.random.usize(..3)
            } else {
                usize::from(place == subtotal_after)
            };
            for _ in 0..summaries {
                let (label, statistic) = pick(self.random, &SUMMARIES);
                let of = |at: usize| {
                    statistic(
                        &lot.values[..=place]
                            .iter()
                            .map(|lens| lens[at])
                            .collect::<Vec<_>>(),
                    )
                };
                // An unknown word among serials that are words too is a serial to any reader.
                if label != "Media" || lot.serials[0].contains(|c: char| c.is_ascii_digit()) {
                    rows.push((
                        label.into(),
                        self.each(|at, own| self.number(of(at), own)),
                        None,
                    ));
                }
            }
        }
        rows
    }

    fn row_per_lens(&mut self) -> Rows {
        let mut extras = EXTRAS.to_vec();
        self.random.shuffle(&mut extras);
        extras.truncate(self.random.usize(..4));
        let (before, after) = extras.split_at(self.random.usize(..=extras.len()));
        let corner = pick(self.random, &SERIAL_HEADINGS);

        let mut rows = Rows::new();
        for (index, (label, numbers, lens)) in self.labelled_rows(corner).into_iter().enumerate() {
            let extra = |(heading, cell): &Extra| match lens {
                Some(place) => text(cell(place)),
                None => text(if index == 0 { heading } else { "" }),
            };
            let row = before
                .iter()
                .map(extra)
                .chain([text(label)])
                .chain(numbers)
                .chain(after.iter().map(extra));
            rows.push(row.collect());
        }
        if self.random.u8(..5) == 0 {
            let place = self.random.usize(rows.len() - 1..=rows.len());
            let interruption = pick(self.random, &[&rows[0], &Vec::new()]).clone();
            rows.insert(place, interruption);
        }
        rows
    }

    fn column_per_lens(&mut self) -> Rows {
        let is_telling = self.lot.has_telling_names()
            && matches!(self.unit_place, UnitPlace::Square | UnitPlace::Round);
        let corners = ["Characteristic", "Parameter", "Merkmal", ""];
        let corner = pick(self.random, &corners[..if is_telling { 4 } else { 3 }]);
        let mut columns = self.labelled_rows(corner);
        if self.has_units_apart() {
            columns[1].0 = "Unit".into();
        }
        let labels = columns.iter().map(|(label, ..)| text(label)).collect();
        let row = |place: usize| {
            columns
                .iter()
                .map(|(_, cells, _)| cells[place].clone())
                .collect()
        };
        std::iter::once(labels)
            .chain((0..self.lot.quantities.len()).map(row))
            .collect()
    }

    fn row_per_value(&mut self) -> Rows {
        let lot = self.lot;
        let mut headings = vec![
            ("Characteristic", "Value"),
            ("Merkmal", "Istwert"),
            ("Feature", "Result"),
        ];
        if lot.quantities.len() > 1 {
            headings.extend([("Test", "Result"), ("What", "Size")]);
        }
        let (name, value) = pick(self.random, &headings);
        let mut header = vec![pick(self.random, &SERIAL_HEADINGS), name, value];
        header.extend(self.has_units_apart().then_some("Unit"));
        header.extend(self.has_nominals().then_some("Nominal"));

        let places = 0..lot.quantities.len();
        let mut order: Vec<_> = (0..lot.serials.len())
            .flat_map(|lens| places.clone().map(move |at| (lens, at)))
            .collect();
        if self.random.bool() {
            order.sort_by_key(|(_, at)| *at);
        }
        let mut rows = vec![header.into_iter().map(text).collect()];
        for (lens, at) in order {
            let own = &lot.quantities[at];
            let mut row = vec![
                text(&lot.serials[lens]),
                self.heading(own),
                self.number(lot.values[lens][at], own),
            ];
            row.extend(own.unit.filter(|_| self.has_units_apart()).map(text));
            row.extend(own.nominal.map(|nominal| self.number(nominal, own)));
            rows.push(row);
        }
        rows
    }
}
