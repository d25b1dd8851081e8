//! Linux, Windows and macOS.

#[cfg(feature = "gui")]
pub(crate) mod crew;
pub(crate) mod disk;
pub(crate) mod process;
