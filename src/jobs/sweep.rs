//! One setting varied over a list of values, with a run at each.

use serde::Serialize;
use strum::{IntoStaticStr, VariantArray};

use crate::io::Case;
use crate::io::export::origin::Origin;
use crate::io::export::tables::{cell, csv};
use crate::math::geometry::with_angle;
use crate::model::{Corner, CornerKind, Domain, Draft, Fault, Fillet, Place, VertexId};
use crate::notation::{Choice, rounded};
use crate::numerics::solution::{Gamma, Solution};
use crate::numerics::{measure, solve::Solver};

use crate::numerics::train::{Budget, Enrichment, Recipe, Run, SETTINGS, Yardstick, plotted_gamma};
use crate::numerics::{Interrupt, Job, Stopped};
use crate::platform::Stopwatch;

/// The steps of each run of the `newton` recipe, unless others are asked for.
pub(crate) const USUAL_STEPS: usize = 60;
/// The table quotes the direct solve's γ, so that is at least this accurate.
const QUOTED: f64 = 1e-7;
/// The tolerance of a rounded shape's solve. The peak of |∇u| has about two digits fewer.
const ROUNDED: f64 = 1e-7;
const MOST_VALUES: usize = 200;
/// An estimate that is this many times the distance from the direct solve is only a bound.
const BOUND: f64 = 1.3;

/// What is varied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Parameter {
    /// The width of every hidden layer.
    Width,
    /// The number of hidden layers.
    Depth,
    /// The points inside the domain.
    Points,
    /// The penalty on all edges.
    Penalty,
    /// The radius of the cut-off, which this switches on.
    CutoffRadius,
    /// The first weights and the points.
    Seed,
    /// A vertex's angle in degrees. The vertex moves square to the line between its neighbours.
    Angle,
    /// The radius to which a vertex is rounded. Each value gets a direct solve, and no training.
    Radius,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sweep {
    pub(crate) case: Case,
    pub(crate) parameter: Parameter,
    /// The vertex whose angle is varied, and whose γ is reported.
    pub(crate) vertex: VertexId,
    pub(crate) values: Vec<f64>,
    pub(crate) budget: Budget,
}

/// The result at one value. Its numbers are undefined where they do not exist.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sample {
    pub(crate) value: f64,
    /// Against `[exact]` if that gives u, and else as `train` estimates it.
    pub(crate) error: f64,
    /// Whether the direct solve's own error is much of that.
    pub(crate) is_bound: bool,
    /// The strongest exponent at the vertex.
    pub(crate) exponent: f64,
    pub(crate) gamma: f64,
    pub(crate) gamma_error: f64,
    /// That of the direct solve.
    pub(crate) direct_gamma: f64,
    pub(crate) direct_gamma_error: f64,
    /// The largest |∇u| on a rounded vertex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) peak_gradient: Option<f64>,
    pub(crate) seconds: f64,
    pub(crate) stopped: Option<&'static str>,
    #[serde(flatten)]
    origin: Option<Origin>,
    /// Why there was no run at this value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) refused: Option<String>,
}

impl Sample {
    fn refused(value: f64, why: String) -> Self {
        let [error, exponent, gamma, gamma_error, direct_gamma, direct_gamma_error, seconds] = [f64::NAN; 7];
        Self {
            value,
            error,
            is_bound: false,
            peak_gradient: None,
            exponent,
            gamma,
            gamma_error,
            direct_gamma,
            direct_gamma_error,
            seconds,
            stopped: None,
            origin: None,
            refused: Some(why),
        }
    }

    /// False of a run that has diverged.
    pub(crate) fn is_sound(&self) -> bool {
        self.stopped != Some(Stopped::Diverged.name())
    }
}

/// The vertex with the lowest exponent.
pub(crate) fn sharpest(domain: &Domain) -> VertexId {
    let rank =
        |corner: &Corner| (corner.kind == CornerKind::Well || !corner.is_listed(), corner.leading_exponent().to_bits());
    domain.corners.iter().min_by_key(|corner| rank(corner)).unwrap_or(&domain.corners[0]).id
}

