//! The `lenspair` program.

// Large batches allocate tens of megabytes at a time, which the system allocators fault in page by
// page.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lenspair::main()
}
