//! Telling a scanner's keystrokes from a person's, before any control sees them.
//!
//! A scan is a burst of characters that ends in Enter or Tab. Text is therefore held back for a
//! moment, too short to notice, until it is clear whether such an end follows.

use egui::{Event, Key};

/// In seconds. A scanner sends its next key sooner than this, and a person does not.
const PAUSE: f64 = 0.05;

/// Text that has just been ended by Enter or Tab.
pub struct TypedLine<'a> {
    pub text: &'a str,
    /// Whether it came too fast for typing. Only then has no control seen any of it.
    pub is_burst: bool,
}

/// Holds typed text back until it is clear whether it is a scan.
#[derive(Default)]
pub struct ScanFilter {
    held: Vec<Event>,
    held_text: String,
    /// All that has been typed since the last other key or click.
    line: String,
    /// In seconds, on the clock of the frames.
    last_key_at: f64,
    /// When the held text went on in a second frame. Events carry no times, and the first frame of
    /// a burst may take long to draw, so the burst's speed is measured from here.
    continued: Option<f64>,
    /// Whether the last key ended a line that was taken. Some scanners send Enter twice.
    has_taken: bool,
}

/// What an event means to the filter.
enum Keystroke {
    Character,
    End,
    /// It releases the held text, which must reach the controls first.
    Other,
    Irrelevant,
}

fn classify(event: &Event) -> Keystroke {
    let Event::Key {
        key,
        pressed: true,
        modifiers,
        ..
    } = event
    else {
        return match event {
            Event::Text(_) => Keystroke::Character,
            Event::PointerButton { .. } | Event::Paste(_) | Event::Cut | Event::Copy => {
                Keystroke::Other
            }
            _ => Keystroke::Irrelevant,
        };
    };
    use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Backspace, Delete, End, Escape, Home};
    match key {
        // AltGr, which types characters, arrives as Ctrl with Alt.
        _ if modifiers.command && !modifiers.alt => Keystroke::Other,
        Key::Enter | Key::Tab => Keystroke::End,
        // The key comes as well as its text, and would press a button if it were let through.
        Key::Space => Keystroke::Character,
        ArrowDown | ArrowLeft | ArrowRight | ArrowUp | Backspace | Delete | End | Escape | Home => {
            Keystroke::Other
        }
        _ => Keystroke::Irrelevant,
    }
}

impl ScanFilter {
    /// Rewrites one frame's events. A line for which `take` returns true reaches no control.
    pub fn sift(
        &mut self,
        events: &mut Vec<Event>,
        now: f64,
        mut take: impl FnMut(TypedLine) -> bool,
    ) {
        let mut has_new_text = false;
        let was_holding = self.is_holding();
        for event in std::mem::take(events) {
            match classify(&event) {
                Keystroke::Irrelevant => events.push(event),
                Keystroke::Character => {
                    has_new_text = true;
                    if was_holding {
                        self.continued.get_or_insert(now);
                    }
                    self.hold(event, now);
                }
                Keystroke::End if self.has_taken && now - self.last_key_at < PAUSE => {}
                Keystroke::End => {
                    let is_burst = self.is_burst(now);
                    let text = if is_burst {
                        &self.held_text
                    } else {
                        &self.line
                    };
                    let line = TypedLine {
                        text: text.trim(),
                        is_burst,
                    };
                    self.has_taken = !line.text.is_empty() && take(line);
                    self.last_key_at = now;
                    self.line.clear();
                    let held = self.release();
                    if !self.has_taken {
                        events.extend(held.into_iter().chain([event]));
                    }
                }
                Keystroke::Other => {
                    self.line.clear();
                    events.extend(self.release().into_iter().chain([event]));
                }
            }
        }
        if !has_new_text && now - self.last_key_at >= PAUSE {
            events.append(&mut self.release());
        }
    }

    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    fn hold(&mut self, event: Event, now: f64) {
        if let Event::Text(text) = &event {
            self.line += text;
            self.held_text += text;
        }
        self.held.push(event);
        self.last_key_at = now;
        self.has_taken = false;
    }

    fn is_burst(&self, now: f64) -> bool {
        let duration = self.continued.map_or(0.0, |since| now - since);
        let characters = self.held_text.chars().count();
        characters > 0 && duration <= PAUSE * characters as f64
    }

    fn release(&mut self) -> Vec<Event> {
        self.held_text.clear();
        self.continued = None;
        std::mem::take(&mut self.held)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends a key every `gap` seconds, with a frame every 10 ms. Returns what the controls get,
    /// and the bursts.
    fn sifted(keys: &str, gap: f64) -> (String, Vec<String>) {
        let mut filter = ScanFilter::default();
        let mut keys = keys.chars().zip(0..).peekable();
        let mut passed = String::new();
        let mut bursts = Vec::new();
        for frame in 0..500 {
            let now = f64::from(frame) * 0.01;
            let mut events = Vec::new();
            while let Some((key, _)) = keys.next_if(|(_, place)| f64::from(*place) * gap <= now) {
                events.push(match key {
                    '\n' => Event::Key {
                        key: Key::Enter,
                        physical_key: None,
                        pressed: true,
                        repeat: false,
                        modifiers: egui::Modifiers::NONE,
                    },
                    _ => Event::Text(key.into()),
                });
            }
            filter.sift(&mut events, now, |line| {
                bursts.extend(line.is_burst.then(|| line.text.to_owned()));
                line.is_burst
            });
            for event in events {
                passed += if let Event::Text(text) = &event {
                    text
                } else {
                    "\n"
                };
            }
        }
        (passed, bursts)
    }

    #[test]
    fn a_scan_reaches_no_control_whatever_the_scanners_speed() {
        for gap in [0.0, 0.004, 0.03] {
            assert_eq!(
                sifted("Lnb-016\n\n7\n", gap),
                (String::new(), vec!["Lnb-016".into(), "7".into()])
            );
        }
    }

    #[test]
    fn typing_arrives_whole_and_in_order() {
        for gap in [0.08, 0.3] {
            assert_eq!(sifted("chipped\n", gap), ("chipped\n".into(), Vec::new()));
        }
    }

    #[test]
    fn fast_text_without_an_end_is_typing() {
        assert_eq!(sifted("chipped", 0.004), ("chipped".into(), Vec::new()));
    }
}
