//! What a factory's second week brings: further lots, corrections, and lenses measured again.

use serde_json::Value;

use crate::{Folder, list};

impl Folder {
    /// Imports `text` into product P as the batch `batch`, whose first letter is the position.
    /// Returns the JSON.
    #[track_caller]
    pub fn lot(&self, batch: &str, text: &str, flags: &str) -> Value {
        self.write(&format!("{batch}.csv"), text);
        self.json(&format!(
            "import {batch}.csv --product P --position {} {flags}",
            &batch[..1]
        ))
    }

    /// Run 1 pairs A1 with B1 and A2 with B2, both with score 0, and is released.
    fn with_released_doublet(run_flags: &str) -> Self {
        let folder = Self::new();
        folder.lot("A", "serial,sag\nA1,0.3\nA2,-0.1\n", "");
        folder.lot("B", "serial,sag\nB1,-0.3\nB2,0.1\n", "");
        folder.release(run_flags);
        folder
    }

    fn release(&self, run_flags: &str) {
        let run = self.json(&format!("run --product P {run_flags}"));
        self.ok(&format!("release {}", run["run"]));
    }

    /// The serial that each way of mending run 1's first set takes from stock, with its score.
    fn offers(&self) -> Vec<(String, f64)> {
        let repairs = self.json("repair 1 --set 1 --limit 100");
        let offer = |option: &Value| {
            Some((
                option["from_stock"].as_str()?.into(),
                rounded(&option["worst"]),
            ))
        };
        list(&repairs["options"]).iter().filter_map(offer).collect()
    }
}

fn rounded(score: &Value) -> f64 {
    (score.as_f64().unwrap() * 1e9).round() / 1e9
}

pub fn scores(run: &Value) -> Vec<f64> {
    list(&run["sets"])
        .iter()
        .map(|set| rounded(&set["score"]))
        .collect()
}

#[test]
fn a_later_lots_nominal_rescores_no_earlier_set() {
    let folder = Folder::with_released_doublet("");
    let imported = folder.lot("B2", "serial,sag\nNominal,7\nB3,6.7\n", "");
    assert!(
        imported["notes"]
            .to_string()
            .contains("taken for deviations")
    );
    folder.ok("scrap B1 --reason dropped");
    folder.ok("repair 1 --apply 1");
    let run = folder.json("show 1");
    assert_eq!(run["sets"][0]["lenses"][1]["serial"], "B3");
    assert_eq!(run["value"], 0.0);
    folder.ok("verify");
}

#[test]
fn a_later_lot_with_another_nominal_is_judged_against_the_runs() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\nA2,-0.1\n", "");
    folder.lot("B", "serial,sag\nNominal,7\nB1,6.7\nB2,7.1\nB4,6.6\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7.2\nB3,6.9\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B4".into(), 0.1), ("B3".into(), 0.2)]);
    assert!(folder.json("repair 1")["notes"].to_string().contains("7.2"));
}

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
fn a_forbidden_partner_stays_forbidden_when_it_is_measured_again() {
    let folder = Folder::with_released_doublet("--forbid A1 B2");
    folder.ok("hold B2 --reason doubt");
    folder.lot("B2", "serial,sag\nB2,-0.3\nB3,0.5\n", "--remeasure");
    folder.ok("free B2 --reason fine");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.8)]);
}

#[test]
fn large_values_exactly_on_their_limit_are_in_spec() {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        "serial,r\nA1,750.0009\nA2,750.0018\nA3,750.0027\nA4,750.0100001\n",
    );
    folder.write(
        "b.csv",
        "serial,r\nB1,749.9993\nB2,749.9984\nB3,749.9975\nB4,749.9902\n",
    );
    folder.write("limits.csv", "component,target,tolerance\nr,1500,0.0002\n");
    let paired = folder.json("pair a.csv b.csv --spec limits.csv --objective yield");
    assert_eq!(paired["value"], 3.0);
    assert_eq!(list(&paired["sets"]).len(), 3);
    assert!(
        list(&paired["sets"])
            .iter()
            .all(|set| set["in_spec"] == true)
    );
}

#[test]
fn a_files_own_batch_column_can_be_filtered_on() {
    let folder = Folder::new();
    folder.write("a.csv", "serial,Batch,x\nA1,41,0\nA2,42,0.5\n");
    folder.write("b.csv", "serial,Batch,x\nB1,43,0\n");
    for filter in ["batch!=41", "a:batch=42"] {
        let paired = folder.json(&format!("pair a.csv b.csv --filter {filter}"));
        assert_eq!(paired["sets"][0]["lenses"][0]["serial"], "A2");
    }
}