impl Parameter {
    pub(crate) fn usual_values(self, domain: &Domain) -> Vec<f64> {
        match self {
            Self::Width => vec![2.0, 4.0, 8.0, 12.0, 16.0, 24.0],
            Self::Depth => vec![1.0, 2.0, 3.0, 4.0],
            Self::Points | Self::Seed => SETTINGS
                .iter()
                .find(|setting| setting.key == self.name())
                .map_or(Vec::new(), |setting| setting.sweep.into()),
            Self::Penalty => vec![1.0, 10.0, 100.0, 1e3, 1e4, 1e5],
            Self::CutoffRadius => {
                let rooms = domain.corners.iter().filter(|corner| corner.is_singular()).map(|corner| corner.clearance);
                let room = rooms.reduce(f64::min).unwrap_or(1.0) * domain.scale;
                [0.1, 0.25, 0.5, 0.75, 0.95].iter().filter_map(|share| rounded(share * room, 2).parse().ok()).collect()
            }

            Self::Angle => vec![190.0, 210.0, 230.0, 250.0, 270.0, 290.0, 310.0],
            Self::Radius => [0.002, 0.005, 0.01, 0.02, 0.05, 0.1]
                .iter()
                .filter_map(|share| rounded(share * domain.scale, 2).parse().ok())
                .collect(),
        }
    }

    fn counts(self) -> bool {
        matches!(self, Self::Width | Self::Depth | Self::Points | Self::Seed)
    }
}

/// Moves a vertex square to the line between its neighbours, until its angle is this many degrees.
fn set_angle(draft: &mut Draft, id: VertexId, degrees: f64) -> Result<(), Fault> {
    let domain = Domain::new(&draft.outlines)?;
    let refuse = |why: &str| Err(Fault::new(Place::Vertex(id), why));
    let Some(i) = domain.corners.iter().position(|corner| corner.id == id) else {
        return refuse("repeats its neighbour, so it has no angle: choose another");
    };
    let Some([first, last]) = domain.corners[i]
        .flanks
        .filter(|_| !domain.corners[i].is_curved() && domain.corners[i].kind == CornerKind::Vertex)
    else {
        return refuse("is not between two straight edges of the boundary: choose another");
    };
    let (at, after, before) =
        (domain.corners[i].at, domain.edges[first.edge].curve.end, domain.edges[last.edge].curve.start);
    if before == after {
        return refuse("is the tip of a crack, whose angle is fixed: choose another");
    }
    if !(1.0..=359.0).contains(&degrees) {
        return refuse("takes angles from 1 to 359 degrees");
    }
    draft.outlines[id.outline][id.index].at =
        domain.user_from_unit(with_angle([before, at, after], degrees.to_radians()));
    Ok(())
}

impl Sweep {
    /// Refuses a list of values that cannot be meant.
    pub(crate) fn check(&self) -> Result<(), String> {
        let wrong = |value: &&f64| !(0.0..1e15).contains(*value) || self.parameter.counts() && value.fract() != 0.0;
        match self.values.iter().find(wrong) {
            Some(value) if self.parameter.counts() => {
                Err(format!("{value} is no count: give whole numbers, such as 4,8,16"))
            }
            Some(value) => Err(format!("{value} is out of range: give positive numbers")),
            None if !(1..=MOST_VALUES).contains(&self.values.len()) => Err(format!("give 1 to {MOST_VALUES} values")),
            None if self.parameter == Parameter::CutoffRadius && !self.case.plan().method.is_enriched() => {
                Err(format!("{} has no cut-off: use the method sepinn", self.case.plan().method.title()))
            }
            None if self.parameter == Parameter::Radius => self.fillet().map(drop).map_err(|fault| fault.message),
            None => Ok(()),
        }
    }

    fn fillet(&self) -> Result<Fillet, Fault> {
        let (ring, cure) = (
            &self.case.draft.outlines[self.vertex.outline],
            "choose a corner between two straight edges of the boundary, or an end of a fillet",
        );
        let fillet = Fillet::of_vertex(ring, self.vertex.index).filter(|_| ring.role.is_boundary());
        fillet.ok_or_else(|| Fault::new(Place::Vertex(self.vertex), format!("cannot be rounded: {cure}")))
    }

