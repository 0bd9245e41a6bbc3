//! `cargo bench --features frame-benchmark`

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), lenspair::Error> {
    let (few, many) = (
        lenspair::median_frame(1_000)?,
        lenspair::median_frame(100_000)?,
    );
    println!(
        "A frame takes {few:.2?} with 1,000 lenses and {many:.2?} with 100,000: ratio {:.2}",
        many.div_duration_f64(few)
    );
    Ok(())
}
