//! The window, as its users drive it.

mod designing;
mod driver;
mod importing;
mod judging;
mod keeping;
mod maps;
mod pairing;
mod second_week;
mod stations;
mod tours;

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{Key, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::action::{Departure, FollowUp};
use super::settings::Settings;
use super::window::App;
use crate::control::Control;
use crate::model::{LensState, ValueKind};
use crate::workflow::testing::{Shop, request};
use crate::workflow::{ImportRequest, Station, samples};
use driver::Window;
