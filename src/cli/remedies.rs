//! Remedies in the words of the command line.

use crate::remedy::Remedy;

/// What to type.
pub fn flags(remedy: &Remedy) -> String {
    let words = match remedy {
        Remedy::NameEncoding => "name the right encoding with --encoding",
        Remedy::NameDecimalMark => "settle it with --decimal comma or --decimal point",
        Remedy::NameHeaderLine => "settle it with --header-row",
        Remedy::NameLayout => "settle it with --layout rows or --layout columns",
        Remedy::NameSheet => "choose one with --sheet",
        Remedy::NameSerialColumn => "name the serials' column with --serial-column",
        Remedy::NameSerialColumnOrNumberRows => {
            "name it with --serial-column, or give --serial-from row-number"
        }
        Remedy::NameLongColumns => {
            "name the columns with --serial-column, --characteristic-column and --value-column"
        }
        Remedy::NameComponents => {
            "name them with --role NAME=component, or for a row per value with \
             --characteristic-column and --value-column, or check --separator"
        }
        Remedy::UseDeviations => "to pair on deviations, name their column with --value-column",
        Remedy::ScoreColumn(column) => {
            return format!("to pair on it, give --role \"{column}=component\"");
        }
        Remedy::IgnoreColumn(column) => {
            return format!("to leave the column out, give --role \"{column}=ignore\"");
        }
        Remedy::ExplainRow { label, line } => {
            let row = if label.is_empty() {
                format!("--line {line}")
            } else {
                format!("--row \"{label}\"")
            };
            return format!("say what it is with {row}=lens, or =ignore, =nominal and so on");
        }
        Remedy::ScoreRows(name) => return format!("to pair on it, give --row \"{name}=lens\""),
        Remedy::JoinCharacteristics => {
            "if a further column tells the rows apart, name both with --characteristic-column"
        }
        Remedy::NameUnit => "state the missing unit with --unit",
        Remedy::NameWavelength => "give --wavelength",
        Remedy::NameConvention => "name the convention with --zernike",
        Remedy::KeepCodes => "if it is a true value, give --keep-codes",
        Remedy::NameValueKind => "settle it with --values actual or --values deviation",
        Remedy::DeclareActual => "if they are actual ones, give --values actual",
        Remedy::DeclareDeviations => "if they are deviations already, give --values deviation",
        Remedy::MatchColumns => {
            "say which column is which with --match COLUMN=R1, or =none to leave it out"
        }
        Remedy::NameSign => {
            "give --sign COLUMN=opposite if they count as those lots did, or else =same"
        }
        Remedy::NameGlass => {
            "give a catalogue with --glass FILE.agf, or type an index with --index GLASS=N"
        }
        Remedy::NameFaces(pattern) => return format!("to join them, give --names \"{pattern}\""),
        Remedy::NameFace => {
            "import them with --face front, back or wavefront, or with {face} in --names and without --add-faces"
        }
        Remedy::NameFlip => {
            "give --flip left-right or --flip top-bottom, for the edges that changed places"
        }
        Remedy::NameMirror => "settle it with --mirror none or --mirror top-bottom",
        Remedy::NameMeasuredDiameter => {
            "say how wide the measured area is on the lens, with --measured-diameter"
        }
        Remedy::ChoosePupil => "choose one with --pupil",
        Remedy::RemoveAlignment => {
            "to leave them out, give --remove tilt, or for a sphere --remove power"
        }
        Remedy::FitLess => "choose a smaller --pupil, or fewer --terms",
        Remedy::FitMore => "try more --terms, or --trim",
        Remedy::ImportAgain => "to import it once more, give --again",
        Remedy::AcceptOtherComponents => "if that is intended, give --other-components",
        Remedy::ExplainKnownSerials => {
            "give --remeasure if it is the same lens, or --prefix-serials if it is another"
        }
    };
    words.into()
}
