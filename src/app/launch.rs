//! Opening the window, with whichever graphics system works.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::settings::Settings;
use super::window::App;
use crate::error::{Error, Result, refuse};
use crate::workflow::jobs::log;
use crate::workflow::{Launch, Renderer, Station, data_folder};

const COMMAND_LINE: &str = "Everything can also be done on the command line: see lenspair --help";

/// Shows the window until it is closed.
pub fn open(launch: Launch) -> Result<()> {
    if lacks_a_display() {
        refuse!("there is no display to open the window on. {COMMAND_LINE}");
    }
    if restarted_without_console() {
        return Ok(());
    }
    log_panics();
    show(launch).inspect_err(tell_without_console)
}

/// Each graphics system is tried in turn.
fn show(launch: Launch) -> Result<()> {
    let settings = Settings::load();
    // Deleted when this function returns.
    let scratch = launch.demo.then(tempfile::tempdir).transpose();
    let scratch = scratch.map_err(Error::file(&std::env::temp_dir()))?;
    let path = match &scratch {
        Some(folder) => Some(folder.path().join("demo.sqlite")),
        None => launch.db.or_else(|| settings.recent.first().cloned()),
    };
    let station = Station::new(path, launch.operator.or(settings.operator.clone()))?;
    let station = station.named(launch.station.as_deref());
    let renderers = match (launch.renderer, settings.renderer) {
        (Some(only), _) => vec![only],
        (None, Some(Renderer::Glow)) => vec![Renderer::Glow, Renderer::Wgpu],
        (None, _) => vec![Renderer::Wgpu, Renderer::Glow],
    };
    let mut failures = Vec::new();
    for renderer in renderers {
        let has_started = Cell::new(false);
        let Err(cause) = run(renderer, |ctx| {
            has_started.set(true);
            let create = if launch.demo { App::demo } else { App::new };
            create(ctx, station.clone(), settings.clone())
        }) else {
            return Ok(());
        };
        log(&format!("the window failed with {renderer}: {cause}"));
        // The libraries put their own names and source lines in front; those are for the log.
        let short_cause = cause.rsplit(": ").next().unwrap_or(&cause);
        failures.push(format!("{renderer}: {short_cause}"));
        // A window that has been in use must not come back empty with another renderer.
        if has_started.get() {
            break;
        }
    }
    refuse!(
        "the window could not be shown ({}). Check the display and the graphics driver, or try --renderer. {COMMAND_LINE}",
        failures.join("; ")
    )
}

fn lacks_a_display() -> bool {
    let is_unset = |name: &str| std::env::var_os(name).is_none_or(|value| value.is_empty());
    cfg!(all(unix, not(target_os = "macos"))) && is_unset("DISPLAY") && is_unset("WAYLAND_DISPLAY")
}

fn log_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        log(&panic.to_string());
        report(panic);
    }));
}

/// Returns when the window is closed, or with the cause if it fails.
fn run(renderer: Renderer, app: impl FnOnce(&egui::Context) -> App) -> Result<(), String> {
    let create: eframe::AppCreator = Box::new(|context| Ok(Box::new(app(&context.egui_ctx))));
    let window = AssertUnwindSafe(|| eframe::run_native("lenspair", options(renderer), create));
    match catch_unwind(window) {
        Ok(closed) => closed.map_err(|error| error.to_string()),
        Err(_) => Err("it stopped unexpectedly".into()),
    }
}

/// On Windows there is no console to print the error to, so it also gets a box.
fn tell_without_console(error: &Error) {
    if cfg!(windows) {
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("lenspair")
            .set_description(format!("lenspair has stopped: {error}"))
            .show();
    }
}

fn options(renderer: Renderer) -> eframe::NativeOptions {
    let mut viewport = egui::ViewportBuilder::default()
        .with_app_id("lenspair")
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([640.0, 360.0])
        .with_drag_and_drop(true);
    if let Ok(icon) =
        eframe::icon_data::from_png_bytes(include_bytes!("../../resources/lenspair.png"))
    {
        viewport = viewport.with_icon(icon);
    }
    let renderer = if renderer == Renderer::Glow {
        eframe::Renderer::Glow
    } else {
        eframe::Renderer::Wgpu
    };
    eframe::NativeOptions {
        viewport,
        renderer,
        persistence_path: data_folder().map(|folder| folder.join("window.ron")),
        ..Default::default()
    }
}

/// The program is a console program, so that the command line prints and scripts wait for it. For
/// the window it starts itself again without a console, and the first process, with any console
/// that Windows made for it, ends.
#[cfg(windows)]
fn restarted_without_console() -> bool {
    use std::os::windows::process::CommandExt;
    use std::process::{Command, Stdio};
    const DETACHED_PROCESS: u32 = 0x8;
    const MARK: &str = "LENSPAIR_DETACHED";
    let restart = |program| {
        let mut command = Command::new(program);
        command
            .args(std::env::args_os().skip(1))
            .env(MARK, "1")
            .creation_flags(DETACHED_PROCESS);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
    };
    std::env::var_os(MARK).is_none() && std::env::current_exe().and_then(restart).is_ok()
}

#[cfg(not(windows))]
fn restarted_without_console() -> bool {
    false
}
