//! Mistakes in a random week, and the ways to put things right.

use super::truth::{self, Errors, Headings, Style, Terms};
use super::{Factory, Listed, World};
use crate::control::Control;
use crate::import::{Mapping, Source};
use crate::model::{LensState, SetState};
use crate::workflow::{ImportRequest, LensAction, Overrides, Service};

impl World {
    pub fn change_lens(&mut self, serial: &str, action: LensAction) {
        let errors = self.lenses[serial].errors();
        let is_this_measurement =
            |listed: &Listed| listed.serial == serial && listed.errors == errors;
        // The open set that the lens goes back into when it is freed.
        let mut waiting = None;
        for (id, run) in self.runs.iter().filter(|(_, run)| run.was_released) {
            for (number, set) in &run.sets {
                if set.state == SetState::Open && set.lenses.iter().any(is_this_measurement) {
                    waiting = Some((*id, *number));
                }
            }
        }
        let lens = self.lens(serial);
        lens.is_held_with_batch = false;
        (lens.barred, lens.holder) = match action {
            LensAction::Hold => (Some(LensState::OnHold), None),
            LensAction::Scrap => (Some(LensState::Scrapped), None),
            LensAction::Free => (None, waiting),
        };
    }
}

impl Factory<'_> {
    /// One lens or two.
    pub fn change_lenses(&mut self, action: LensAction) -> Option<()> {
        let mut lenses = Vec::new();
        for _ in 0..self.random.usize(1..=2) {
            // Mostly a reserved one, because that calls for a repair.
            let any_will_do = action == LensAction::Free || self.random.usize(..4) == 0;
            lenses.push(self.some_lens(|lens| {
                action.applies_to(lens.state) && (any_will_do || lens.set.is_some())
            })?);
        }
        let ids: Vec<_> = lenses.iter().map(|lens| lens.id).collect();
        self.shop.change_lenses(&ids, action, "test").unwrap();
        for lens in lenses {
            self.world.change_lens(&lens.serial, action);
        }
        Some(())
    }

    pub fn change_batch(&mut self) -> Option<()> {
        use LensState::{Available, OnHold, Reserved};
        let (action, states) = self.random.choice([
            (LensAction::Hold, &[Available, Reserved][..]),
            (LensAction::Scrap, &[Available, Reserved, OnHold]),
            (LensAction::Free, &[OnHold]),
        ])?;
        let mut stock = self.shop.stock(&self.world.product).unwrap();
        stock.retain(|lens| states.contains(&lens.state));
        stock.retain(|lens| {
            action != LensAction::Free || self.world.lenses[&lens.serial].is_held_with_batch
        });
        let one = self.random.choice(&stock)?;
        let product = self.shop.product(&self.world.product).unwrap();
        let batch = product.position(&one.position)?.batch(&one.batch).unwrap();
        self.shop.change_batch(batch.id, action, "test").unwrap();
        for lens in stock.iter().filter(|lens| lens.batch == one.batch) {
            self.world.change_lens(&lens.serial, action);
            self.world.lens(&lens.serial).is_held_with_batch = action == LensAction::Hold;
        }
        Some(())
    }

    /// Another lens's file, with its own nominal and units, goes into one of the positions or into
    /// a mistyped one, and is withdrawn at once. Nothing else may have changed afterwards.
    pub fn slip(&mut self) -> Option<()> {
        let victim = self.random.choice(&self.world.positions)?.clone();
        let position = self.random.choice([victim.name, "mistyped".into()])?;
        let terms = Terms::random(self.random, None);
        let lenses = [(
            format!("X{}", self.next_number()),
            Errors::random(self.random),
        )];
        let text = truth::file(
            &lenses,
            victim.nominal + 0.01,
            terms,
            Style::ActualsWithNominal,
            Headings::WithUnits,
        );
        let request = ImportRequest {
            product: self.world.product.clone(),
            position,
            batch: "slip".into(),
            mapping: Mapping {
                zernike: terms.convention.parse().ok(),
                ..Mapping::default()
            },
            ..ImportRequest::default()
        };
        let stored = self.shop.import(
            &[Source::new("slip.csv", text)],
            &request,
            &Control::default(),
        );
        self.shop
            .withdraw_import(stored.unwrap().import, "test")
            .unwrap();
        self.world.withdrawn_lenses += 1;
        Some(())
    }

    /// Refused just if a set holds one of its lenses, or rests on one of its measurements.
    pub fn withdraw(&mut self) -> Option<()> {
        let (batch, position) = self.random.choice(self.world.plain_batches.clone())?;
        let is_in_use = self.world.lenses.values().any(|lens| {
            let ends = [lens.measurements.first(), lens.measurements.last()];
            lens.holder.is_some() && ends.into_iter().flatten().any(|(own, _)| *own == batch)
        });
        let position = &self.world.positions[position].name;
        let outcome = self
            .shop
            .withdraw_batch(&self.world.product, position, &batch, "test");
        assert_eq!(outcome.is_err(), is_in_use, "{outcome:?}");
        outcome.ok()?;

        self.world.plain_batches.remove(&batch);
        let before = self.world.lenses.len();
        self.world
            .lenses
            .retain(|_, lens| lens.measurements[0].0 != batch);
        self.world.withdrawn_lenses += before - self.world.lenses.len();
        for lens in self.world.lenses.values_mut() {
            lens.measurements.retain(|(own, _)| *own != batch);
        }
        Some(())
    }

    pub fn rename(&mut self) -> Option<()> {
        let new = format!("name {}", self.next_number());
        let product = self.world.product.clone();
        let place = self.random.usize(..=self.world.positions.len());
        match self.world.positions.get_mut(place) {
            Some(position) => {
                self.shop
                    .rename(&product, Some(&position.name), &new, "")
                    .unwrap();
                position.name = new;
            }
            None => {
                self.shop.rename(&product, None, &new, "").unwrap();
                self.world.product = new;
            }
        }
        Some(())
    }

    /// While it is retired it is not paired, and everything else holds.
    pub fn retire_for_a_moment(&mut self) -> Option<()> {
        let product = &self.world.product;
        let place = self.random.usize(..=self.world.positions.len());
        let position = self.world.positions.get(place).map(|own| own.name.as_str());
        let batches = self
            .shop
            .product(product)
            .unwrap()
            .batches_named(&[])
            .unwrap();
        self.shop
            .set_service(product, position, Service::Retired, "test")
            .unwrap();
        if let Ok(problem) =
            self.shop
                .problem(product, &batches, Overrides::default(), &Control::default())
        {
            let retired = position.expect("a retired product is not paired");
            assert!(
                problem
                    .supplies
                    .iter()
                    .all(|supply| supply.position != retired)
            );
        }
        self.check("retirement");
        self.shop
            .set_service(product, position, Service::InUse, "test")
            .unwrap();
        Some(())
    }
}
