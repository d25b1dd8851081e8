//! Linux, Windows and macOS.

pub(crate) mod disk;
pub(crate) mod process;
#[cfg(feature = "gui")]
pub(crate) mod worker_pool;
