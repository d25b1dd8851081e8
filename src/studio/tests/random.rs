//! Thousands of seeded gestures and commands, in any order.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use strum::VariantArray;

use super::*;
use crate::model::Draft;
use crate::numerics::train::{Method, Recipe};
use crate::physics::diffusion::{Condition, Field, Prism};

/// Picks from a list whose length depends on what the workers have finished. It always draws one
/// number, so that the later gestures depend on the seed alone.
fn pick<T: Copy>(rng: &mut ChaCha8Rng, list: &[T]) -> Option<T> {
    let place = rng.random::<u32>() as usize;
    list.get(place.checked_rem(list.len())?).copied()
}

fn look_anyhow(look: &mut state::Look, ticket: u64, rng: &mut ChaCha8Rng) {
    look.field = *Field::VARIANTS.choose(rng).unwrap();
    look.flux_lines = rng.random();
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
        let vertex = pick(rng, &vertices).unwrap_or_default();
        let point = anywhere(rng);
        let app = self.0.state_mut();
        let tickets: Vec<_> = app.study.runs().map(|run| run.ticket).chain([0]).collect();
        let ticket = pick(rng, &tickets).unwrap();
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
                (draft.kind, draft.modes) =
                    (*Kind::VARIANTS.choose(rng).unwrap(), rng.random_range(1..4));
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
    let mut window = Window::l_shape();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut trained = 0;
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
            window.wait_for_iteration(1);
        }
        window.do_anything(&mut rng);
        // The workers get a chance to answer, so that their reports meet every state.
        std::thread::sleep(Duration::from_millis(2));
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
    assert!(trained > 20, "{trained}");
    window.button([0., 0.], false);
    window.key(Modifiers::NONE, Key::Escape);
    window
        .0
        .state_mut()
        .open(Draft::l_shape("", "1").into(), None);
    window.0.state_mut().study.retire_run();
    window.step_to(2);
    window.wait_for_picture();
}
