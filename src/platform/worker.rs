//! A worker that only exchanges messages: a thread on a desktop, and a web worker in a browser.

use serde::{Serialize, de::DeserializeOwned};

/// The post is all that a worker sees of the world.
pub(crate) struct Post<'a, Report> {
    pub(crate) send: &'a dyn Fn(Report),
    /// This tells whether another order waits. A web worker cannot tell, and is started afresh
    /// instead.
    pub(crate) has_mail: &'a (dyn Fn() -> bool + Sync),
}

/// Orders come before steps of the work in hand.
pub(crate) trait Worker: Default + 'static {
    type Order: Serialize + DeserializeOwned + Send;
    type Report: Serialize + DeserializeOwned + Send;

    fn obey(&mut self, ticket: u64, order: Self::Order, post: &Post<'_, Self::Report>);

    /// Returns the seconds until the next step is due, if the worker has work in hand.
    fn rest(&self) -> Option<f64>;

    fn step(&mut self, post: &Post<'_, Self::Report>);

    /// Says how far an order goes on when the next one waits.
    #[cfg(target_family = "wasm")]
    fn claim(order: &Self::Order) -> Claim;
}

#[cfg(target_family = "wasm")]
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    ToTheEnd,
    /// Once it is begun, it goes on until it has reported something.
    OneReport,
    Nothing,
}

/// A worker has panicked, and started afresh.
pub(crate) struct Crash {
    pub(crate) worker: usize,
    /// This is the ticket of an order that is lost.
    pub(crate) ticket: u64,
    pub(crate) message: String,
}
