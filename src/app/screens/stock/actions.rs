//! What can be done with lenses, a batch, a position and the product. Each asks for a reason.

use egui::Ui;

use crate::app::action::{Change, Input, ProductOrPosition, Question, REASON, REMARK, Route};
use crate::app::session::Session;
use crate::app::widgets;
use crate::model::text::{count, listing};
use crate::records::{Batch, Product, Stocked, StockedPosition};
use crate::workflow::{LensAction, Service};

const LENS_ACTIONS: [(LensAction, &str); 3] = [
    (LensAction::Scrap, "Scrap"),
    (LensAction::Hold, "Put on hold"),
    (LensAction::Free, "Free"),
];

fn consequence(action: LensAction) -> &'static str {
    match action {
        LensAction::Hold | LensAction::Scrap => "A set that loses a lens will need repair.",
        LensAction::Free => {
            "A lens goes back into its set if that still waits for it, and otherwise to stock."
        }
    }
}

/// Which of a batch's lenses the action is for.
fn reach(action: LensAction) -> &'static str {
    match action {
        LensAction::Hold | LensAction::Scrap => "Lenses that are assembled stay so.",
        LensAction::Free => {
            "Lenses that are scrapped, or on hold for a reason of their own, stay so."
        }
    }
}

pub fn for_lenses(ui: &mut Ui, session: &Session, lenses: &[&Stocked]) {
    if lenses.is_empty() {
        ui.weak("Select lenses to trace, hold or scrap them.");
    }
    if let [only] = lenses
        && widgets::main_button(ui, &format!("Trace {}", only.serial))
    {
        session.send(Route::Trace(only.name()));
    }
    for (action, verb) in LENS_ACTIONS {
        let fitting = lenses.iter().filter(|lens| action.applies_to(lens.state));
        let label = match (fitting.clone().count(), lenses.len()) {
            (0, _) => continue,
            (_, 1) => format!("{verb}…"),
            (fitting, _) => format!("{verb} ({fitting})…"),
        };
        if !ui.button(label).clicked() {
            continue;
        }
        let ids: Vec<_> = fitting.clone().map(|lens| lens.id).collect();
        let which = match lenses {
            [only] => only.headline(),
            _ => format!("{}.", listing(fitting.map(|lens| &lens.serial))),
        };
        session.confirm(
            &format!("{verb}: {}?", count(ids.len(), "lens")),
            &format!("{which} {}", consequence(action)),
            verb,
            REASON,
            Change::Lenses(ids, action),
        );
    }
}

pub fn for_batch(
    ui: &mut Ui,
    session: &Session,
    product: &Product,
    position: &StockedPosition,
    batch: &Batch,
) {
    let subject = format!("batch {} of position {}", batch.name, position.name);
    for (action, verb) in LENS_ACTIONS.into_iter().rev() {
        if ui.button(format!("{verb}…")).clicked() {
            session.confirm(
                &format!("{verb}: {subject}?"),
                &format!("{} {}", reach(action), consequence(action)),
                verb,
                REASON,
                Change::Batch(batch.id, action),
            );
        }
    }
    ui.separator();
    if ui.button("Withdraw…").clicked() {
        let [product, position, batch] =
            [&product.name, &position.name, &batch.name].map(String::clone);
        session.confirm(
            &format!("Withdraw {subject}?"),
            "Do this if its import was a mistake. Its lenses are no longer paired, and its files can be \
             imported again, here or elsewhere.",
            "Withdraw",
            REASON,
            Change::WithdrawBatch { product, position, batch },
        );
    }
}

/// Renames, retires or reinstates the position, or without one the product.
pub fn for_name(
    ui: &mut Ui,
    session: &Session,
    product: &Product,
    position: Option<&StockedPosition>,
) {
    let (kind, name, is_retired) = match position {
        Some(position) => ("position", &position.name, position.is_retired),
        None => ("product", &product.name, product.is_retired),
    };
    let named = ProductOrPosition {
        product: product.name.clone(),
        position: position.map(|position| position.name.clone()),
    };
    if ui.button(format!("Rename the {kind}…")).clicked() {
        session.send(ask_for_name(
            format!("Rename {kind} {name}"),
            named.clone(),
            name,
        ));
    }
    let (service, verb, text) = if is_retired {
        (
            Service::InUse,
            "Reinstate",
            "It takes imports and is paired again.",
        )
    } else {
        let text = "It takes no more imports and is no longer paired. Its history stays, and \
                    released lists can still be built.";
        (Service::Retired, "Retire", text)
    };
    if ui.button(format!("{verb} the {kind}…")).clicked() {
        session.confirm(
            &format!("{verb} {kind} {name}?"),
            text,
            verb,
            REASON,
            Change::SetService(named, service),
        );
    }
}

fn ask_for_name(title: String, named: ProductOrPosition, present: &str) -> Question {
    let input = Input::Text {
        label: "New name",
        required: true,
    };
    let question = Question::new(title.clone(), "", "Next", move |answer| {
        let title = format!("{title} to {}?", answer.typed.trim());
        let text = "Earlier lists keep their positions' names, and their barcodes keep working.";
        Question::confirm(
            &title,
            text,
            "Rename",
            REMARK,
            Change::Rename(named, answer.typed),
        )
        .into()
    });
    question.asking(input).proposing(present)
}
