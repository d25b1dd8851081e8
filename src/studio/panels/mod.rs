//! The panels lie round the canvas. Each is lent only what it shows, and the app arranges them.

mod closeup;
pub(super) mod corners;
mod curves;
mod edges;
pub(super) mod equation;
mod expansion;
mod gallery;
mod inspector;
mod learning;
mod lesson;
pub(super) mod method;
pub(super) mod narration;
mod network;
pub(super) mod plot;
mod probe;
mod rates;
pub(super) mod results;
mod runs;
mod spectrum;
mod status;
mod steer;
pub(super) mod sum;
mod sweep;
mod tabs;
mod thumbnail;
mod toolbar;
mod top;
mod transport;

pub(super) use gallery::Gallery;
pub(super) use inspector::{Inspector, direct_typing};
pub(super) use lesson::LessonBar;
pub(super) use network::NeuronTexture;
pub(super) use status::StatusBar;
pub(super) use tabs::Tabs;
pub(super) use toolbar::Toolbar;
pub(super) use top::TopBar;
