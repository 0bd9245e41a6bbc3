//! What a design comes to: its drawing, its own figures, and which measurement costs the most.

use std::sync::Arc;

use egui::{Ui, vec2};

use crate::app::theme::{colours, height, space, width};
use crate::app::widgets::{self, drawing, gauges};
use crate::control::Control;
use crate::error::Result;
use crate::export::designs;
use crate::model::design::{Drawing, Recipe};
use crate::model::problem::costs::{Cost, costs};
use crate::model::text::{figure, suffixed};
use crate::optics::Prescription;
use crate::workflow::{Designed, Station};

/// The drawing's share of the height.
const DRAWING_SHARE: f32 = 0.38;

/// All that an overview depends on, besides the stock.
#[derive(Clone, PartialEq)]
pub struct OverviewInputs {
    pub product: String,
    pub source: String,
    pub lens: Arc<Prescription>,
    pub recipe: Recipe,
}

/// The right half of the Design screen. Making one traces the lens.
pub struct Overview {
    inputs: OverviewInputs,
    pub designed: Designed,
    drawing: Option<Drawing>,
    costs: Vec<Cost>,
    /// Whether the costs are those of the product's lenses.
    has_stock: bool,
}

impl Overview {
    pub fn new(station: &Station, inputs: OverviewInputs, control: &Control) -> Result<Self> {
        let designed = Designed::new(&inputs.lens, &inputs.source, &inputs.recipe, control)?;
        let stock = station.stock_for_design(&inputs.product, &designed.definition, control);
        Ok(Self {
            drawing: designed.definition.drawing(),
            costs: costs(&designed.definition, stock.as_ref()),
            has_stock: stock.is_some(),
            designed,
            inputs,
        })
    }

    pub fn is_of(&self, lens: &Prescription) -> bool {
        *self.inputs.lens == *lens
    }

    pub fn show(&self, ui: &mut Ui) {
        if let Some(lens) = &self.drawing {
            let height = DRAWING_SHARE * ui.available_height();
            widgets::card(ui).show(ui, |ui| {
                drawing::lens(ui, vec2(ui.available_width(), height), lens, None)
            });
        }
        let Designed {
            definition,
            summary,
        } = &self.designed;
        widgets::hint(ui, &designs::figures(definition, summary).join(" "));
        widgets::section(ui, "Which measurement costs the most wavefront");
        let whose = if self.has_stock {
            "the lenses in stock"
        } else {
            "an ordinary shop, until all positions have lenses"
        };
        widgets::hint(
            ui,
            &format!(
                "Each error alone, unpaired and after adjustment, at its worst field point. The errors are those of {whose}."
            ),
        );
        self.cost_bars(ui);
    }

    fn cost_bars(&self, ui: &mut Ui) {
        let header = [
            ("Measurement", width::SHORT),
            ("RMS error", width::SHORT),
            ("Waves RMS", width::NUMBER),
        ];
        widgets::header_cells(ui, &header);
        let largest = self.costs.first().map_or(0.0, |cost| cost.waves);
        ui.spacing_mut().item_spacing.y = 0.0;
        widgets::rows(ui, "costs", self.costs.len(), |ui, index| {
            let cost = &self.costs[index];
            let name = format!("{} of {}", cost.quantity, cost.position);
            widgets::cell(ui, &name, width::SHORT);
            widgets::cell(ui, suffixed(figure(cost.error), cost.unit), width::SHORT);
            widgets::cell(ui, figure(cost.waves), width::NUMBER);
            let size = vec2(
                ui.available_width() - space::GAP,
                height::CONTROL - space::GAP,
            );
            let share = cost.waves / largest.max(f64::MIN_POSITIVE);
            gauges::bar(
                ui,
                size,
                &format!("Cost of {name}"),
                share,
                colours(ui).accent,
            );
        });
    }
}
