//! The `sepinn` program.

// `scripts/package` links it twice for Windows. The second opens no console behind a double-click.
#![cfg_attr(without_console, windows_subsystem = "windows")]

/// A solve makes thousands of small matrices. This hands them out faster than the system's allocator, from large pages.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sepinn::run()
}
