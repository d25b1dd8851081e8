//! Finds parameters p from measurements d with standard deviations σ, by minimising
//!
//! ```text
//! χ²(p) = Σ r²        r = (u(point; p) − d)/σ
//! ```
//!
//! | File | Holds |
//! |---|---|
//! | `measurements.rs` | The measurements, and what a solution says at their points. |
//! | `forward.rs` | The map from p to r, which is one direct solve. |
//! | `slopes.rs` | Its Jacobian J, by central differences. |
//! | `search.rs` | Levenberg and Marquardt's steps. |
//! | `restarts.rs` | Fresh starts, where those end badly. |
//! | `noise.rs` | How large r is, and whether it looks like noise. |
//! | `uncertainty.rs` | The error of any number that depends on p. |
//! | `assessment.rs` | All that a report says of a fit. |
//! | `remarks.rs` | The sentences that name what is doubtful. |
//!
//! A network finds p in `train/inverse`. Its values are assessed here too.

mod assessment;
mod forward;
mod measurements;
mod noise;
mod remarks;
mod restarts;
mod search;
mod slopes;
mod uncertainty;

#[cfg(feature = "gui")]
pub(crate) use assessment::Unknown;
pub(crate) use assessment::{Assessment, Finding};
pub(crate) use forward::ForwardModel;
#[cfg(any(test, feature = "gui"))]
pub(crate) use measurements::simulate;
pub(crate) use measurements::{LeftOut, Measurement, neighbourhoods, root_mean_square};
pub(crate) use search::Search;
use serde::{Deserialize, Serialize};

/// This is the state of a fit after one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FitStep {
    pub(crate) seconds: f64,
    /// These are the values of the unknowns.
    pub(crate) values: Vec<f64>,
    /// This is the root mean square of the model less the measurements.
    pub(crate) misfit: f64,
}
