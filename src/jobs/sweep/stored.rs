//! A sweep as the window keeps it between two sittings.

use serde::{Deserialize, Serialize};

use super::{AngleMotion, Sample, Sweep, Swept, Varied};
use crate::io;
use crate::notation::Choice;
use crate::numerics::train::{Budget, Method};

#[derive(Serialize, Deserialize)]
pub(crate) struct Stored {
    /// The problem is kept as the text of a problem file.
    problem: String,
    vary: String,
    vertex: usize,
    values: Vec<String>,
    /// Before format 3, it was always the vertex that moved.
    #[serde(default)]
    motion: AngleMotion,
    /// A direct sweep has no methods.
    methods: Vec<String>,
    seeds: u64,
    iterations: Option<usize>,
    samples: Vec<Sample>,
}

impl Swept {
    pub(crate) fn stored(&self) -> Stored {
        let Sweep {
            case,
            varied,
            values,
            motion,
            methods,
            seeds,
            budget,
            ..
        } = &self.plan;
        Stored {
            problem: io::problem_text(case),
            vary: varied.name(),
            vertex: self.vertex_number(),
            values: values.iter().map(|&value| varied.written(value)).collect(),
            methods: methods.iter().map(|method| method.name().into()).collect(),
            motion: *motion,
            seeds: *seeds,
            iterations: budget.iterations,
            samples: self.samples.clone(),
        }
    }

    /// Restores a sweep, or returns `None` if the stored one is damaged.
    pub(crate) fn restored(stored: Stored) -> Option<Self> {
        let case = io::parse_problem("", &stored.problem).ok()?.case;
        let varied = Varied::named(&stored.vary, &case.draft).ok()?;
        let plan = Sweep {
            vertex: case.draft.numbered(stored.vertex)?,
            case,
            values: stored
                .values
                .iter()
                .map(|word| varied.read(word).ok())
                .collect::<Option<_>>()?,
            varied,
            methods: stored
                .methods
                .iter()
                .map(|name| Method::named(name))
                .collect::<Option<_>>()?,
            motion: stored.motion,
            seeds: stored.seeds,
            budget: Budget {
                iterations: stored.iterations,
                ..Budget::default()
            },
        };
        plan.check().is_ok().then_some(Self {
            plan,
            samples: stored.samples,
        })
    }
}
