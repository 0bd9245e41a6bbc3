//! The progress bar, and Ctrl-C.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::control::Control;
use crate::model::text::figure;

/// Work that is quicker than this shows no bar.
const FIRST_DRAWN: Duration = Duration::from_millis(400);
const REDRAWN: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;
/// What shells report of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Makes Ctrl-C act as Stop. A second one ends the program.
pub fn stop_on_ctrl_c(control: Arc<Control>) {
    // Only the first call installs its handler, and without one Ctrl-C still ends the program.
    _ = ctrlc::set_handler(move || {
        if control.stopped() {
            std::process::exit(INTERRUPTED);
        }
        control.stop();
    });
}

/// Does the work, with a bar if standard error is a terminal.
pub fn with_bar<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (finished, waiting) = channel();
    std::thread::scope(|scope| {
        scope.spawn(move || draw_until_closed(&waiting, control));
        let result = work();
        drop(finished);
        result
    })
}

fn draw_until_closed(channel: &Receiver<()>, control: &Control) {
    let stays_open_for = |wait| channel.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !stays_open_for(FIRST_DRAWN) {
        return;
    }
    let bar = ProgressBar::new(BAR_STEPS);
    draw(&bar, control);
    while stays_open_for(REDRAWN) {
        draw(&bar, control);
    }
    bar.finish_and_clear();
}

fn draw(bar: &ProgressBar, control: &Control) {
    let status = control.status();
    let template = if status.fraction.is_some() {
        "{prefix} [{bar:30}] {elapsed} {msg}"
    } else {
        "{prefix} {spinner} {elapsed} {msg}"
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    bar.set_prefix(status.phase);
    let best = status.history.last().map(|[_, value]| figure(*value));
    let message = best.map(|best| format!("best {best} (Ctrl-C keeps it)"));
    bar.set_message(message.unwrap_or_default());
    bar.set_position((BAR_STEPS as f32 * status.fraction.unwrap_or(0.0)) as u64);
    bar.tick();
}
