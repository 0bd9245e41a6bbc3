//! Build: the operator's screen. It reads at arm's length, and a scanner alone can drive it.

use std::collections::VecDeque;
use std::sync::Arc;

use egui::{Color32, RichText, Stroke, Ui, vec2};

use super::Screen;
use crate::app::dialogs::{Input, REASON};
use crate::app::session::Session;
use crate::app::tasks::{Query, Task};
use crate::app::theme::colours;
use crate::app::widgets::{self, Tone};
use crate::error::Error;
use crate::export::{commands, lists};
use crate::model::text::{ANGLE_NOTE, count, degrees, figure};
use crate::model::{RunState, SetState};
use crate::records::{RunId, RunSummary};
use crate::workflow::{Desk, LensAction, Order, Signal};

const BIG: f32 = 34.0;
const COLUMNS: [(&str, f32); 5] = [
    ("", 44.0),
    ("Position", 170.0),
    ("Serial", 400.0),
    ("Tray", 150.0),
    ("Turn to", 130.0),
];

#[derive(Default)]
pub struct BuildScreen {
    desk: Arc<Desk>,
    /// A scanner is faster than the inventory, so scans wait their turn.
    waiting: VecDeque<Order>,
    working: Task<Desk>,
    generation: u64,
    typed: String,
    runs: Query<(), Vec<RunSummary>>,
}

impl BuildScreen {
    pub fn open(&mut self, run: RunId) -> Screen {
        self.waiting.push_back(Order::Open(run));
        Screen::Build
    }

