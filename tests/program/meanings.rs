//! What imported values are taken to mean, and what correcting that does to runs.

use crate::{Folder, scores};

#[test]
fn actual_values_and_deviations_pair_together() {
    let folder = Folder::new();
    folder.lot(
        "A",
        "serial,characteristic,actual,nominal\nA1,sag,7.2,7\n",
        "",
    );
    folder.lot(
        "A2",
        "serial,characteristic,deviation,nominal\nA2,sag,0.4,7\n",
        "",
    );
    folder.lot("B", "serial,sag\nB1,-0.2\nB2,-0.4\n", "");
    assert_eq!(folder.json("run --product P")["value"], 0.0);
}

#[test]
fn a_position_with_a_matrix_turns_by_its_own_convention() {
    let product = "[[position]]\nname = 'A'\n[[position]]\nname = 'B'\nsteps = 8\n\
                   matrix = { Z5 = { Z6 = 1.0 }, Z6 = { Z5 = 1.0 } }";
    let fringe = ("A", "serial,Z5,Z6\nA1,0,-2\n", "--zernike fringe");
    let noll = ("B", "serial,Z5,Z6\nB1,0,2\n", "--zernike noll");
    for lots in [[fringe, noll], [noll, fringe]] {
        let folder = Folder::new();
        folder
            .write("p.toml", product)
            .ok("product P --spec p.toml");
        for (batch, text, flags) in lots {
            folder.lot(batch, text, flags);
        }
        let run = folder.json("run --product P");
        assert_eq!(run["sets"][0]["lenses"][1]["angle"], 45.0);
        assert_eq!(scores(&run), [0.0]);
    }
}

#[test]
fn waves_stay_as_measured_when_the_products_wavelength_is_corrected() {
    let folder = Folder::new();
    folder
        .write("p.toml", "wavelength_nm = 500")
        .ok("product P --spec p.toml");
    folder.lot("A", "serial,power [nm]\nA1,-150\n", "");
    folder.lot("B", "serial,power [waves]\nB1,0.25\n", "");
    folder.ok("run --product P");
    folder
        .write("p.toml", "wavelength_nm = 600")
        .ok("product P --spec p.toml");
    let measured = &folder.json("trace B1")["lenses"][0]["measurements"][0];
    assert_eq!(measured["values"][0], 0.25);
    assert_eq!(measured["units"][0], "waves");
    assert_eq!(scores(&folder.json("run --product P")), [0.0]);
    assert_eq!(scores(&folder.json("show 1")), [25.0]);
}

#[test]
fn values_that_leave_doubt_are_asked_about() {
    let folder = Folder::new();
    folder.lot("A", "serial,wedge\nNominal,0.5\nA1,0.9\nA2,0.2\n", "");
    folder.lot("B", "serial,wedge\nB1,0\n", "");
    folder.write("A2.csv", "serial,wedge\nA3,0.05\n");
    folder.fails(
        "import A2.csv --product P --position A",
        1,
        "--values actual",
    );
    folder.ok("import A2.csv --product P --position A --values actual");
    assert_eq!(scores(&folder.json("run --product P --batch A2")), [0.45]);
}

#[test]
fn files_of_one_batch_keep_their_own_units() {
    let folder = Folder::new();
    folder.write("one.csv", "serial,sag [mm]\nA1,0.002\n");
    folder.write("two.csv", "serial,sag [um]\nA2,3\n");
    folder.ok("import one.csv two.csv --product P --position A");
    folder.lot("B", "serial,sag [um]\nB1,-2\nB2,-3\n", "");
    let measured = &folder.json("trace A2")["lenses"][0]["measurements"][0];
    assert_eq!(measured["values"][0], 3.0);
    assert_eq!(measured["units"][0], "um");
    assert_eq!(scores(&folder.json("run --product P")), [0.0, 0.0]);
}

#[test]
fn a_corrected_meaning_changes_new_runs_only() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag [um]\nA1,2\n", "");
    folder.lot("B", "serial,sag\nB1,-0.002\n", "");
    folder.ok("run --product P");
    folder.release("");
    folder.fails(
        "declare 2 --unit mm --reason slip",
        1,
        "run 2 is being built",
    );
    folder.ok("cancel 2");
    folder.fails(
        "declare 2 --unit arcmin --reason slip",
        1,
        "cannot be converted",
    );
    folder.ok("declare 2 --unit mm --reason slip");
    folder.fails("release 1", 1, "was corrected");
    assert_eq!(scores(&folder.json("show 2")), [1.998]);
    assert_eq!(scores(&folder.json("run --product P")), [0.0]);
    assert!(
        folder.json("verify")["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("run 2")
    );
    assert_eq!(
        folder.json("imports --product P")["imports"][1]["units"][0],
        "mm"
    );
}