    fn rounded_sample(&self, value: f64, solver: Solver, seconds: f64) -> Result<Sample, Fault> {
        let (fillet, answer, mut outlines) = (self.fillet()?, solver.into_answer(), self.case.draft.outlines.clone());
        let id = VertexId { index: fillet.index, ..self.vertex };
        outlines[id.outline] = fillet.sharp;
        let sharp =
            Domain::new(&outlines).ok().and_then(|domain| domain.corners.into_iter().find(|corner| corner.id == id));
        Ok(Sample {
            error: answer.estimate,
            exponent: sharp.map_or(f64::NAN, |corner| corner.leading_exponent()),
            peak_gradient: Some(measure::steepest(&answer.solution, id)),
            seconds,
            stopped: Some(answer.stopped.name()),
            refused: None,
            ..Sample::refused(value, String::new())
        })
    }

    fn case_at(&self, value: f64) -> Result<Case, Fault> {
        let (mut case, plan, count) = (self.case.clone(), self.case.plan(), value as usize);
        let settings = &mut case.settings;
        match self.parameter {
            Parameter::Width => settings.layers = Some(vec![count; plan.layers.len()]),
            Parameter::Depth => settings.layers = Some(vec![plan.layers[0]; count.min(100)]),
            Parameter::Points => settings.points = Some(count),
            Parameter::Penalty => {
                (settings.dirichlet_penalty, settings.neumann_penalty) = (Some(value), Some(value));
                settings.max_penalty =
                    Some(value * plan.max_penalty / plan.dirichlet_penalty.max(plan.neumann_penalty));
            }
            Parameter::CutoffRadius => {
                (settings.enrichment, settings.cutoff_radius) = (Some(Enrichment::Cutoff), Some(value));
            }
            Parameter::Seed => settings.seed = Some(value as u64),
            Parameter::Angle => set_angle(&mut case.draft, self.vertex, value)?,
            Parameter::Radius => {
                let fillet = self.fillet()?;
                if !(1e-6..0.999).contains(&(value / fillet.largest())) {
                    let why = format!(
                        "takes radii from {} to below {}",
                        rounded(1e-6 * fillet.largest(), 2),
                        rounded(fillet.largest(), 4)
                    );
                    return Err(Fault::new(Place::Vertex(self.vertex), why));
                }
                case.draft.outlines[self.vertex.outline] = fillet.rounded(value);
            }
        }
        case.settings.check().map(|()| case)
    }

    /// `shared` is the yardstick of the last value, if that had the same problem.
    fn begin_run(&self, value: f64, shared: &mut Option<Yardstick>) -> Result<Run, Fault> {
        let setup = self.case_at(value)?.setup()?;
        let open = self.budget == Budget::default() && setup.plan.recipe == Recipe::Newton;
        let budget = Budget { iterations: self.budget.iterations.or(open.then_some(USUAL_STEPS)), ..self.budget };
        Run::new(&setup, shared.take().unwrap_or_else(|| setup.yardstick(None).at_least(QUOTED)), budget)
    }

    fn sample(&self, value: f64, run: &Run, stopped: Stopped) -> Result<Sample, Fault> {
        let (case, Solution { problem, intensities: terms, .. }) = (self.case_at(value)?, &**run.solution());
        let term = terms.iter().position(|term| problem.domain.corners[term.corner].id == self.vertex);
        let gamma = |solution: Option<&Solution>| {
            term.zip(solution).map_or(Gamma::unmeasured(f64::NAN), |(k, solution)| plotted_gamma(solution, k))
        };
        let [own, direct] = [Some(&**run.solution()), run.reference().map(|direct| &*direct.solution)].map(gamma);
        let exact = run.solution().exact_errors()?[0].filter(|_| !problem.equation.is_eigen());
        Ok(Sample {
            value,
            error: exact.unwrap_or(run.estimate()),
            is_bound: exact.is_none() && run.estimate() > BOUND * run.record().error,
            exponent: term.map_or(f64::NAN, |k| terms[k].exponent),
            gamma: own.value,
            gamma_error: own.error,
            direct_gamma: direct.value,
            direct_gamma_error: direct.error,
            peak_gradient: None,
            seconds: run.record().seconds,
            stopped: Some(stopped.name()),
            origin: Some(Origin::of_plan(&case.plan(), case.situation())),
            refused: None,
        })
    }
}

