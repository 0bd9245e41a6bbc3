//! Feeds arbitrary bytes to the readers of lens designs and glass catalogues, and traces what they accept.

#![no_main]
#![allow(dead_code, unused_imports, unused_macros, unexpected_cfgs)]

include!("modules.rs");

use import::Source;
use import::design::{Blueprint, Catalogue, Shelf};
use model::design::{Recipe, Summary};

const DESIGN: &[u8] = include_bytes!("../../resources/samples/inspection/lens.zmx");
const CATALOGUE: &[u8] = include_bytes!("../../resources/samples/inspection/glass.agf");

fn make_product(design: &[u8], catalogue: &[u8]) -> error::Result<()> {
    let shelf = Shelf {
        given: vec![Catalogue::read(&Source::new("glass.agf", catalogue))?],
        ..Shelf::default()
    };
    let blueprint = Blueprint::read(&Source::new("lens.zmx", design))?;
    let lens = blueprint.prescription(&shelf.glasses(&blueprint))?;
    let mut recipe = Recipe::usual(&lens, 0.05);
    // One element and two field points reach all of the code, in a tenth of the time.
    recipe.fields.truncate(2);
    for place in recipe.elements.iter_mut().skip(1) {
        place.is_paired = false;
    }
    let rig = recipe.rig(&lens, "lens.zmx")?;
    let definition = recipe.definition(&rig, &control::Control::default())?;
    let summary = Summary::new(&rig, &recipe, &definition);
    assert!(summary.focal_length.is_finite());
    assert!(definition.drawing().is_some());
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = make_product(bytes, CATALOGUE);
    _ = make_product(DESIGN, bytes);
});
