//! The orders as they are typed or imported.

use egui::Ui;

use crate::app::action::{Action, Opening};
use crate::app::session::Session;
use crate::app::theme::width;
use crate::app::widgets::{self, number_field, required_number};
use crate::import::strict::orders::Orders;
use crate::model::orders::Order;
use crate::model::text::count;

const NAME: f32 = width::WIDE;
const FIELD: f32 = width::LABEL;
const FIRST_CAPACITY: f64 = 10.0;

pub fn show(ui: &mut Ui, session: &Session, orders: &mut Orders) {
    widgets::hint(
        ui,
        "A set's load is the base load plus the load per score times its score. With a base \
         load of 1, the capacity counts pieces. Sets that already have an order are not \
         offered again, and what an order of this product has been given before counts \
         against its capacity.",
    );
    ui.horizontal(|ui| buttons(ui, session, orders));
    if orders.orders.is_empty() {
        return widgets::empty_state(
            ui,
            "No orders yet",
            "Add one, or import them from a table.",
            |_| {},
        );
    }
    let fields = [
        "Capacity",
        "Value per set",
        "Worst score",
        "Base load",
        "Load per score",
    ];
    let header: Vec<_> = std::iter::once(("Order", NAME))
        .chain(fields.map(|name| (name, FIELD)))
        .collect();
    widgets::header_cells(ui, &header);
    let by_formula = orders.stated.is_empty();
    let mut removed = None;
    widgets::rows(ui, "orders", orders.orders.len(), |ui, index| {
        row(ui, &mut orders.orders[index], index + 1, by_formula);
        if ui.button("Remove").clicked() {
            removed = Some(index);
        }
    });
    if let Some(index) = removed {
        orders.orders.remove(index);
    }
}

fn buttons(ui: &mut Ui, session: &Session, orders: &mut Orders) {
    if ui.button("Add an order").clicked() {
        orders.orders.push(Order {
            name: format!("Order {}", orders.orders.len() + 1),
            capacity: FIRST_CAPACITY,
            ..Order::default()
        });
    }
    if ui.button("Import orders…").clicked() {
        session.send(Action::Open(Opening::Orders));
    }
    if !orders.stated.is_empty() {
        ui.label(format!(
            "Values and loads come from {}.",
            count(orders.stated.len(), "imported row")
        ));
        if ui.button("Forget them").clicked() {
            orders.stated.clear();
        }
    }
}

fn row(ui: &mut Ui, order: &mut Order, number: usize, by_formula: bool) {
    let required = |ui: &mut Ui, name: &str, value: &mut f64| {
        required_number(ui, &format!("{name} {number}"), value, FIELD)
    };
    widgets::text_field(ui, &format!("Order {number}"), &mut order.name, "", NAME);
    required(ui, "Capacity", &mut order.capacity);
    ui.add_enabled_ui(by_formula, |ui| {
        required(ui, "Value per set", &mut order.value)
    });
    number_field(
        ui,
        &format!("Worst score {number}"),
        &mut order.worst_score,
        "any",
        FIELD,
    );
    ui.add_enabled_ui(by_formula, |ui| {
        required(ui, "Base load", &mut order.base_load);
        required(ui, "Load per score", &mut order.load_per_score);
    });
}
