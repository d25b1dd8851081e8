//! The job that works through a sweep, one step of one run at a time.

use super::{PlannedRun, Sample, Sweep, Swept, Varied};
use crate::numerics::solve::Solver;
use crate::numerics::train::{ReferenceSolver, Run};
use crate::numerics::{Interrupt, Job, Stopped};
use crate::physics::Fault;
use crate::platform::Stopwatch;

/// A rounded shape is solved to this tolerance. The peak of |∇u| has about two digits fewer.
const ROUNDED_TOLERANCE: f64 = 1e-7;

/// Any other direct solve has this tolerance, unless the sweep's budget has another.
const USUAL_TOLERANCE: f64 = 1e-6;

/// A direct sweep has a solve in place of each run.
struct TimedSolve {
    solver: Solver,
    clock: Stopwatch,
}

/// The next run can reuse the reference solver of the last, if both have the same problem.
struct LastReference {
    /// What is varied had this value in the last run.
    value: f64,
    solver: ReferenceSolver,
}

/// A sweeper is a sweep under way.
pub(crate) struct Sweeper {
    pub(crate) swept: Swept,
    is_news: bool,
    /// This is `None` between two runs.
    run: Option<Box<Run>>,
    solve: Option<TimedSolve>,
    last_reference: Option<LastReference>,
}

impl Sweeper {
    pub(crate) fn new(plan: Sweep) -> Self {
        Self {
            swept: Swept {
                plan,
                samples: Vec::new(),
            },
            is_news: false,
            run: None,
            solve: None,
            last_reference: None,
        }
    }

    /// Returns the sample that the last step has finished, if it has finished one.
    pub(crate) fn news(&self) -> Option<&Sample> {
        self.swept.samples.last().filter(|_| self.is_news)
    }

    /// Takes a step of a direct solve, and gives its sample once it has ended.
    fn advance_solve(
        &mut self,
        planned: PlannedRun,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Sample>, Fault> {
        let plan = &self.swept.plan;
        let mut solve = if let Some(under_way) = self.solve.take() {
            under_way
        } else {
            let problem = plan.case_at(planned)?.setup()?.problem;
            let usual = if plan.varied == Varied::Radius {
                ROUNDED_TOLERANCE
            } else {
                USUAL_TOLERANCE
            };
            TimedSolve {
                solver: Solver::new(&problem, plan.budget.tolerance.unwrap_or(usual))?,
                clock: Stopwatch::start(),
            }
        };
        let has_ended = solve.solver.step(interrupt)?.is_some();
        let seconds = solve.clock.seconds();
        let is_late = plan.budget.seconds.is_some_and(|most| seconds > most);
        if interrupt() {
            return Ok(None);
        }
        if has_ended || is_late && solve.solver.news().is_some() {
            let answer = solve.solver.into_answer();
            return plan.solved_sample(planned, &answer, seconds).map(Some);
        }
        self.solve = Some(solve);
        Ok(None)
    }

    /// Takes a step of training, and gives the run's sample once it has ended.
    fn advance_run(
        &mut self,
        planned: PlannedRun,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Sample>, Fault> {
        let plan = &self.swept.plan;
        let mut run = if let Some(under_way) = self.run.take() {
            under_way
        } else {
            let shared = self
                .last_reference
                .take()
                .filter(|last| !plan.varied.changes_problem() || last.value == planned.value);
            Box::new(plan.begin_run(planned, shared.map(|last| last.solver))?)
        };
        let Some(stopped) = run.step(interrupt)? else {
            self.run = Some(run);
            return Ok(None);
        };
        let sample = plan.trained_sample(planned, &run, stopped)?;
        self.last_reference = Some(LastReference {
            value: planned.value,
            solver: run.into_reference_solver(),
        });
        Ok(Some(sample))
    }
}

impl Job for Sweeper {
    /// A run that is called off half-way gives no sample.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let Some(planned) = self.swept.plan.planned_runs().nth(self.swept.samples.len()) else {
            return Ok(Some(Stopped::Finished));
        };
        let advanced = if self.swept.plan.is_direct() {
            self.advance_solve(planned, interrupt).map_err(|mut fault| {
                if self.swept.plan.varied == Varied::Radius {
                    fault.message.insert_str(0, "with the vertex rounded, ");
                }
                fault
            })
        } else {
            self.advance_run(planned, interrupt)
        };
        let next = advanced.unwrap_or_else(|fault| Some(Sample::of_fault(fault)));
        self.is_news = !interrupt() && next.is_some();
        if interrupt() {
            return Ok(Some(Stopped::Cancelled));
        }
        self.swept.samples.extend(next);
        Ok(self.swept.is_finished().then_some(Stopped::Finished))
    }
}
