//! What happens in a week. Each action does it to the inventory and to the model.

use std::path::PathBuf;

use super::truth::{self, Errors, Headings, Limits, PRODUCT_WAVELENGTH, Style, Terms};
use super::{Factory, LensModel, Listed, RunModel, SetModel};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::strict::product_file;
use crate::import::{Mapping, Source};
use crate::model::ids::{RunId, SetNumber};
use crate::model::{LensRef, LensState, Objective, RunState, SetState, ValueKind};
use crate::pairing::Options;
use crate::records::{Plan, Run, Stocked};
use crate::workflow::{ImportRequest, KnownSerials, LensAction, Overrides};

/// `None` if the state of the factory does not allow it, in which case nothing has changed.
type Action = fn(&mut Factory) -> Option<()>;

/// Each action's name, and how often it is tried.
pub const ACTIONS: [(&str, usize, Action); 25] = [
    ("lot", 7, |factory| factory.new_lot()),
    ("new measurement", 2, |factory| factory.measure_again()),
    ("definition", 2, |factory| factory.define()),
    ("draft", 5, |factory| factory.solve()),
    ("release", 8, |factory| factory.release()),
    ("scan", 6, |factory| factory.scan()),
    ("scrap undone at the bench", 1, |factory| {
        factory.drop_and_undo()
    }),
    ("undo of an assembly", 1, |factory| factory.undo_assembly()),
    ("take-apart", 2, |factory| factory.take_apart()),
    ("labelling", 1, |factory| factory.choose_labelling()),
    ("final test", 3, |factory| factory.final_test()),
    ("slip and undo", 2, |factory| factory.slip()),
    ("withdrawal", 2, |factory| factory.withdraw()),
    ("rename", 2, |factory| factory.rename()),
    ("retirement", 1, |factory| factory.retire_for_a_moment()),
    ("change of a batch", 2, |factory| factory.change_batch()),
    ("allocation", 5, |factory| factory.allocate()),
    ("withdrawn allocation", 1, |factory| {
        factory.withdraw_allocation()
    }),
    ("hold", 3, |factory| factory.change_lenses(LensAction::Hold)),
    ("scrap", 3, |factory| {
        factory.change_lenses(LensAction::Scrap)
    }),
    ("free", 2, |factory| factory.change_lenses(LensAction::Free)),
    ("repair", 8, |factory| factory.repair()),
    ("cancel", 1, |factory| factory.cancel()),
    ("backup", 1, |factory| factory.back_up()),
    ("restore", 1, |factory| factory.restore()),
];

/// A refusal is an answer; any other error is a fault.
pub fn unless_refused<T>(result: Result<T>) -> Option<T> {
    match result {
        Err(Error::Refused(cause)) if !cause.contains("does not agree") => None,
        other => Some(other.unwrap()),
    }
}

