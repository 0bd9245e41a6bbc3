//! Changes to the inventory that the window can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use crate::app::results::ListRef;
use crate::import::{Mapping, Source};
use crate::model::ids::{
    AllocationId, BatchId, FinalTestId, ImportId, LensId, RunId, SetNumber, VersionNumber,
};
use crate::model::{Declaration, Definition, Labelling};
use crate::records::AllocationReport;
use crate::workflow::{Delivery, LensAction, Restoration, Service, TestRequest};

/// Work on the inventory.
pub enum Change {
    AddSamples,
    Import(Delivery),
    WithdrawImports(Vec<ImportId>),
    WithdrawImport(ImportId),
    WithdrawBatch {
        product: String,
        position: String,
        batch: String,
    },
    Declare(ImportId, Declaration),
    /// What was typed is its name.
    SaveProfile(Box<Mapping>),
    Lenses(Vec<LensId>, LensAction),
    Batch(BatchId, LensAction),
    SetService(ProductOrPosition, Service),
    Rename(ProductOrPosition, String),
    Define(Box<NextDefinition>),
    /// A definition made from a design, for a product that may be new.
    Design {
        product: String,
        definition: Box<Definition>,
        based_on: Option<VersionNumber>,
    },
    SaveDraft(ListRef),
    Release(Box<Release>),
    Cancel(RunId),
    /// Solves a run again, and says whether it came out the same.
    Repeat(RunId),
    SetLabelling(String, Labelling),
    /// What was typed is the pattern of this product's serials.
    SetPattern(String),
    /// Gives an assembly its serial.
    Label {
        run: RunId,
        set: SetNumber,
        serial: String,
    },
    TakeApart {
        run: RunId,
        set: SetNumber,
    },
    UndoAssembly {
        run: RunId,
        set: SetNumber,
    },
    ImportFinalTests(Arc<Vec<Source>>, Box<TestRequest>),
    WithdrawFinalTest(FinalTestId),
    StoreAllocation(Box<AllocationReport>),
    WithdrawAllocation(AllocationId),
    Restore(Box<Restoration>),
    /// Makes these changes, and leaves only if all of them succeed.
    SaveAndLeave(Departure, Vec<Change>),
}

/// Leaving this inventory, which loses what is not saved.
#[derive(Clone)]
pub enum Departure {
    Quit,
    Inventory(PathBuf),
}

/// A product, or one of its positions.
#[derive(Clone)]
pub struct ProductOrPosition {
    pub product: String,
    pub position: Option<String>,
}

/// A product's next definition, and the version that it follows.
pub struct NextDefinition {
    pub product: String,
    pub definition: Definition,
    pub based_on: VersionNumber,
}

/// The release of a list, with what goes along with it.
pub struct Release {
    pub list: ListRef,
    /// The list's limits, if they are to become the product's.
    pub limits: Option<NextDefinition>,
    pub prints: bool,
}