    pub fn poll(&mut self, session: &mut Session) {
        if let Some(desk) = self
            .working
            .poll()
            .and_then(|result| session.accept(result))
        {
            self.desk = desk.into();
        }
        if self.desk.bench.is_some()
            && std::mem::replace(&mut self.generation, session.generation()) != session.generation()
        {
            self.waiting.push_back(Order::Reload);
        }
        if !self.working.is_running()
            && let Some(order) = self.waiting.pop_front()
        {
            let desk = Arc::clone(&self.desk);
            session.start(&mut self.working, move |station, control| {
                Ok::<_, Error>(Desk::clone(&desk).obey(station, order, control))
            });
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let desk = Arc::clone(&self.desk);
        let title = desk.bench.as_ref().map_or("Build".into(), |bench| {
            let (run, built) = (
                &bench.run.summary,
                bench
                    .run
                    .sets
                    .iter()
                    .filter(|set| set.state == SetState::Assembled)
                    .count(),
            );
            format!(
                "{}: run {}, revision {}. {built} of {} built",
                run.product,
                run.id,
                run.revision,
                count(bench.run.sets.len(), "set")
            )
        });
        widgets::title_row(ui, &title, |ui| self.buttons(ui, session, &desk));
        self.scan_field(ui, session, &desk);
        signal(ui, desk.signal.as_ref());
        match (&desk.bench, &desk.repairs) {
            (None, _) => self.run_list(ui, session),
            (Some(_), Some(_)) => self.repairs(ui, &desk),
            (Some(_), None) => self.set(ui, session, &desk),
        }
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }

    fn buttons(&mut self, ui: &mut Ui, session: &mut Session, desk: &Desk) {
        let Some(bench) = &desk.bench else { return };
        let run = bench.run.summary.id;
        if ui.button("Other run").clicked() {
            self.waiting.push_back(Order::Close);
        }
        let last_built = desk.last_built.or(bench
            .run
            .sets
            .iter()
            .rfind(|set| set.state == SetState::Assembled)
            .map(|set| set.number));
        if let Some(last) = last_built
            && ui.button("Correct…").clicked()
        {
            let input = Input::Text {
                label: "The set's number",
                required: true,
            };
            session.question(
                "Correct a mistake",
                "Which set is marked as assembled, but is not?",
                "Next",
                input,
                &last.to_string(),
                move |session, typed| {
                    let Some(set) = session.accept(
                        typed
                            .trim()
                            .parse()
                            .map_err(|_| Error::Invalid(format!("{typed} is not a set's number"))),
                    ) else {
                        return;
                    };
                    let text = "The set goes back on the list, and the correction is logged.";
                    session.confirm(
                        &format!("Set {set} is not assembled?"),
                        text,
                        "Correct",
                        REASON,
                        move |station, reason| {
                            station.undo_assembly(run, set, reason).map(Into::into)
                        },
                    );
                },
            );
        }
        if bench.run.sets.iter().any(|set| !set.missing.is_empty())
            && desk.repairs.is_none()
            && ui.button("⚠ Repair").clicked()
        {
            self.waiting.push_back(Order::FindRepairs);
        }
        if bench.current.is_some() && ui.button("Skip set").clicked() {
            self.waiting.push_back(Order::Scan(commands::SKIP.into()));
        }
    }

    fn scan_field(&mut self, ui: &mut Ui, session: &Session, desk: &Desk) {
        let hint = match desk {
            Desk { bench: None, .. } => "Scan the run's barcode",
            Desk {
                dropped_next: true, ..
            } => "Scan the lens that was dropped",
            Desk {
                repairs: Some(_), ..
            } => "Scan \"Accept the repair\", or \"Skip this set\" to leave it for later",
            _ => "Scan a lens",
        };
        // The field keeps the focus through Enter and Tab, with which scanners end a scan, so no character is ever lost.
        let id = ui.scope_id().with("scan");
        if session.dialog.is_none()
            && ui.memory(|memory| memory.focused().is_none_or(|focused| focused == id))
        {
            for event in ui.input_mut(|input| {
                input
                    .events
                    .extract_if(.., |event| is_typing(event))
                    .collect::<Vec<_>>()
            }) {
                match event {
                    egui::Event::Text(text) | egui::Event::Paste(text) => self.typed += &text,
                    egui::Event::Key {
                        key: egui::Key::Backspace,
                        ..
                    } => _ = self.typed.pop(),
                    _ if self.typed.trim().is_empty() => {}
                    _ => self
                        .waiting
                        .push_back(Order::Scan(std::mem::take(&mut self.typed))),
                }
            }
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let keeps_tab = !self.typed.is_empty();
        let field = egui::TextEdit::singleline(&mut self.typed)
            .id(id)
            .font(egui::FontId::proportional(22.0))
            .hint_text(RichText::new(hint).size(22.0))
            .return_key(None);
        ui.add(
            field
                .lock_focus(keeps_tab)
                .desired_width(f32::INFINITY)
                .margin(6),
        )
        .accessible_name("Scan");
    }

    fn run_list(&mut self, ui: &mut Ui, session: &Session) {
        let Some(runs) = session.ask(&mut self.runs, (), |station, (), _| {
            station.runs_being_built()
        }) else {
            return self.runs.show_absence(ui);
        };
        if runs.is_empty() {
            return widgets::empty_state(
                ui,
                "Nothing to build",
                "A list appears here once an engineer has released it.",
                |_| {},
            );
        }
        widgets::scrolling(ui, "runs", |ui| {
            for run in runs.iter() {
                let text = format!(
                    "Run {}: {}, {}",
                    run.id,
                    run.product,
                    count(run.outcome.figures.sets, "set")
                );
                if ui
                    .add(
                        egui::Button::new(RichText::new(text).size(26.0))
                            .min_size(vec2(ui.available_width(), 54.0)),
                    )
                    .clicked()
                {
                    self.waiting.push_back(Order::Open(run.id));
                }
            }
        });
    }

    fn set(&mut self, ui: &mut Ui, session: &mut Session, desk: &Desk) {
        let Some(bench) = &desk.bench else { return };
        let (run, colours) = (&bench.run, colours(ui));
        let Some(index) = bench
            .current
            .filter(|_| run.summary.state == RunState::Released)
        else {
            let (title, text) = match run.summary.state {
                RunState::Released => ("The remaining sets need repair", "Choose Repair above."),
                RunState::Completed => ("This run is complete", "Scan the next run's barcode."),
                _ => ("This run was cancelled", "Do not build from its list."),
            };
            return widgets::empty_state(ui, title, text, |_| {});
        };
        let (problem, set) = (&run.plan.problem, &run.plan.solution.sets[index]);
        let changed = (run.sets[index].revision > 1)
            .then(|| format!("Changed in revision {}", run.sets[index].revision));
        let remarks: Vec<_> = lists::settings(problem, &problem.score(set))
            .into_iter()
            .chain(
                run.sets[index]
                    .order
                    .iter()
                    .map(|order| format!("Order {order}")),
            )
            .chain(changed)
            .collect();
        ui.horizontal(|ui| {
            ui.label(RichText::new(format!("Set {}", run.sets[index].number)).size(40.0));
            let scanned = format!(
                "{} of {} scanned",
                bench.scanned.iter().filter(|scanned| **scanned).count(),
                set.len()
            );
            ui.add(
                egui::Label::new(
                    RichText::new(format!(
                        "   {}",
                        [vec![scanned], remarks].concat().join("  ·  ")
                    ))
                    .size(22.0),
                )
                .wrap(),
            );
        });
        if problem.is_clocked() {
            widgets::hint(ui, ANGLE_NOTE);
        }
        widgets::header_cells(
            ui,
            &COLUMNS[..COLUMNS.len() - usize::from(!problem.is_clocked())],
        );
        let next = bench.scanned.iter().position(|scanned| !scanned);
        let is_new = ui.data_mut(|data| {
            let shown: &mut Option<_> = data.get_temp_mut_or_default(ui.scope_id().with("next"));
            shown.replace((index, next)) != Some((index, next))
        });
        widgets::scrolling(ui, "lenses", |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for (position, pick) in set.iter().enumerate() {
                let (lens, scanned) = (problem.lens(position, pick.lens), bench.scanned[position]);
                let angle = if problem.is_clocked() {
                    degrees(problem.angle(position, *pick))
                } else {
                    String::new()
                };
                let texts = [
                    if scanned { "✔" } else { "" }.into(),
                    problem.supplies[position].position.clone(),
                    lens.serial.clone(),
                    lens.tray_place(),
                    angle,
                ];
                let row = egui::Frame::new()
                    .fill(if next == Some(position) {
                        colours.selection
                    } else {
                        colours.card
                    })
                    .corner_radius(4)
                    .inner_margin(vec2(0.0, 3.0))
                    .show(ui, |ui| {
                        ui.horizontal(|ui| {
                            ui.set_min_width(ui.available_width());
                            for (text, (_, width)) in texts.into_iter().zip(COLUMNS) {
                                widgets::fitted_cell(
                                    ui,
                                    &text,
                                    width,
                                    BIG,
                                    if scanned { colours.good } else { colours.text },
                                );
                            }
                            if ui.button("Dropped…").clicked() {
                                scrap(
                                    session,
                                    &run.summary.product,
                                    problem.name(position, pick.lens).to_string(),
                                );
                            }
                        });
                    });
                if is_new && next == Some(position) {
                    row.response.scroll_to_me(Some(egui::Align::Center));
                }
            }
        });
    }

    fn repairs(&mut self, ui: &mut Ui, desk: &Desk) {
        let Some(repairs) = &desk.repairs else { return };
        ui.horizontal(|ui| {
            ui.label(
                RichText::new(format!("Set {} has lost {}", repairs.set, repairs.lost)).size(30.0),
            );
            ui.weak(format!(
                "Changed sets should score {} or better.",
                figure(repairs.limit)
            ));
            if ui.button("Later").clicked() {
                self.waiting.push_back(Order::Scan(commands::SKIP.into()));
            }
        });
        if !repairs.notes.is_empty() {
            widgets::banner(ui, Tone::Warning, &repairs.notes.join("\n"));
        }
        widgets::scrolling(ui, "repairs", |ui| {
            for (index, proposal) in repairs.proposals.iter().enumerate() {
                widgets::card(ui).show(ui, |ui| {
                    ui.set_width(ui.available_width());
                    ui.horizontal(|ui| {
                        if if index == 0 {
                            widgets::main_button(ui, "Accept", true)
                        } else {
                            ui.add_sized([104.0, 26.0], egui::Button::new("Use this"))
                                .clicked()
                        } {
                            self.waiting.push_back(Order::Repair(index));
                        }
                        ui.label(RichText::new(&proposal.title).size(if index == 0 {
                            24.0
                        } else {
                            17.0
                        }));
                    });
                    proposal.changes.iter().for_each(|change| {
                        _ = ui.label(RichText::new(change).size(if index == 0 {
                            18.0
                        } else {
                            14.0
                        }))
                    });
                });
            }
        });
    }
}

fn is_typing(event: &egui::Event) -> bool {
    use egui::{Event, Key};
    matches!(event, Event::Text(_) | Event::Paste(_))
        || matches!(event, Event::Key { key: Key::Enter | Key::Tab | Key::Backspace, pressed: true, modifiers, .. } if modifiers.is_none())
}

fn scrap(session: &mut Session, product: &str, lens: String) {
    let (product, title) = (product.to_owned(), format!("Scrap {lens}?"));
    session.question(
        &title,
        "The lens leaves its set, and you are offered replacements.",
        "Scrap",
        REASON,
        "Dropped",
        |session, reason| {
            session.act(move |station, _| {
                station
                    .change_lens(
                        station.find_lens(&lens, Some(&product))?.id,
                        LensAction::Scrap,
                        &reason,
                    )
                    .map(Into::into)
            });
        },
    );
}

/// The answer to the last scan. A wrong lens gets a solid, striped block with a word on it, so that colour is not needed.
fn signal(ui: &mut Ui, signal: Option<&Signal>) {
    let (tone, word, text) = match signal {
        None => return,
        Some(Signal::Fine(text)) => (Tone::Good, "", text),
        Some(Signal::Attention(text)) => (Tone::Warning, "", text),
        Some(Signal::Wrong(text)) => (Tone::Bad, "WRONG LENS", text),
        Some(Signal::Failed(text)) => (Tone::Bad, "NOT DONE", text),
    };
    if word.is_empty() {
        tone.frame(ui).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.label(RichText::new(format!("{} {text}", tone.sign())).size(22.0));
        });
        return;
    }
    let (yellow, black) = (Color32::from_rgb(0xF0, 0xE4, 0x42), Color32::BLACK);
    let block = egui::Frame::new()
        .fill(black)
        .inner_margin(egui::Margin {
            left: 16,
            right: 16,
            top: 20,
            bottom: 20,
        })
        .show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.label(
                RichText::new(format!("{} {word}", tone.sign()))
                    .size(46.0)
                    .color(yellow),
            );
            ui.label(
                RichText::new(widgets::in_window_words(text))
                    .size(24.0)
                    .color(Color32::WHITE),
            );
        });
    let whole = block.response.rect;
    for edge in [
        whole.with_max_y(whole.top() + 14.0),
        whole.with_min_y(whole.bottom() - 14.0),
    ] {
        let painter = ui.painter_at(edge);
        for stripe in 0..(edge.width() / 32.0) as usize + 2 {
            let foot = edge.left_bottom() + vec2(32.0 * stripe as f32 - 24.0, 6.0);
            painter.line_segment([foot, foot + vec2(26.0, -26.0)], Stroke::new(11.0, yellow));
        }
    }
}