impl Factory<'_> {
    pub fn open_for_business(&mut self) {
        if self.random.bool() {
            self.define();
        }
        for position in 0..self.world.positions.len() {
            self.lot_for(position);
        }
    }

    /// Carries out one action, and names it.
    pub fn step(&mut self) -> &'static str {
        let mut tickets = Vec::new();
        for (name, weight, action) in ACTIONS {
            tickets.extend(std::iter::repeat_n((name, action), weight));
        }
        loop {
            let (name, action) = self.random.choice(&tickets).unwrap();
            if action(self).is_some() {
                return name;
            }
        }
    }

    pub fn next_number(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }

    pub fn product_terms(&self) -> Option<Terms> {
        let defined = self.world.limits.as_ref().and_then(|limits| limits.terms);
        defined.or(self.world.first_terms)
    }

    pub fn some_lens(&mut self, fits: impl Fn(&Stocked) -> bool) -> Option<Stocked> {
        let mut stock = self.shop.stock(&self.world.product).unwrap();
        stock.retain(|lens| lens.state != LensState::Withdrawn && fits(lens));
        self.random.choice(stock)
    }

    pub fn some_run(&mut self, states: &[RunState]) -> Option<RunId> {
        let mut runs: Vec<_> = self.world.runs.keys().copied().collect();
        runs.retain(|id| states.contains(&self.shop.run_summary(*id).unwrap().state));
        self.random.choice(runs)
    }

    fn new_lot(&mut self) -> Option<()> {
        let position = self.random.usize(..self.world.positions.len());
        self.lot_for(position);
        Some(())
    }

    fn lot_for(&mut self, position: usize) {
        let name = ["A", "B", "C"][position];
        let serials =
            (0..self.random.usize(1..=5)).map(|_| format!("{name}{}", self.next_number()));
        let serials = serials.collect();
        self.measure(position, serials, KnownSerials::Refuse);
    }

    fn measure_again(&mut self) -> Option<()> {
        let lens =
            self.some_lens(|lens| matches!(lens.state, LensState::Available | LensState::OnHold))?;
        let position = self.world.lenses[&lens.serial].position;
        self.measure(position, vec![lens.serial], KnownSerials::Remeasure);
        Some(())
    }

    /// Until a nominal is stated, nothing could tell plain actual values from plain deviations.
    fn some_style(&mut self, position: usize) -> Style {
        let own = &self.world.positions[position];
        let is_actual = if own.nominal_is_stated {
            self.random.bool()
        } else {
            own.gives_actuals
        };
        match self.random.usize(..6) {
            0 => Style::ActualsWithNominal,
            1 => Style::DeviationsWithNominal,
            _ if is_actual => Style::PlainActuals,
            _ => Style::PlainDeviations,
        }
    }

    /// Terms for a file, and what the user and the file say of them.
    fn some_terms(&mut self) -> (Terms, Mapping, Headings) {
        if let Some(terms) = self.product_terms().filter(|_| self.random.usize(..4) == 0) {
            return (terms, Mapping::default(), Headings::Bare);
        }
        // The first import's waves become the product's, so they are of the product's wavelength.
        let is_first = self.world.first_terms.is_none();
        let own_wavelength = Some(546.1).filter(|_| !is_first && self.random.bool());
        let products_wavelength = self.world.limits.as_ref().map(|_| PRODUCT_WAVELENGTH);
        let terms = Terms::random(self.random, own_wavelength.or(products_wavelength));
        let mapping = Mapping {
            zernike: terms.convention.parse().ok(),
            wavelength_nm: own_wavelength,
            ..Mapping::default()
        };
        (terms, mapping, Headings::WithUnits)
    }

    fn measure(&mut self, position: usize, serials: Vec<String>, known_serials: KnownSerials) {
        let style = self.some_style(position);
        let (terms, mapping, headings) = self.some_terms();
        let batch = format!("lot {}", self.next_number());
        let mut lenses: Vec<_> = serials
            .into_iter()
            .map(|serial| (serial, Errors::random(self.random)))
            .collect();
        let own = &mut self.world.positions[position];
        if own.nominal_is_stated && self.random.usize(..20) == 0 {
            lenses[0].1.thickness = -0.4 * own.nominal;
            own.has_stray = true;
        }

        let text = truth::file(&lenses, own.nominal, terms, style, headings);
        let sources = [Source::new("lot.csv", text)];
        let mut request = ImportRequest {
            product: self.world.product.clone(),
            position: own.name.clone(),
            batch: batch.clone(),
            mapping,
            known_serials,
            ..ImportRequest::default()
        };
        let import =
            |request: &ImportRequest| self.shop.import(&sources, request, &Control::default());
        if let Err(question) = import(&request) {
            assert!(own.has_stray, "{question}");
            assert!(
                question.to_string().contains("no nominal is stated"),
                "{question}"
            );
            let is_actual = style == Style::PlainActuals;
            let kind = if is_actual {
                ValueKind::Actual
            } else {
                ValueKind::Deviation
            };
            request.mapping.values.insert("t".into(), kind);
            import(&request).unwrap();
        }

        let states_nominal = matches!(
            style,
            Style::ActualsWithNominal | Style::DeviationsWithNominal
        );
        let is_first_to_state = states_nominal && !own.nominal_is_stated;
        own.nominal_is_stated |= states_nominal;
        let is_first = self
            .world
            .lenses
            .values()
            .all(|lens| lens.position != position);
        if !is_first && !is_first_to_state {
            self.world.plain_batches.insert(batch.clone(), position);
        }
        self.world.first_terms.get_or_insert(terms);
        for (serial, errors) in lenses {
            let new = LensModel {
                position,
                measurements: Vec::new(),
                barred: None,
                is_held_with_batch: false,
                holder: None,
            };
            let lens = self.world.lenses.entry(serial).or_insert(new);
            lens.measurements.push((batch.clone(), errors));
        }
    }

    fn define(&mut self) -> Option<()> {
        let left_to_imports = self
            .world
            .first_terms
            .filter(|_| self.random.usize(..3) == 0);
        let terms =
            left_to_imports.unwrap_or_else(|| Terms::random(self.random, Some(PRODUCT_WAVELENGTH)));
        let room = Errors {
            thickness: 0.02 + 0.05 * self.random.f64(),
            wavefront: [30.0 + 40.0 * self.random.f64(); 3],
        };
        let positions = &self.world.positions;
        // A nominal in the definition says that plain values are actual ones.
        let can_take_nominal = |place: &usize| {
            positions
                .get(*place)
                .is_some_and(|own| own.nominal_is_stated || own.gives_actuals)
        };
        let limits = Limits {
            terms: left_to_imports.is_none().then_some(terms),
            tolerances: terms.values(room),
            factor: self.random.choice([1.0, -1.0, 2.5])?,
            steps: self.random.choice([1, 4, 8])?,
            nominal_of: Some(self.random.usize(..5)).filter(can_take_nominal),
        };
        let definition = product_file::parse("product", &limits.product_file(terms, positions));
        self.shop
            .define(&self.world.product, &definition.unwrap(), None, "")
            .unwrap();
        self.world.limits = Some(limits);
        Some(())
    }

    fn solve(&mut self) -> Option<()> {
        let mut available = |position: usize| {
            let name = self.world.positions[position].name.clone();
            self.some_lens(|lens| lens.position == name && lens.state == LensState::Available)
        };
        let pair = [available(0)?.serial, available(1)?.serial];
        let forbidden = Some(pair).filter(|_| self.random.bool());
        let mut options = Options {
            objective: self.random.choice([
                Objective::Minimax,
                Objective::Rms,
                Objective::Yield,
            ])?,
            sets: self.random.choice([None, Some(2), Some(3)])?,
            threads: Some(1),
            work: Some(vec![20; 200]),
            ..Options::default()
        };
        let names = forbidden
            .iter()
            .map(|pair| pair.each_ref().map(|serial| LensRef::typed(serial)));
        options.rules.forbid.extend(names);

        let control = Control::default();
        let batches = self
            .shop
            .product(&self.world.product)
            .unwrap()
            .batches_named(&[])
            .unwrap();
        let problem = unless_refused(self.shop.problem(
            &self.world.product,
            &batches,
            Overrides::default(),
            &control,
        ))?;
        let plan = unless_refused(Plan::solve(problem.into(), options, &control))?;
        let id = self.shop.save_draft(&self.world.product, &plan).unwrap();

        let limits = self.world.limits.clone().unwrap_or_default();
        let unsubtracted = self.world.positions.iter().enumerate().map(|(place, own)| {
            let is_known = own.nominal_is_stated || limits.nominal_of == Some(place);
            if own.gives_actuals && !is_known {
                own.nominal
            } else {
                0.0
            }
        });
        let run = self.shop.run(id).unwrap();
        let model = RunModel {
            was_released: false,
            unsubtracted: unsubtracted.collect(),
            terms: self.product_terms()?,
            sets: (0..run.sets.len())
                .map(|index| (SetNumber::of_place(index), self.as_of_today(&run, index)))
                .collect(),
            limits,
            forbidden,
        };
        self.world.runs.insert(id, model);
        Some(())
    }

    /// One lens of the listed set, with its newest measurement.
    fn lens_of_today(&self, run: &Run, index: usize, position: usize) -> Listed {
        let problem = &run.plan.problem;
        let pick = run.plan.solution.sets[index][position];
        let serial = problem.lens(position, pick.lens).serial.clone();
        Listed {
            errors: self.world.lenses[&serial].errors(),
            angle: problem.angle(position, pick),
            serial,
        }
    }

    fn as_of_today(&self, run: &Run, index: usize) -> SetModel {
        let positions = 0..self.world.positions.len();
        let lenses = positions.map(|position| self.lens_of_today(run, index, position));
        SetModel {
            state: SetState::Open,
            lenses: lenses.collect(),
            placed: None,
            label: None,
            excess: None,
        }
    }

    fn release(&mut self) -> Option<()> {
        let id = self.some_run(&[RunState::Draft])?;
        unless_refused(self.shop.release(id, ""))?;
        let run = self.world.runs.get_mut(&id).unwrap();
        run.was_released = true;
        for (number, set) in &run.sets {
            for listed in &set.lenses {
                let lens = self.world.lenses.get_mut(&listed.serial).unwrap();
                assert_eq!(
                    (lens.holder, lens.barred, lens.errors()),
                    (None, None, listed.errors)
                );
                lens.holder = Some((id, *number));
            }
        }
        Some(())
    }

    fn repair(&mut self) -> Option<()> {
        let id = self.some_run(&[RunState::Released])?;
        let before = self.shop.run(id).unwrap();
        let repairs = unless_refused(self.shop.repairs(id, None, None, &Control::default()))?;
        let passed_over = repairs
            .notes
            .iter()
            .find(|note| note.contains("passed over"));
        assert_eq!(passed_over, None, "every lot here can be converted");
        let broken = before.sets.iter().find(|set| set.number == repairs.set)?;
        let position = broken.missing[0];
        let proposal = self.random.choice(&repairs.proposals)?;
        self.shop.repair(&repairs, proposal, "").unwrap();

        // Only the sets that the proposal names may change, and only in that position.
        let after = self.shop.run(id).unwrap();
        let is_named = |number| {
            proposal
                .changes
                .iter()
                .any(|change| change.starts_with(&format!("Set {number}:")))
        };
        let changed: Vec<_> = after
            .sets
            .iter()
            .enumerate()
            .filter(|(_, set)| is_named(set.number))
            .collect();
        for (_, listed) in &changed {
            let leaving = self.world.set(id, listed.number).lenses[position]
                .serial
                .clone();
            // A lost lens may have been withdrawn, or gone into another set.
            if let Some(lens) = self.world.lenses.get_mut(&leaving) {
                lens.holder.take_if(|holder| *holder == (id, listed.number));
            }
        }
        for (index, listed) in changed {
            let lens = self.lens_of_today(&after, index, position);
            let taken = self.world.lens(&lens.serial);
            assert_eq!((taken.holder, taken.barred), (None, None));
            taken.holder = Some((id, listed.number));
            let set = self.world.set(id, listed.number);
            assert_eq!(set.state, SetState::Open);
            set.lenses[position] = lens;
        }
        if proposal.from_stock.is_none() {
            self.world.let_go(id, repairs.set);
            self.world
                .runs
                .get_mut(&id)
                .unwrap()
                .sets
                .remove(&repairs.set);
        }
        self.world.free_poor_sets(id);
        Some(())
    }

    fn cancel(&mut self) -> Option<()> {
        let id = self.some_run(&[RunState::Draft, RunState::Released])?;
        self.shop.cancel(id, "test").unwrap();
        for (number, set) in self.world.runs[&id].sets.clone() {
            if set.state == SetState::Open {
                self.world.give_up(id, number, SetState::Cancelled);
            }
        }
        Some(())
    }

    fn backup_path(&self, index: usize) -> PathBuf {
        self.shop.path.with_file_name(format!("backup {index}"))
    }

    fn back_up(&mut self) -> Option<()> {
        self.shop
            .backup(&self.backup_path(self.backups.len()), &Control::default())
            .unwrap();
        self.backups.push(self.world.clone());
        Some(())
    }

    fn restore(&mut self) -> Option<()> {
        let index = self.random.choice(0..self.backups.len())?;
        let backup = self.backup_path(index);
        self.shop
            .restore(&backup, None, "", &Control::default())
            .unwrap();
        self.world = self.backups[index].clone();
        Some(())
    }
}
