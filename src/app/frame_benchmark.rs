//! Times frames of the Stock screen without a display.

use std::time::{Duration, Instant};

use super::action::Screen;
use super::settings::Settings;
use super::window::App;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::Source;
use crate::workflow::{ImportRequest, Station};

const FRAMES: usize = 501;

/// A frame has more shapes than this only once the plot has its points.
const SHAPES_WITH_THE_PLOT: usize = 900;

/// What one frame took, and what it drew.
struct DrawnFrame {
    time: Duration,
    shapes: usize,
}

/// The time to lay out and tessellate a 1280 x 720 frame with that many lenses in the table and the
/// plot.
pub fn median_frame(lenses: usize) -> Result<Duration> {
    let folder = tempfile::tempdir().map_err(Error::file(&std::env::temp_dir()))?;
    let station = Station::new(Some(folder.path().join("frames.sqlite")), None)?;
    let mut random = fastrand::Rng::with_seed(1);
    let rows: String = (0..lenses)
        .map(|lens| {
            format!(
                "L{lens:06},{:.4},{:.4},{:.4}\n",
                random.f64(),
                random.f64(),
                random.f64()
            )
        })
        .collect();
    let request = ImportRequest {
        product: "P".into(),
        position: "A".into(),
        batch: "1".into(),
        ..ImportRequest::default()
    };
    station.import(
        &[Source::new("lot.csv", format!("serial,x,y,z\n{rows}"))],
        &request,
        &Control::default(),
    )?;

    let ctx = egui::Context::default();
    let mut app = App::new(&ctx, station, Settings::default());
    app.state.screen = Screen::Stock;
    let mut frame = || {
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(
                egui::Pos2::ZERO,
                egui::vec2(1280.0, 720.0),
            )),
            ..Default::default()
        };
        let start = Instant::now();
        let mut output = ctx.run_ui(input, |ui| app.show(ui));
        output.textures_delta.clear();
        let shapes = output.shapes.len();
        std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
        DrawnFrame {
            time: start.elapsed(),
            shapes,
        }
    };
    // The plot's points are the last thing to arrive from the worker threads, and outnumber all
    // other shapes.
    while frame().shapes < SHAPES_WITH_THE_PLOT {
        std::thread::sleep(Duration::from_millis(20));
    }
    let mut times: Vec<_> = (0..FRAMES).map(|_| frame().time).collect();
    times.sort_unstable();
    Ok(times[FRAMES / 2])
}