/// A sweep under way.
pub(crate) struct Sweeper {
    sweep: Sweep,
    pub(crate) samples: Vec<Sample>,
    is_news: bool,
    /// `None` between two values.
    run: Option<Box<Run>>,
    /// In place of a run, for a radius.
    solver: Option<(Solver, Stopwatch)>,
    /// The last direct solve, if it serves the next value too.
    yardstick: Option<Yardstick>,
}

impl Sweeper {
    pub(crate) fn new(sweep: Sweep) -> Self {
        Self { sweep, samples: Vec::new(), is_news: false, run: None, solver: None, yardstick: None }
    }

    /// The sample that the last step has finished, if it has.
    pub(crate) fn news(&self) -> Option<&Sample> {
        self.samples.last().filter(|_| self.is_news)
    }

    /// Takes a step of the present value's run, and gives its sample once it has ended.
    fn advance(&mut self, value: f64, interrupt: Interrupt<'_>) -> Result<Option<Sample>, Fault> {
        if self.sweep.parameter == Parameter::Radius {
            let (mut solver, clock) = match self.solver.take() {
                Some(under_way) => under_way,
                None => (Solver::new(&self.sweep.case_at(value)?.setup()?.problem, ROUNDED)?, Stopwatch::start()),
            };
            if solver.step(interrupt)?.is_some() {
                return self.sweep.rounded_sample(value, solver, clock.seconds()).map(Some);
            }
            self.solver = Some((solver, clock));
            return Ok(None);
        }
        let mut run = match self.run.take() {
            Some(run) => run,
            None => Box::new(self.sweep.begin_run(value, &mut self.yardstick)?),
        };
        let Some(stopped) = run.step(interrupt)? else {
            self.run = Some(run);
            return Ok(None);
        };
        let sample = self.sweep.sample(value, &run, stopped)?;
        self.yardstick = (self.sweep.parameter != Parameter::Angle).then(|| run.into_yardstick());
        Ok(Some(sample))
    }
}

impl Job for Sweeper {
    /// A value that is called off half-way gives no sample.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let value = self.sweep.values[self.samples.len()];

        let next = self.advance(value, interrupt).unwrap_or_else(|fault| Some(Sample::refused(value, fault.message)));
        self.is_news = !interrupt() && next.is_some();
        if interrupt() {
            return Ok(Some(Stopped::Cancelled));
        }
        self.samples.extend(next);
        Ok((self.samples.len() == self.sweep.values.len()).then_some(Stopped::Finished))
    }
}

/// The samples as a CSV file.
pub(crate) fn table(parameter: Parameter, samples: &[Sample]) -> Vec<u8> {
    if parameter == Parameter::Radius {
        let row = |s: &Sample| {
            let numbers = [s.value, s.peak_gradient.unwrap_or(f64::NAN), s.exponent, s.error, s.seconds].map(cell);
            [&numbers[..], &[s.stopped.unwrap_or("refused").into(), "direct".into()]].concat()
        };
        return csv(
            &["radius", "peak_gradient", "exponent", "error", "seconds", "stopped", "method"],
            samples.iter().map(row),
        );
    }
    let row = |s: &Sample| {
        let numbers = [s.value, s.error, s.exponent, s.gamma, s.direct_gamma, s.seconds, s.gamma_error].map(cell);
        let made = s.origin.iter().map(|origin| [origin.method.into(), origin.settings()]).next().unwrap_or_default();
        [&numbers[..], &[s.is_bound.to_string(), s.stopped.unwrap_or("refused").into()], &made].concat()
    };
    let names = "error exponent gamma direct_gamma seconds gamma_error is_bound stopped method settings".split(' ');
    csv(&[parameter.name()].into_iter().chain(names).collect::<Vec<_>>(), samples.iter().map(row))
}

#[cfg(test)]
#[test]
fn a_vertex_takes_the_angle_asked_for_in_either_orientation() {
    for reversed in [false, true] {
        for degrees in [100.0, 180.0, 200.0, 300.0] {
            let mut draft = Draft::l_shape("", "1");
            if reversed {
                draft.outlines[0][1..].reverse();
            }
            let id = VertexId::new(&draft.outlines, 0, 0);
            set_angle(&mut draft, id, degrees).unwrap();
            let domain = Domain::new(&draft.outlines).unwrap();
            let corner = domain.corners.iter().find(|corner| corner.id == id).unwrap();
            assert!((corner.angle.to_degrees() - degrees).abs() < 1e-9);
        }
    }
}
