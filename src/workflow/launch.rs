//! What the command line hands to the window, which it does not otherwise know.

use std::path::PathBuf;

use crate::model::choices::words;

words! {
    /// The graphics system that draws the window.
    Renderer {
        Wgpu = "wgpu",
        Glow = "glow",
    }
}

/// What the command line asks of the window.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub struct Launch {
    pub db: Option<PathBuf>,
    pub operator: Option<String>,
    pub station: Option<String>,
    pub renderer: Option<Renderer>,
    /// Work on a scratch inventory that holds the samples.
    pub demo: bool,
}
