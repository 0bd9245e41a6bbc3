//! The bench in a random week, and what happens to sets once they are built.

use super::Factory;
use super::checks::assert_same_score;
use crate::control::Control;
use crate::import::Source;
use crate::model::ids::{RunId, SetNumber};
use crate::model::{Labelling, LensState, RunState, SetState};
use crate::workflow::{Desk, Request, Signal, TestRequest};

impl Factory<'_> {
    fn close(&self, mut desk: Desk) {
        desk.handle(&self.shop, Request::Close, &Control::default());
    }

    /// A desk on some run, and the run and number of the set that it has in hand.
    fn some_desk(&mut self) -> Option<(Desk, RunId, SetNumber)> {
        let id = self.some_run(&[RunState::Released])?;
        let desk = self.shop.desk(id);
        let number = desk.in_hand()?.number;
        Some((desk, id, number))
    }

    /// Builds a set while another station has the run open, with a wrong lens and a restart on the
    /// way.
    pub fn scan(&mut self) -> Option<()> {
        let (mut desk, id, number) = self.some_desk()?;
        let other = self.shop.desk(id);
        assert_ne!(other.in_hand().map(|card| card.number), Some(number));
        self.close(other);

        let mut lenses = self.world.set(id, number).lenses.clone();
        self.random.shuffle(&mut lenses);
        if let Some(wrong) = self.some_lens(|lens| lens.set != Some((id, number))) {
            desk = self.shop.scans(desk, &[&wrong.serial]);
            assert!(
                matches!(desk.signal, Some(Signal::Wrong(_))),
                "{:?}",
                desk.signal
            );
        }
        for lens in &lenses {
            if self.random.usize(..4) == 0 {
                drop(desk);
                desk = self.shop.desk(id);
            }
            let forms = [
                lens.serial.clone(),
                lens.serial.to_lowercase(),
                format!("]C0{}", lens.serial),
            ];
            desk = self.shop.scans(desk, &[&self.random.choice(forms)?]);
        }
        assert_eq!(desk.built, [number], "{:?}", desk.signal);

        let mut label = self.world.has_pattern.then(|| format!("{id}.{number}"));
        if self.random.usize(..3) == 0 {
            let scanned = format!("housing {}", self.next_number());
            desk = self.shop.scans(desk, &["LP-LABEL", &scanned]);
            label = Some(scanned);
        }
        self.close(desk);
        let set = self.world.set(id, number);
        set.state = SetState::Assembled;
        set.label = label;
        Some(())
    }

    /// Leaves everything as it was.
    pub fn drop_and_undo(&mut self) -> Option<()> {
        let (desk, id, number) = self.some_desk()?;
        let serial = self
            .random
            .choice(&self.world.set(id, number).lenses)?
            .serial
            .clone();
        let desk = self.shop.scans(desk, &["LP-DROPPED", &serial]);
        assert_eq!(self.shop.state(&serial), LensState::Scrapped);
        self.close(self.shop.scans(desk, &["LP-UNDO"]));
        Some(())
    }

    pub fn choose_labelling(&mut self) -> Option<()> {
        self.world.has_pattern ^= true;
        let rule = match self.world.has_pattern {
            true => Labelling::pattern("{run}.{set}").unwrap(),
            false => Labelling::None,
        };
        self.shop
            .set_labelling(&self.world.product, &rule, "")
            .unwrap();
        Some(())
    }

    fn some_built_set(&mut self) -> Option<(RunId, SetNumber)> {
        let mut built = Vec::new();
        for (id, run) in &self.world.runs {
            let assembled = run
                .sets
                .iter()
                .filter(|(_, set)| set.state == SetState::Assembled);
            built.extend(assembled.map(|(number, _)| (*id, *number)));
        }
        self.random.choice(built)
    }

    pub fn undo_assembly(&mut self) -> Option<()> {
        let (id, number) = self.some_built_set()?;
        self.shop.undo_assembly(id, number, "test").unwrap();
        let set = self.world.set(id, number);
        set.state = SetState::Open;
        set.label = None;
        set.excess = None;
        if self.shop.run_summary(id).unwrap().state == RunState::Cancelled {
            self.world.give_up(id, number, SetState::Cancelled);
        }
        Some(())
    }

    pub fn take_apart(&mut self) -> Option<()> {
        let (id, number) = self.some_built_set()?;
        self.shop.take_apart(id, number, "test").unwrap();
        for serial in self.world.give_up(id, number, SetState::TakenApart) {
            self.world.lens(&serial).barred = Some(LensState::OnHold);
        }
        Some(())
    }

    /// The tester gives the thickness in µm, whatever the run's unit is.
    pub fn final_test(&mut self) -> Option<()> {
        let (id, number) = self.some_built_set()?;
        let run = &self.world.runs[&id];
        let set = &run.sets[&number];
        let excess = 0.01 * self.random.f64();
        let millimetres = run.errors(&set.lenses)[0] * run.terms.thickness.size + excess;
        let name = set.label.clone().unwrap_or(format!("{id}/{number}"));
        let file = Source::new(
            "final.csv",
            format!("assembly,t [um]\n{name},{:?}\n", 1e3 * millimetres),
        );
        let request = TestRequest {
            product: self.world.product.clone(),
            ..TestRequest::default()
        };
        self.shop
            .import_final_tests(&[file], &request, &Control::default())
            .unwrap();
        self.world.set(id, number).excess = Some(excess);
        Some(())
    }

    pub fn check_final_tests(&self, context: &str) {
        let comparison = self
            .shop
            .compare_final_tests(&self.world.product, None)
            .unwrap();
        let points: Vec<_> = comparison
            .components
            .iter()
            .flat_map(|own| &own.points)
            .collect();
        let sets = self.world.runs.values().flat_map(|run| run.sets.values());
        assert_eq!(
            points.len(),
            sets.filter_map(|set| set.excess).count(),
            "{context}"
        );
        for point in points {
            let run = &self.world.runs[&point.run];
            let set = &run.sets[&point.set];
            let predicted = run.errors(&set.lenses)[0];
            assert_same_score(point.predicted, predicted, context);
            assert_same_score(
                point.measured,
                predicted + set.excess.unwrap() / run.terms.thickness.size,
                context,
            );
        }
    }
}
