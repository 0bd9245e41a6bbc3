//! From limits to a list, and changing that list.

use super::*;

const CROWN: &str = "serial,Thickness [mm],Cavity\nC1,4.02,1\nC2,3.98,2\nC3,4.00,3\n";
const FLINT: &str = "serial,Thickness [mm],Cavity\nF1,2.515,1\nF2,2.485,1\nF3,2.50,1\n";

fn with_thicknesses(shop: &Shop) -> Window {
    let mut window = Window::open(shop);
    window.drop_file(shop, "crown.csv", CROWN);
    window.drop_file(shop, "flint.csv", FLINT);
    window.click("Import 2 batches");
    window
}

/// Solved under a tolerance that sets 1 and 2 meet, and set 3 does not.
fn with_one_bad_lens(shop: &Shop) -> Window {
    shop.add(&request("A"), "serial,x [nm]\nA1,1\nA2,-2\nA3,30\n")
        .unwrap();
    shop.add(&request("B"), "serial,x [nm]\nB1,-1\nB2,2.5\nB3,-10\n")
        .unwrap();
    let mut window = Window::open(shop);
    window.fill("Tolerance of x", "5");
    window.click("Solve");
    window.sees("3, 4.000, no: x high, A3, B3, 20.00");
    window
}

#[test]
fn thicknesses_become_a_printed_list_and_the_next_lots_need_no_typing() {
    let shop = Shop::new();
    let mut window = with_thicknesses(&shop);
    window.sees("The tolerance is only the default");
    // The positions keep their order, whichever is filled first.
    window.fill("Nominal of Thickness in flint", "2.5");
    window.fill("Nominal of Thickness in crown", "4");
    window.fill("Tolerance of Thickness", "0.01");
    window.sees("of the sets would be in spec");
    window.click("Solve");
    window.sees("1, 0.5000, yes, C1, F2, 0.0050");
    window.click("Release…");
    window.click("Release and print");
    window.sees("Print it from the PDF viewer");
    let Some(FollowUp::OpenFile(printed)) = window.0.state().state.follow_up.clone() else {
        panic!("nothing was printed");
    };
    assert!(std::fs::read(&printed).unwrap().starts_with(b"%PDF"));
    std::fs::remove_dir_all(printed.parent().unwrap()).unwrap();
    assert!(!window.has_unsaved_work());

    let mut restarted = Window::open(&shop);
    restarted.drop_file(
        &shop,
        "crown wk2.csv",
        "serial,Thickness [mm]\nC4,4.01\nC5,3.99\n",
    );
    restarted.drop_file(
        &shop,
        "flint wk2.csv",
        "serial,Thickness [mm]\nF4,2.508\nF5,2.492\n",
    );
    restarted.click("Import 2 batches");
    restarted.click("Solve");
    restarted.sees("1, 0.2000, yes, C4, F5, 0.0020");
}

#[test]
fn a_nominal_typed_as_the_target_is_caught_before_solving() {
    let shop = Shop::new();
    let mut window = with_thicknesses(&shop);
    window.fill("Target of Thickness", "4.000");
    window.fill("Tolerance of Thickness", "0.02");
    window.sees("Likely meant: nominal 4 for crown, 2.5 for flint, and target 0");
    window.click("Solve");
    window.sees("These limits are out of reach");
    window.click("Fill that in");
    window.sees("of the sets would be in spec");
    window.click("Solve");
    window.sees("1, 0.2500, yes, C1, F2");
}

#[test]
fn rules_are_picked_from_lists() {
    let shop = Shop::new();
    let mut window = with_thicknesses(&shop);
    window.fill("Target of Thickness", "6.5");
    window.click("Rules (0)");
    window.click("Attribute");
    window.click("Cavity");
    window.click("Is or is not");
    window.click("is not");
    window.click("Values");
    window.click("3 (1 lens)");
    window.0.key_press(Key::Escape);
    window.click("Add");
    window.sees("Only lenses whose Cavity is not 3");
    window.sees("Enough for 2 sets");
    window.click("Lens");
    window.click("crown:C1");
    window.click("Exclude it");
    window.click("Solve");
    window.sees("yes, C2, F1");
    window.sees("1 of 1");
}

#[test]
fn a_failing_set_says_why_and_the_advice_gives_what_it_says() {
    let shop = Shop::new();
    let mut window = with_one_bad_lens(&shop);
    window.click("One set");
    window.sees("Set 3 is out of spec: x is 20.00 nm, above the limit of 5.");
    window.sees("Without it, 2 sets reach a worst score of 0.1000.");
    window.click("Solve without it");
    window.sees("2. Minimax, without A3: 2/2");
    window.sees("2, 0.1000, yes, A2, B2");
}

