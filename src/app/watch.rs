//! Noticing what other stations do to the inventory.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use crate::records::Event;
use crate::workflow::Station;

/// How often to look.
const PERIOD: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 2 });

/// What has been noticed. The thread that looks ends when this is dropped.
#[derive(Default)]
pub struct Watch {
    generation: AtomicU64,
    was_restored: AtomicBool,
}

impl Watch {
    pub fn start(ctx: egui::Context, station: Station) -> Arc<Self> {
        let watch = Arc::new(Self::default());
        let shared = Arc::downgrade(&watch);
        // Without this thread the window still works; it only needs Refresh to see others' changes.
        _ = std::thread::Builder::new()
            .name("watch".into())
            .spawn(move || keep_looking(&shared, &ctx, &station));
        watch
    }

    /// Counts the changes noticed so far.
    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::Relaxed)
    }

    pub fn count_a_change(&self) {
        self.generation.fetch_add(1, Ordering::Relaxed);
    }

    /// True once after the log has lost events that this window had seen.
    pub fn take_restored(&self) -> bool {
        self.was_restored.swap(false, Ordering::Relaxed)
    }
}

fn keep_looking(watch: &Weak<Watch>, ctx: &egui::Context, station: &Station) {
    let mut seen = Event::default();
    loop {
        let found = station.head_since(&seen);
        let Some(watch) = watch.upgrade() else { return };
        if let Ok(log) = found
            && log.head != seen
        {
            seen = log.head;
            watch
                .was_restored
                .fetch_or(!log.continues, Ordering::Relaxed);
            watch.count_a_change();
            ctx.request_repaint();
        }
        drop(watch);
        std::thread::sleep(PERIOD);
    }
}
