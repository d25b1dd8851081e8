//! A page and its web workers. The scripts in `assets/web` are the other half.

pub(crate) mod disk;
pub(crate) mod host;
pub(crate) mod worker_pool;