#[test]
fn a_filter_on_what_no_file_has_is_refused() {
    let folder = Folder::new();
    folder.write("a.csv", "serial,Batch,x\nA1,41,0\n");
    folder.write("b.csv", "serial,Batch,x\nB1,43,0\n");
    folder.fails(
        "pair a.csv b.csv --filter cavty!=3",
        1,
        "no lens there has an attribute named cavty",
    );
    folder.fails(
        "pair a.csv b.csv --filter c:batch!=3",
        1,
        "no such position",
    );
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::stocked(2);
    folder.release("");
    std::fs::create_dir(folder.path("lot")).unwrap();
    folder.write("lot/one.csv", "serial,x,y\nC1,0,0\n");
    folder.write("costs.csv", ",B1\nA1,2\n");
    folder.write("limits.csv", "component,tolerance\nx,2\n");
    folder.write("orders.csv", "order,capacity\nfirst,1\n");
    for (command, input) in [
        ("matrix costs.csv", "costs.csv"),
        ("pair A.csv B.csv --spec limits.csv", "limits.csv"),
        ("compare A.csv B.csv", "./B.csv"),
        ("pair A.csv lot", "lot/one.csv"),
        ("allocate 1 --orders orders.csv", "orders.csv"),
        ("export 1", "A.csv"),
    ] {
        let before = folder.read(input);
        folder.fails(
            &format!("{command} --output {input}"),
            1,
            "choose another name",
        );
        assert_eq!(folder.read(input), before, "{command}");
    }
    assert_eq!(list(&folder.json("allocations 1")["allocations"]).len(), 0);
}

#[test]
fn no_output_replaces_an_inventory() {
    let folder = Folder::stocked(2);
    folder.ok("backup copy.json");
    let before = folder.read("copy.json");
    folder.fails("pair A.csv B.csv --output copy.json", 1, "is an inventory");
    folder.fails(
        "--db copy.json pair A.csv B.csv --output copy.json",
        1,
        "the inventory itself",
    );
    folder.fails(
        "product P --output stock.db-journal",
        1,
        "the inventory itself",
    );
    folder.fails("backup stock.db-journal", 1, "the inventory itself");
    assert_eq!(folder.read("copy.json"), before);
}

#[test]
fn a_tray_place_reads_in_the_order_of_its_columns() {
    let folder = Folder::new();
    folder.lot("A", "serial,Tray,Slot,x\nA1,4,9,0.1\n", "");
    folder.lot("B", "serial,x\nB1,0.1\n", "");
    folder.ok("run --product P");
    for command in ["pair A.csv B.csv", "export 1"] {
        folder.ok(&format!("{command} --output list.csv"));
        assert!(
            String::from_utf8(folder.read("list.csv"))
                .unwrap()
                .contains("4 9")
        );
    }
}

#[test]
fn a_run_that_subtracts_no_nominal_takes_later_lots_as_actual_values() {
    let folder = Folder::new();
    folder
        .write("limits.csv", "component,target,tolerance\nsag,10,1\n")
        .ok("product P --spec limits.csv");
    folder.lot("A", "serial,sag\nA1,3.1\n", "");
    folder.lot("B", "serial,sag\nB1,6.9\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7\nB2,7\n", "");
    folder.lot("B3", "serial,sag\nB3,0.2\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B2".into(), 0.1), ("B3".into(), 0.3)]);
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
fn an_earlier_lot_in_doubt_is_passed_over_until_it_is_declared() {
    let folder = Folder::with_released_doublet("");
    let imported = folder.lot("B2", "serial,sag\nNominal,0.5\nB3,0.2\n", "");
    assert!(
        imported["warnings"]
            .to_string()
            .contains("lenspair declare 2")
    );
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), []);
    assert!(
        folder.json("repair 1")["notes"]
            .to_string()
            .contains("B2 (1 lens) is passed over")
    );
    folder.ok("declare 2 --values deviation --reason asked");
    assert_eq!(folder.offers(), [("B3".into(), 0.0)]);
}

#[test]
fn a_later_lot_that_measured_other_things_is_passed_over_with_a_note() {
    let folder = Folder::with_released_doublet("");
    folder.lot("B2", "serial,wedge\nB3,0.2\n", "--other-components");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), []);
    assert!(
        folder.json("repair 1")["notes"]
            .to_string()
            .contains("differ in wedge, sag")
    );
}

#[test]
fn a_rule_means_the_same_lens_after_its_serial_turns_up_in_another_position() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\nX7,5\n", "");
    folder.lot("B", "serial,sag\nB1,-0.3\nB2,-0.2\n", "");
    folder.release("--exclude X7 --forbid A1 B2");
    folder.lot("B2", "serial,sag\nX7,-0.1\nA1,0\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("X7".into(), 0.2), ("A1".into(), 0.3)]);
}

#[test]
fn a_filter_still_bars_a_lens_that_is_measured_again_without_the_column() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\n", "");
    folder.lot("B", "serial,cavity,sag\nB1,1,-0.3\nB2,3,-0.3\nB3,1,0\n", "");
    folder.release("--filter cavity!=3");
    folder.lot("B2", "serial,sag\nB2,-0.25\nB3,0.1\n", "--remeasure");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.4)]);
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
fn deviations_go_with_the_nominal_of_their_day() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0\n", "");
    folder.lot("B", "serial,sag\nNominal,7\nB1,7\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7.25\nB2,7.5\n", "");
    folder.lot("B3", "serial,sag\nB3,0.125\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.375), ("B2".into(), 0.5)]);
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