#[test]
fn a_unit_that_a_released_list_took_for_granted_holds_for_good() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,500\n", "");
    folder.lot("B", "serial,sag [nm]\nB1,-250\n", "");
    folder.release("");
    folder.ok("cancel 1");
    folder
        .write("limits.csv", "component,tolerance,unit\nsag,1,um\n")
        .ok("product P --spec limits.csv");
    assert_eq!(scores(&folder.json("run --product P")), [0.25]);
}

#[test]
fn a_draft_that_took_deviations_for_actual_values_cannot_be_released_once_that_is_known() {
    let folder = Folder::new();
    folder.write("p.toml", "[[position]]\nname = 'A'\nnominal = { sag = 7 }");
    folder.ok("product P --spec p.toml");
    let imported = folder.lot("A", "serial,sag\nA1,0.25\n", "");
    assert!(imported["warnings"].to_string().contains("close to 0"));
    folder.lot("B", "serial,sag\nB1,-0.25\n", "");
    assert_eq!(scores(&folder.json("run --product P")), [7.0]);
    folder.ok("declare 1 --values deviation --reason noticed");
    folder.fails("release 1", 1, "was corrected");
    assert_eq!(scores(&folder.json("run --product P")), [0.0]);
}

#[test]
fn a_wavelength_that_a_released_list_took_for_granted_cannot_be_contradicted() {
    let folder = Folder::new();
    folder
        .write("p.toml", "wavelength_nm = 500")
        .ok("product P --spec p.toml");
    folder.lot("A", "serial,power [nm]\nA1,-125\n", "");
    folder.lot("B", "serial,power [waves]\nB1,0.25\n", "");
    folder.release("");
    folder.fails(
        "declare 2 --wavelength 1064 --reason slip",
        1,
        "run 1 is being built",
    );
    folder.ok("declare 2 --wavelength 500 --reason confirmed");
}

#[test]
fn a_corrected_unit_leaves_a_borrowed_nominal_its_size() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag [mm]\nNominal,4\nA1,4.5\n", "");
    folder.lot("A2", "serial,sag\nA2,4250\n", "--values actual");
    folder.lot("B", "serial,sag\nB1,0\n", "");
    folder.ok("declare 2 --unit um --reason slip");
    assert_eq!(scores(&folder.json("run --product P --batch A2")), [0.25]);
}

#[test]
fn a_list_whose_meaning_was_corrected_says_so_and_cannot_be_built() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag [um]\nA1,1\n", "");
    folder.lot("B", "serial,sag\nB1,-1\n", "");
    folder.release("");
    folder.ok("scan 1 A1 B1");
    folder.ok("declare 2 --unit mm --reason slip");
    folder.ok("undo 1 1 --reason check");
    assert!(
        folder.json("show 1")["notes"]
            .to_string()
            .contains("Do not build")
    );
    folder.fails("scan 1 A1 B1", 1, "do not build set 1");
}

#[test]
fn a_first_nominal_warns_of_a_target_that_was_set_for_actual_values() {
    let folder = Folder::new();
    folder
        .write("limits.csv", "component,target,tolerance\nsag,10,1\n")
        .ok("product P --spec limits.csv");
    folder.lot("A", "serial,sag\nA1,3.1\n", "");
    let imported = folder.lot("A2", "serial,sag\nNominal,3\nA2,3\n", "");
    assert!(
        imported["warnings"]
            .to_string()
            .contains("check the product's target")
    );
}

#[test]
fn plain_files_of_both_kinds_are_to_be_imported_one_by_one() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nNominal,4\nA1,4.1\n", "");
    folder
        .write("one.csv", "serial,sag\nA2,0.1\n")
        .write("two.csv", "serial,sag\nA3,3.9\n");
    folder.fails(
        "import one.csv two.csv --product P --position A",
        1,
        "import each kind by itself",
    );
}
