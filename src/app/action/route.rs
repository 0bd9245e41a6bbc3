//! The screens by name, and the ways to them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::import::Source;
use crate::import::design::Catalogue;
use crate::import::strict::orders::Orders;
use crate::model::CostTable;
use crate::model::ids::RunId;
use crate::records::AllocationReport;
use crate::workflow::{DesignFiles, Request};

/// The screens, in the order of the navigation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Screen {
    Import,
    Stock,
    Design,
    Definition,
    Pair,
    Result,
    Orders,
    Matrix,
    Build,
    Assemblies,
    History,
    Trace,
    Log,
}

impl Screen {
    pub const ALL: [Self; 13] = [
        Self::Import,
        Self::Stock,
        Self::Design,
        Self::Definition,
        Self::Pair,
        Self::Result,
        Self::Orders,
        Self::Matrix,
        Self::Build,
        Self::Assemblies,
        Self::History,
        Self::Trace,
        Self::Log,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Import => "Import",
            Self::Stock => "Stock",
            Self::Design => "Design",
            Self::Definition => "Definition",
            Self::Pair => "Pair",
            Self::Result => "Result",
            Self::Orders => "Orders",
            Self::Matrix => "Cost matrix",
            Self::Build => "Build",
            Self::Assemblies => "Assemblies",
            Self::History => "History",
            Self::Trace => "Trace",
            Self::Log => "Log",
        }
    }

    /// The heading that goes above the screen in the navigation.
    pub fn starts_role(self) -> Option<&'static str> {
        match self {
            Self::Import => Some("Engineer"),
            Self::Build => Some("Operator"),
            Self::History => Some("Auditor"),
            _ => None,
        }
    }
}

/// What was read for the Design screen.
pub struct OpenedDesign {
    /// None if only catalogues came, for the design that is open.
    pub files: Option<DesignFiles>,
    pub catalogues: Vec<Catalogue>,
    /// Likely measurements.
    pub others: Vec<PathBuf>,
}

/// A screen to go to, and what to hand it.
pub enum Route {
    Screen(Screen),
    /// Import, with the system's dialog for choosing files.
    ChooseFiles,
    Import(Vec<PathBuf>),
    /// So many of the Import screen's batches are stored.
    Imported(usize),
    Design(Box<OpenedDesign>),
    /// The design on the screen is this product's now.
    DesignSaved(String),
    /// A product's run.
    Run(String, RunId),
    /// Result, with its solves side by side.
    Solves,
    Desk(Request),
    /// The built sets of a product's run.
    Assemblies(String, RunId),
    FinalTests(Arc<Vec<Source>>),
    /// Predicted against measured.
    Comparison,
    Trace(String),
    Allocate(RunId),
    Orders(Orders),
    Allocation(Box<AllocationReport>),
    Costs(CostTable),
}

impl Route {
    pub fn screen(&self) -> Screen {
        match self {
            Self::Screen(screen) => *screen,
            Self::ChooseFiles | Self::Import(_) | Self::Imported(_) => Screen::Import,
            Self::Design(_) | Self::DesignSaved(_) => Screen::Design,
            Self::Run(..) | Self::Solves => Screen::Result,
            Self::Desk(_) => Screen::Build,
            Self::Assemblies(..) | Self::FinalTests(_) | Self::Comparison => Screen::Assemblies,
            Self::Trace(_) => Screen::Trace,
            Self::Allocate(_) | Self::Orders(_) | Self::Allocation(_) => Screen::Orders,
            Self::Costs(_) => Screen::Matrix,
        }
    }
}
