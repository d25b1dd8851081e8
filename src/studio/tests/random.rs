//! This test makes thousands of seeded gestures and commands, in any order. The seed also says when
//! each worker takes a turn and how far it gets, so a seed replays exactly.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use strum::VariantArray;

use super::*;
use crate::jobs::worker::{Task, TaskWorker, Workers};
use crate::model::Draft;
use crate::numerics::train::{Method, Recipe};
use crate::physics::diffusion::{Condition, Field, Prism};
use crate::platform::worker_pool::lockstep::{Lockstep, repeatably};
use crate::studio::parameters::Offer;
use crate::studio::study::Study;
use rand::seq::IteratorRandom;

/// After this share of the actions, one of the workers takes a turn.
const SHARE_OF_TURNS: f64 = 0.6;
/// This share of the actions has to do with parameters.
const SHARE_OF_PARAMETERS: f64 = 0.12;
/// A turn is overtaken once it has asked for mail one of these numbers of times.
const PATIENCES: [usize; 5] = [0, 1, 4, 16, 64];
/// A solve with this patience gets through its first levels.
const ROUGH: usize = 64;
/// A turn with this patience finishes its work.
const UNHURRIED: usize = usize::MAX / 2;

fn look_anyhow(look: &mut state::Look, ticket: u64, rng: &mut ChaCha8Rng) {
    look.field = *Field::VARIANTS.choose(rng).unwrap();
    look.flux_lines = rng.random();
    look.deformed = !look.flux_lines;
    look.points = rng.random();
    look.beside = *[
        None,
        Some(state::Beside::Solve),
        Some(state::Beside::Run(ticket)),
    ]
    .choose(rng)
    .unwrap();
    look.moment = rng.random_bool(0.3).then_some(0.05);
    look.view.mode = rng.random_range(0..6);
}

impl Window {
    /// Opens the L-shape, with workers that wait for their turns.
    fn in_lockstep() -> (Self, Lockstep<TaskWorker>) {
        let (workers, lockstep) = Workers::in_lockstep();
        let window = Self::prepared(Draft::l_shape("", "1"), None, |app| {
            app.study = Study::new(workers, &app.document.case);
        });
        (window, lockstep)
    }

    /// Gives the workers of some tasks a turn before each frame, until they have brought something
    /// about.
    fn work_until(
        &mut self,
        lockstep: &mut Lockstep<TaskWorker>,
        tasks: &[Task],
        done: impl Fn(&Self) -> bool,
    ) {
        for _ in 0..100 {
            for &task in tasks {
                lockstep.take_turn(task as usize, UNHURRIED);
            }
            self.0.step();
            if done(self) {
                return;
            }
        }
        let study = &self.app().study;
        panic!(
            "{tasks:?} got nowhere: {:?}, {:?}",
            study.faults, study.mishap
        );
    }

    fn has_reached(&self, iteration: usize) -> bool {
        self.now().is_some_and(|now| now.iteration >= iteration)
    }

    /// Makes, slides, plays or removes a parameter, or makes an edit that its formulas must survive.
    fn use_parameters(&mut self, rng: &mut ChaCha8Rng) {
        let ctx = self.0.ctx.clone();
        let app = self.0.state_mut();
        if app.viewer.canvas.is_dragging() {
            return;
        }
        let draft = &mut app.document.case.draft;
        let index = (0..draft.parameters.len()).choose(rng);
        match (rng.random_range(0..10), index) {
            (0..2, Some(index)) => {
                let [low, high] = draft.parameters[index].usual_range();
                app.viewer
                    .sliders
                    .set(draft, index, low + rng.random::<f64>() * (high - low));
            }
            (2, Some(index)) => app.viewer.sliders.play(&ctx, &draft.parameters[index]),
            (3, Some(index)) => crate::studio::parameters::remove(draft, index),
            (4, _) => app
                .controls
                .asked
                .push(*[Command::Round, Command::Straighten].choose(rng).unwrap()),
            (5, _) => self
                .0
                .key_press(*[Key::ArrowUp, Key::ArrowLeft].choose(rng).unwrap()),
            (6, _) => {
                let text = [parameters::SECTOR, parameters::PLATE].choose(rng).unwrap();
                app.open(io::parse_problem("test", text).unwrap().case, None);
            }
            _ => {
                app.viewer.canvas.select_next(&draft.outlines);
                let mut offers = Offer::of_selection(draft, &app.viewer.canvas.selection);
                offers.extend(Offer::of_equation(draft).pop());
                if let Some(offer) = offers.choose(rng).filter(|offer| offer.is_open(draft)) {
                    offer.accept(draft);
                }
            }
        }
        self.0.step();
    }