#[test]
fn a_lens_is_swapped_from_its_menu_and_that_is_undone() {
    let shop = Shop::new();
    let mut window = with_one_bad_lens(&shop);
    window.right_click("A1, B1", "B");
    window.click_part("Swap B1 for");
    window.click("B2: this set scores 0.7000, and set 2 scores 0.6000");
    window.sees("1, 0.7000, yes, A1, B2");
    window.undo();
    window.sees("1, 0, yes, A1, B1");
}

#[test]
fn a_lens_is_excluded_from_its_menu_and_is_back_after_undo() {
    let shop = Shop::new();
    let mut window = with_one_bad_lens(&shop);
    window.right_click("A1, B1", "A");
    window.click("Exclude A1 and solve again");
    window.sees("without A1: 1/2");
    window.undo();
    window.right_click("A1, B1", "A");
    window.click("Trace A1");
    window.sees("lot.csv, line 2");
}

#[test]
fn a_pin_is_solved_with_the_lists_own_limits_and_lenses() {
    let shop = Shop::new();
    let mut window = with_one_bad_lens(&shop);
    shop.add(
        &crate::workflow::testing::lot("B", "later"),
        "serial,x [nm]\nB4,-30\n",
    )
    .unwrap();
    window.click("Pair");
    window.fill("Tolerance of x", "100");
    window.sees("later (1 lens)");
    window.click("Result");
    window.right_click("A1, B1", "A");
    window.click("Pin this set and solve the rest again");
    window.sees("2. Minimax, pinned: 2/3");
    window.sees("3, 4.000, no: x high, A3, B3");
}

#[test]
fn all_objectives_are_solved_compared_and_traded_off() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.click("Add the synthetic samples");
    window.sees("Pair Sample doublet");
    window.click("Solve for all objectives");
    window.sees("5. Yield, 47, 47");
    window.click("Trade-off");
    window.sees("comes with the objective Parametric");
    window.click_part("3. Parametric: ");
    window.click("Point on the trade-off");
    window
        .0
        .get_all_by_label_contains(" in spec")
        .rfind(|node| node.accesskit_node().role() != Role::Label)
        .unwrap()
        .click_accesskit();
    window.sees("3. Parametric, traded off");
}

#[test]
fn a_lens_excluded_under_result_does_not_come_back_unseen() {
    let shop = Shop::new();
    let mut window = with_one_bad_lens(&shop);
    window.right_click("A1, B1", "A");
    window.click("Exclude A1 and solve again");
    window.sees("1 of 2");
    window.click("Save as a draft");
    window.sees("run 1, draft");

    let mut restarted = Window::open(&shop);
    restarted.sees("Taken over from the last list, and under Rules: Exclude A:A1.");
    restarted.sees("Enough for 2 sets");
}

#[test]
fn a_tolerance_in_the_wrong_unit_is_questioned_twice() {
    let shop = Shop::new();
    let mut window = with_thicknesses(&shop);
    window.fill("Target of Thickness", "6.5");
    window.fill("Tolerance of Thickness", "0.03");
    window.click("Save the limits");
    window.sees("Saved version 2");
    window.fill("Tolerance of Thickness", "30");
    window.sees("Are they in the right unit?");
    window.click("Solve");
    window.click("Print…");
    window.sees("⚠ The limits of Thickness [mm]");
    window.sees("Thickness 6.5 ± 30 (was 6.5 ± 0.03)");
}

#[test]
fn another_positions_file_is_questioned_at_its_import() {
    let shop = Shop::new();
    let mut window = with_thicknesses(&shop);
    window.fill("Nominal of Thickness in crown", "4");
    window.fill("Nominal of Thickness in flint", "25");
    window.sees("but is 2.485 to 2.515");
    window.click("Save the limits");
    window.sees("Saved version 2");
    window.drop_file(
        &shop,
        "crown wk2.csv",
        "serial,Thickness [mm]\nC4,2.51\nC5,2.49\nC6,2.5\n",
    );
    window.sees("far from its nominal 4; is this file really of position crown?");
}

#[test]
fn a_column_that_nobody_limits_is_left_out_on_the_way_to_solving() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,x,Dia\nA1,0.1,25.4\nA2,0.2,25.41\n")
        .unwrap();
    shop.add(&request("B"), "serial,x,Dia\nB1,-0.1,25.39\nB2,-0.2,25.4\n")
        .unwrap();
    let mut window = Window::open(&shop);
    window.fill("Tolerance of x", "0.05");
    window.click("Solve");
    window.sees("These limits are out of reach");
    window.click("Leave that out");
    window.sees("2 of 2");
    window.click("Pair");
    window.sees("Left out: Dia.");
}

#[test]
fn typing_into_a_number_replaces_it() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.fill("Tolerance of x", "0.02");
    window.click("Target of x");
    window.0.key_press(Key::Tab);
    window.0.run_steps(3);
    window.types("0.5");
    window.click("Save the limits");
    window.sees("Saved version");
    assert_eq!(
        shop.definition("P", None).unwrap().components[0].tolerance,
        Some(0.5)
    );
}
