//! What a dialog asks for, and what it is answered.

/// What a dialog asks to be typed.
#[derive(Clone, Copy)]
pub enum Input {
    Nothing,
    Text {
        label: &'static str,
        required: bool,
    },
    /// One of these. Only a click confirms it.
    Choice(&'static [&'static str]),
    /// The one kind of text that may be scanned.
    Serial,
    /// The path of a file to read.
    Open,
    /// The path of a file to write, in one of these formats.
    Save(&'static [FileFormat]),
}

pub const REASON: Input = Input::Text {
    label: "Reason, for the log",
    required: true,
};

pub const REMARK: Input = Input::Text {
    label: "Reason, for the log (optional)",
    required: false,
};

/// What the user has entered in a dialog, and which button was pressed.
#[derive(Default)]
pub struct Answer {
    pub typed: String,
    pub is_ticked: bool,
    pub is_alternative: bool,
}

/// A format that a file can be saved in. The ending of its name decides which.
pub struct FileFormat {
    pub ending: &'static str,
    pub name: &'static str,
}

impl FileFormat {
    pub const PDF: Self = Self::new("pdf", "PDF");
    pub const HTML: Self = Self::new("html", "Web page");
    pub const XLSX: Self = Self::new("xlsx", "Excel");
    pub const CSV: Self = Self::new("csv", "CSV");
    pub const JSON: Self = Self::new("json", "JSON");
    pub const PRODUCT_FILE: Self = Self::new("toml", "Product file");
    pub const INVENTORY: Self = Self::new("sqlite", "Inventory");

    const fn new(ending: &'static str, name: &'static str) -> Self {
        Self { ending, name }
    }
}