    fn do_anything(&mut self, rng: &mut ChaCha8Rng) {
        let vertices: Vec<_> = self
            .draft()
            .outlines
            .iter()
            .flatten()
            .map(|vertex| [vertex.at.re, vertex.at.im])
            .collect();
        let anywhere =
            |rng: &mut ChaCha8Rng| [0; 2].map(|_| f64::from(rng.random_range(-12..=12)) / 10.0);
        let vertex = vertices.choose(rng).copied().unwrap_or_default();
        let point = anywhere(rng);
        let app = self.0.state_mut();
        let tickets: Vec<_> = app.study.runs().map(|run| run.ticket).chain([0]).collect();
        let ticket = *tickets.choose(rng).unwrap();
        let draft = &mut app.document.case.draft;
        match rng.random_range(0..100) {
            0..10 => self.drag(vertex, [0, 1].map(|k| vertex[k] + 0.3 * point[k])),
            10..22 => {
                let at = if rng.random() { point } else { vertex };
                self.hover(at);
                self.button(at, true);
                self.button(at, false);
            }
            22..24 => self.grab(vertex, point),
            24..26 => self.button(point, false),
            26..62 => {
                // The first five, and the last, only open dialogs.
                app.controls.asked.push(
                    *Command::keyed()[5..Command::keyed().len() - 1]
                        .choose(rng)
                        .unwrap(),
                );
            }
            62..74 => app.controls.asked.push(
                *[
                    Command::Train,
                    Command::Step,
                    Command::Undo,
                    Command::Cancel,
                    Command::Prepare,
                ]
                .choose(rng)
                .unwrap(),
            ),
            74..78 => app.controls.asked.push(
                *[Command::Recall(ticket), Command::Forget(ticket)]
                    .choose(rng)
                    .unwrap(),
            ),
            78..80 => app
                .controls
                .asked
                .push(Command::Preset(rng.random_range(0..13))),
            80 => app
                .controls
                .asked
                .push(Command::Lesson(rng.random_range(0..6))),
            81..86 => app.viewer.tab = *Tab::VARIANTS.choose(rng).unwrap(),
            86..91 => {
                look_anyhow(&mut app.study.look, ticket, rng);
            }
            91..94 => {
                draft.source = ["1", "x*y", "0", "1/x", "sin(", "1e300", ""]
                    .choose(rng)
                    .unwrap()
                    .to_string();
            }
            94..96 => {
                outline::change_kind(draft, *Kind::VARIANTS.choose(rng).unwrap());
                draft.modes = rng.random_range(1..4);
            }
            96 => {
                let cap = Condition::Neumann;
                draft.prism = rng.random_bool(0.3).then_some(Prism {
                    z: [0.0, 1.0],
                    bottom: cap,
                    top: cap,
                });
            }
            _ => {
                let settings = &mut app.document.case.settings;
                settings.method = Method::VARIANTS.choose(rng).copied();
                settings.recipe = Recipe::VARIANTS.choose(rng).copied();
                settings.layers = Some(vec![rng.random_range(1..8)]);
                settings.points = Some(rng.random_range(10..200));
            }
        }
        let ctx = self.0.ctx.clone();
        let app = self.0.state_mut();
        app.perform_queued(&ctx);
        self.0.step();
    }
}

#[test]
fn no_sequence_of_actions_panics_hangs_or_mixes_problems() {
    let seed = std::env::var("SEPINN_FUZZ").map_or(0, |seed| seed.parse().unwrap());
    repeatably(|| act_at_random(seed));
}

fn act_at_random(seed: u64) {
    let (mut window, mut lockstep) = Window::in_lockstep();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut trained = 0;
    let mut bound = 0;
    for action in 0..3000 {
        if action % 40 == 0 {
            // Chance alone seldom leaves a valid problem in peace for long enough to train.
            window.button([0., 0.], false);
            let ctx = window.0.ctx.clone();
            let start = if action % 120 == 0 {
                Command::Race
            } else {
                Command::Train
            };
            window.0.state_mut().controls.asked.extend([
                Command::Cancel,
                Command::Preset(action / 40 % 13),
                start,
            ]);
            window.0.state_mut().perform_queued(&ctx);
            window.work_until(&mut lockstep, &[Task::Train], |window| {
                window.has_reached(1)
            });
            // The next gestures start from a rough solve and a picture of the network.
            for task in [Task::Solve, Task::Paint] {
                lockstep.take_turn(task as usize, ROUGH);
                window.0.step();
            }
        }
        if rng.random_bool(SHARE_OF_PARAMETERS) {
            window.use_parameters(&mut rng);
        } else {
            window.do_anything(&mut rng);
        }
        window.assert_formulas_hold();
        bound += usize::from(!window.draft().bound_slots().is_empty());
        // The reports of a turn arrive during the next action, and so meet every state.
        if rng.random_bool(SHARE_OF_TURNS) {
            let task = *Task::VARIANTS.choose(&mut rng).unwrap();
            let patience = *PATIENCES.choose(&mut rng).unwrap();
            lockstep.take_turn(task as usize, patience);
        }
        let study = &window.app().study;
        assert!(
            !study
                .faults
                .iter()
                .chain(&study.mishap)
                .any(|fault| fault.message.contains("internal fault")),
            "action {action}"
        );
        assert!(
            study
                .training
                .iter()
                .chain(&study.rivals)
                .all(|run| study.is_of_this_problem(run)),
            "action {action}"
        );
        trained += usize::from(window.now().is_some());
    }
    assert!(trained > 20 && bound > 300, "{trained}, {bound}");
    window.button([0., 0.], false);
    window.key(Modifiers::NONE, Key::Escape);
    let ctx = window.0.ctx.clone();
    let app = window.0.state_mut();
    app.controls
        .asked
        .extend([Command::EndLesson, Command::Explore]);
    app.perform_queued(&ctx);
    window.0.run_steps(2);
    window
        .0
        .state_mut()
        .open(Draft::l_shape("", "1").into(), None);
    window.0.state_mut().study.retire_run();
    window.choose_way("As fast as possible");
    for iteration in 1..=2 {
        window.key(Modifiers::NONE, Key::S);
        window.work_until(&mut lockstep, Task::VARIANTS, |window| {
            window.has_reached(iteration)
        });
    }
    window.work_until(&mut lockstep, Task::VARIANTS, |window| {
        let study = &window.app().study;
        assert_eq!((&study.faults[..], &study.mishap), (&[][..], &None));
        !study.is_solving() && study.is_painted()
    });
}
