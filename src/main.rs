//! The `sepinn` program.

/// A solve makes thousands of small matrices. This hands them out faster than the system's allocator, from large pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sepinn::run()
}
