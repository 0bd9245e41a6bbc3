//! Solves, from stock or from an earlier plan.

use std::sync::Arc;

use crate::app::action::{Action, DefinitionEdit, PairSetup, Question, ResultsEdit, Solve};
use crate::app::results::{EntryNumber, Lineage, NewPlan};
use crate::control::Control;
use crate::error::Result;
use crate::model::ids::BatchId;
use crate::model::text::{count, listing};
use crate::model::{Definition, Held, Objective, Problem};
use crate::pairing::{self, Options, OutOfReach};
use crate::records::Plan;
use crate::workflow::{Amendment, Overrides, Station};

pub fn perform(
    product: String,
    solve: Solve,
    station: &Station,
    control: &Control,
) -> Result<Vec<Action>> {
    match solve {
        Solve::FromStock(setup) => {
            let overrides = Overrides::defined_as(setup.definition.clone());
            let problem = station.problem(&product, &setup.batches, overrides, control)?;
            let out_of_reach = pairing::out_of_reach(&problem, &setup.options);
            if !out_of_reach.is_empty() && !setup.is_warned {
                return Ok(vec![warning(product, setup, &out_of_reach).into()]);
            }
            let lineage = Lineage::Stock(setup.version);
            solve_each(
                product,
                lineage,
                &problem.into(),
                &setup.options,
                &setup.objectives,
                control,
            )
        }
        Solve::Again {
            entry,
            plan,
            objectives,
        } => solve_each(
            product,
            Lineage::SolvedFrom(entry),
            &plan.problem,
            &plan.options,
            &objectives,
            control,
        ),
        Solve::Amend {
            entry,
            plan,
            amendment,
        } => amend(product, entry, &plan, amendment, control),
    }
}

/// A mend with numbers is shown on Pair and not solved at once, because they are guesses.
fn warning(product: String, mut setup: Box<PairSetup>, out_of_reach: &[OutOfReach]) -> Question {
    const TITLE: &str = "These limits are out of reach";
    let (text, mends) = OutOfReach::sum_up(out_of_reach);
    let mut mended = setup.clone();
    setup.is_warned = true;
    let anyway = Action::Solve(product.clone(), Solve::FromStock(setup));
    if mends.is_empty() {
        return Question::new(TITLE, text, "Solve anyway", |_| anyway);
    }
    let label = DefinitionEdit::label_for(&mends);
    let mut mending = Vec::new();
    if mends.iter().all(|mend| mend.leaves_out) {
        mends
            .iter()
            .for_each(|mend| mend.apply(&mut mended.definition));
        mending.push(Action::Solve(product.clone(), Solve::FromStock(mended)));
    }
    mending.push(Action::EditDefinition(product, DefinitionEdit::Mend(mends)));
    let question = Question::new(TITLE, text, label, |answer| {
        if answer.is_alternative {
            anyway
        } else {
            Action::All(mending)
        }
    });
    question.with_alternative("Solve anyway")
}

/// Stop keeps the plans so far. An objective that fails does not take the others with it.
fn solve_each(
    product: String,
    lineage: Lineage,
    problem: &Arc<Problem>,
    options: &Options,
    objectives: &[Objective],
    control: &Control,
) -> Result<Vec<Action>> {
    let rules = options.rules.describe().len();
    let remark = if rules > 0 {
        count(rules, "rule")
    } else {
        String::new()
    };
    let mut plans = Vec::new();
    let mut failure = None;
    for objective in objectives {
        control.name_part(objective.word());
        match Plan::solve(
            Arc::clone(problem),
            options.for_objective(*objective),
            control,
        ) {
            Ok(plan) => plans.push(NewPlan {
                plan,
                remark: remark.clone(),
            }),
            Err(error) => failure = failure.or(Some(error)),
        }
        if control.stopped() {
            failure.take_if(|_| !plans.is_empty());
            break;
        }
    }
    let mut next = Vec::new();
    if !plans.is_empty() {
        next.push(Action::EditResults(
            product,
            ResultsEdit::Add(lineage, plans),
        ));
    }
    next.extend(failure.map(Action::Fail));
    Ok(next)
}

fn amend(
    product: String,
    entry: EntryNumber,
    plan: &Plan,
    amendment: Amendment,
    control: &Control,
) -> Result<Vec<Action>> {
    let advised = plan
        .solution
        .outcome
        .limiting
        .iter()
        .flat_map(|own| &own.removed);
    let (lineage, mut remark) = match &amendment {
        Amendment::Swap(..) => (Lineage::EditOf(entry), "swapped".into()),
        Amendment::TradeOff(_) => (Lineage::EditOf(entry), "traded off".into()),
        Amendment::Exclude(lens) => (
            Lineage::SolvedFrom(entry),
            format!("without {}", lens.serial),
        ),
        Amendment::Pin(_) => (Lineage::SolvedFrom(entry), "pinned".into()),
        Amendment::Unpin(_) => (Lineage::SolvedFrom(entry), "unpinned".into()),
        Amendment::FollowAdvice => {
            let serials = listing(advised.map(|lens| &lens.serial));
            (Lineage::SolvedFrom(entry), format!("without {serials}"))
        }
    };
    let is_swap = matches!(amendment, Amendment::Swap(..));
    let is_exclusion = matches!(amendment, Amendment::Exclude(_));
    control.name_part(plan.options.objective.word());
    let amended = plan.amended(amendment, control)?;
    let mut told = if is_swap {
        plan.score_changes(&amended)
    } else {
        Vec::new()
    };
    told.push("Ctrl+Z takes you back.".into());
    told.extend(is_exclusion.then(|| "A damaged lens belongs on hold, under Stock.".into()));
    let rules = amended.options.rules.describe().len();
    if rules > 1 {
        remark += &format!(" ({})", count(rules, "rule"));
    }
    let solved = NewPlan {
        plan: amended,
        remark,
    };
    Ok(vec![
        Action::EditResults(product, ResultsEdit::Add(lineage, vec![solved])),
        Action::Say(told.join(" ")),
    ])
}

/// Moves each target to the mean of the sets built at random, rounded as it is shown.
pub fn centre(
    product: String,
    definition: Definition,
    batches: &[BatchId],
    station: &Station,
    control: &Control,
) -> Result<Vec<Action>> {
    let overrides = Overrides {
        centre: true,
        ..Overrides::defined_as(definition.clone())
    };
    let mut centred = station.problem(&product, batches, overrides, control)?;
    for quantity in centred
        .quantities()
        .iter()
        .filter(|own| own.held != Held::AsRms)
    {
        let rounded = quantity
            .shown(quantity.target)
            .parse()
            .unwrap_or(quantity.target);
        centred
            .definition
            .component_mut(&quantity.name)
            .move_to(rounded);
    }
    let definition = Definition {
        components: centred.definition.components,
        ..definition
    };
    Ok(vec![
        Action::EditDefinition(product, DefinitionEdit::Replace(definition.into())),
        Action::Say("The targets and their limits have moved to the mean. They are no longer the drawing's.".into()),
    ])
}
