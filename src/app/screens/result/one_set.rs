//! One set: how its lenses' errors add up, and changing it by hand.

use egui::Ui;
use egui_plot::{Bar, BarChart};

use super::Shown;
use crate::app::session::{Route, Session};
use crate::app::theme::{SERIES, colours};
use crate::app::widgets::{self, plots};
use crate::export::{rms, sets};
use crate::model::text::figure;
use crate::model::{LensRef, PinnedLens};

/// With more positions than colours, the lenses are drawn as one cloud.
const MOST_NAMED: usize = SERIES.len();

#[derive(Default)]
pub struct OneSet {
    swap_with: String,
}

impl OneSet {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, shown: &Shown, index: usize) {
        let (problem, set) = (&shown.plan.problem, &shown.plan.solution.sets[index]);
        let score = problem.score(set);
        let remarks = rms::summary(problem, &score)
            .into_iter()
            .chain(sets::settings(problem, &score));
        let remarks: String = remarks.map(|remark| format!(" {remark}.")).collect();
        ui.label(format!(
            "Set {}: score {}, from {}.{remarks}",
            shown.list().number(index),
            figure(score.score),
            problem.name_of(score.worst())
        ));
        if shown.is_changeable() {
            ui.horizontal(|ui| self.changes(ui, session, shown, index));
        }
        let (limits, colours) = (&problem.system.limits, colours(ui));
        let names = problem.deviation_names();
        let bars = (0..)
            .zip(score.all_deviations())
            .zip(&names)
            .map(|((x, deviation), name)| Bar::new(f64::from(x), deviation).width(0.7).name(name));
        let combined = BarChart::new("Combined", bars.collect())
            .color(colours.text)
            .element_formatter(Box::new(|bar, _| {
                format!("{}: {}", bar.name, figure(bar.value))
            }));
        let lens = |position: usize| {
            let (error, offset) = (
                problem.error(position, set[position]),
                0.6 * ((position as f64 + 0.5) / set.len() as f64 - 0.5),
            );
            error
                .into_iter()
                .zip(limits)
                .zip(0..)
                .map(move |((error, limit), x)| [f64::from(x) + offset, error / limit.scale()])
        };
        let lines = [plots::limit_line(ui, 1.0), plots::limit_line(ui, -1.0)];
        let plot = plots::named_x(
            plots::plot(
                &format!("one set {}", names.len()),
                "Component",
                "Error [tolerances]",
            ),
            &names,
        );
        // The legend gets a strip of its own beside the data.
        plot.legend(egui_plot::Legend::default().follow_insertion_order(true))
            .include_x(1.27 * names.len() as f64 - 0.5)
            .show(ui, |plot| {
                plot.bar_chart(combined);
                if set.len() > MOST_NAMED {
                    plot.points(plots::dots(
                        "Its lenses",
                        &plots::thinned((0..set.len()).flat_map(lens).collect()),
                        SERIES[0],
                    ));
                }
                for (position, colour) in (0..set.len())
                    .zip(SERIES)
                    .filter(|_| set.len() <= MOST_NAMED)
                {
                    let shape = egui_plot::MarkerShape::all()
                        .nth(position)
                        .filter(|_| position < 3)
                        .unwrap_or(
                            [
                                egui_plot::MarkerShape::Up,
                                egui_plot::MarkerShape::Down,
                                egui_plot::MarkerShape::Left,
                            ][position % 3],
                        );
                    let dots = plots::dots(
                        &problem.lens(position, set[position].lens).serial,
                        &lens(position).collect::<Vec<_>>(),
                        colour,
                    );
                    plot.points(
                        dots.shape(shape)
                            .radius(if names.len() < 40 { 4.5 } else { 2.0 }),
                    );
                }
                lines.into_iter().for_each(|line| plot.hline(line));
            });
    }

    fn changes(&mut self, ui: &mut Ui, session: &mut Session, shown: &Shown, index: usize) {
        let (plan, set) = (&shown.plan, &shown.plan.solution.sets[index]);
        let field = widgets::text_field(
            ui,
            "Lens to swap in",
            &mut self.swap_with,
            "serial of another lens",
            160.0,
        );
        if (ui.button("Swap in").clicked() || widgets::entered(ui, &field))
            && !self.swap_with.trim().is_empty()
        {
            let own = plan.problem.name(0, set[0].lens);
            let other = LensRef::typed(&self.swap_with);
            let in_its_position =
                |(position, _): (usize, usize)| plan.problem.name(position, set[position].lens);
            let swapped = plan.swapped(
                &plan.problem.find(&other).map_or(own, in_its_position),
                &other,
            );
            session.error = None;
            if let Some(swapped) = session.accept(swapped) {
                (session.message, self.swap_with) =
                    (plan.score_changes(&swapped).join(" "), String::new());
                session.go(Route::Plan(shown.product.clone(), Box::new(swapped)));
            }
        }
        let pinned = |(position, pick): (usize, &crate::model::Pick)| PinnedLens {
            lens: plan.problem.name(position, pick.lens),
            angle: plan.problem.angle(position, *pick),
        };
        let pin: Vec<_> = set.iter().enumerate().map(pinned).collect();
        if plan.options.rules.pins.contains(&pin) {
            ui.weak("This set is pinned.");
        } else if ui.button("Pin this set and solve the rest again").clicked() {
            session.product_name = Some(shown.product.clone());
            session.go(Route::Pin(plan.options.clone(), pin));
        }
    }
}
