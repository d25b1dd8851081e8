//! These tests walk each lesson as its words ask, and hold its claims against known values.

use std::f64::consts::PI;

use super::*;
use crate::io::picture::Picture;
use crate::numerics::{measure::Norm, solution::View};
use crate::physics::diffusion::Field;
use crate::studio::lesson::{Lesson, Observable as Q};

impl Window {
    pub(super) fn lesson(number: usize) -> Self {
        let mut window = Self::l_shape();
        window.press("Lessons ▾");
        window.press(&format!(
            "{number}. {}",
            lesson::built_in()[number - 1].title
        ));
        window.wait_for_picture();
        window
    }

    pub(super) fn get(&self, quantity: Q) -> f64 {
        self.app()
            .readings()
            .quantity(quantity)
            .unwrap_or_else(|| panic!("there is no {quantity:?}"))
    }

    #[track_caller]
    pub(super) fn assert_near(&self, quantity: Q, wanted: f64, tolerance: f64) {
        assert!(
            (self.get(quantity) - wanted).abs() <= tolerance,
            "{quantity:?} is {}, not {wanted}",
            self.get(quantity)
        );
    }

    /// Does what a step asks, waits until the step sees that with every number filled in, checks it, and moves on.
    fn walk(&mut self, act: impl FnOnce(&mut Self), check: impl FnOnce(&Self)) {
        let walkthrough = self.app().walkthrough.as_ref().unwrap();
        let last = walkthrough.place + 1 == walkthrough.lesson.steps.len();
        let see = walkthrough.step().see.clone();
        assert!(!walkthrough.done, "this needs no action: {see}");
        act(self);
        let is_done = |window: &Self| {
            window.app().walkthrough.as_ref().unwrap().done
                && !window.app().readings().filled_in(&see).contains('…')
        };
        loop {
            self.wait_until(&see, is_done);
            if self.app().study.playback() == Some(Playback::Playing) {
                self.press("Pause");
            }
            self.wait_for_picture();
            // An error need not fall at every step, so the run may have paused just above its bound.
            if self.app().walkthrough.as_ref().unwrap().done {
                break;
            }
            self.press("Resume");
        }
        self.wait_until(&see, |window| {
            is_done(window) && !window.app().study.is_measuring()
        });
        assert!(self.shows("✓") || self.shows("is right"));
        check(self);
        self.press(if last { "Done" } else { "Next" });
        assert_eq!(
            self.app().walkthrough.as_ref().unwrap().ending.is_some(),
            last
        );
    }

    fn zoom_in(&mut self, times: usize) {
        (0..times).for_each(|_| self.press("Zoom in tenfold"));
    }

    fn picture(&self) -> &Picture {
        &self.app().study.shown().unwrap().picture
    }
}

#[test]
fn opening_an_angle() {
    let mut window = Window::lesson(1);
    assert!(!window.picture().scale.clipped);
    window.walk(
        |window| window.drag([0.7, -0.7], [0., 0.]),
        |window| {
            window.assert_near(Q::Lambda, 2.0 / 3.0, 1e-12);
            assert!(window.picture().scale.clipped && window.shows("= 0.6667"));
        },
    );
    let turn = window.app().viewer.canvas.pose.turn;
    let phase = |window: &mut Window| {
        window.press("3D");
        window.drag([0., 0.], [0.5, 0.]);
    };
    window.walk(phase, |window| {
        assert!(window.app().viewer.canvas.pose.turn > turn + 0.3);
        assert!(
            window.value_at([0.995, 0.995]).unwrap() < 0.05
                && window.value_at([-1e-3, 1e-3]).unwrap() > 2.0
        );
    });
    window.walk(
        |window| window.zoom_in(3),
        |window| window.assert_near(Q::Slope, -1.0 / 3.0, 1e-3),
    );
    window.walk(
        |window| window.drag([0., 0.], [-0.5, 0.5]),
        |window| {
            window.assert_near(Q::Lambda, 180.0 / window.get(Q::Angle), 1e-12);
            let spot = [-0.5 - 1e-2, 0.5 + 1e-2];
            assert!(
                window.value_at(spot).unwrap()
                    < 2.0 / 3.0 * L_SHAPE_GAMMA * 0.0142_f64.powf(-1.0 / 3.0)
            );
        },
    );
}

#[test]
fn why_finite_elements_slow_down() {
    let mut window = Window::lesson(2);
    let far_error = |window: &Window| {
        let around =
            (1..30).map(|k| Point::from_polar(0.5, 0.05 * std::f64::consts::PI * f64::from(k)));
        around
            .map(|at| window.value_at([at.re, at.im]).unwrap().abs())
            .sum::<f64>()
    };
    let slide = |window: &mut Window| {
        window.wait_until("the meshes", |window| {
            window.app().study.convergences().is_some()
        });
        window
            .0
            .get_by_role_and_label(Role::Slider, "Mesh in view")
            .set_value_accesskit(5.0);
    };
    window.walk(slide, |window| {
        window.assert_near(Q::H1Rate, 2.0 / 3.0, 0.05);
        assert!(
            window.picture().has_wires
                && window.plot("Error of").keys[0]
                    .name
                    .ends_with("theory 0.67")
        );
    });
    window.walk(
        |window| window.enter("Your answer", "4/3"),
        |window| window.assert_near(Q::L2Rate, 4.0 / 3.0, 0.05),
    );
    window.0.run_steps(3);
    let polluted = far_error(&window);
    for kind in ["Graded", "Enriched"] {
        window.walk(
            |window| window.press(kind),
            |window| {
                window.assert_near(Q::H1Rate, 1.0, 0.05);
                assert!(
                    far_error(window) < 0.5 * polluted,
                    "{kind}: {} {polluted}",
                    far_error(window)
                );
            },
        );
    }
    window.walk(
        |window| window.press("Train"),
        |window| {
            assert_eq!(
                window.plot("Error of").series.last().unwrap().name,
                "1. SEPINN"
            );
        },
    );
    window.press("Hand in my answers…");
    assert!(window.shows("Hand in your answers"));
}

#[test]
fn motzs_problem() {
    let mut window = Window::lesson(3);
    assert!((window.value_at([-0.5, 0.5]).unwrap() - 500.0).abs() < 1e-6);
    let phase = |window: &mut Window| {
        window.click([-0.5, 0.]);
        window.press("Dirichlet");
    };
    window.walk(phase, |window| {
        window.assert_near(Q::Gamma, 401.162_453_745, 1e-5);
    });
    let phase = |window: &mut Window| {
        window.press("Show ▾");
        window.press("Flux lines");
        window.key(Modifiers::NONE, Key::Escape);
    };
    window.walk(phase, |window| {
        let starts = |within: std::ops::Range<f64>| {
            let ends = window
                .picture()
                .flux_lines
                .iter()
                .flat_map(|line| [line[0], line[line.len() - 1]]);
            ends.filter(|end| end.im < 1e-3 && within.contains(&end.re))
                .count()
        };
        assert!(starts(-0.2..0.0) > 3 * starts(-1.0..-0.8));
    });
    window.walk(
        |window| window.zoom_in(3),
        |window| window.assert_near(Q::Slope, -0.5, 1e-3),
    );
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, 401.162, 0.2),
    );
}

#[test]
fn why_a_plain_pinn_fails() {
    let mut window = Window::lesson(4);
    window.walk(
        |window| window.press("Race"),
        |window| assert!(window.get(Q::RivalError) > 100.0 * window.get(Q::Error)),
    );
    window.walk(
        |window| window.press("Error"),
        |window| {
            let own = window.picture();
            let rival = window.picture().beside.as_ref().unwrap();
            assert!(
                own.scale == rival.scale
                    && own.shades.iter().all(|shade| (shade - 0.5).abs() < 0.01)
            );
            let near = rival
                .mesh
                .nodes
                .iter()
                .zip(&rival.shades)
                .filter(|(node, _)| node.norm() < 0.3);
            assert!(
                near.map(|(_, shade)| (shade - 0.5).abs())
                    .fold(0.0, f32::max)
                    > 0.4
            );
        },
    );
    let choose = |window: &mut Window| {
        window.press("Which error");
        window.press("Max");
    };
    window.walk(choose, |window| {
        let &(ref record, errors) = window.app().study.rivals[0].errors.last().unwrap();
        assert!(
            errors[Norm::Max] > 3.0 * record.error && errors[Norm::H1] > record.error,
            "{errors:?}"
        );
    });
    window.walk(
        |window| window.zoom_in(5),
        |window| {
            window.assert_near(Q::NetworkSlope, -1.0 / 3.0, 1e-3);
            window.assert_near(Q::RivalSlope, 0.0, 0.02);
        },
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| assert!(window.get(Q::SweepBest) > 50.0 * window.get(Q::PreviousError)),
    );
}

#[test]
fn a_step_can_be_done_after_skipping_ahead_and_going_back() {
    let mut window = Window::lesson(4);
    for label in ["Next", "Next", "Next", "Next", "Back"] {
        window.press(label);
    }
    assert_eq!(window.case().plan().method.name(), "sepinn");
    window.wait_for_iteration(20);
    window.walk(
        |window| window.zoom_in(5),
        |window| window.assert_near(Q::RivalSlope, 0.0, 0.02),
    );
}

#[test]
fn what_gamma_measures() {
    let mut window = Window::lesson(5);
    window.walk(
        |window| window.enter("Source", "2"),
        |window| window.assert_near(Q::Gamma, 2.0 * L_SHAPE_GAMMA, 1e-7),
    );
    let falls_to_zero = |window: &Window| {
        let known = || {
            window.plot("$|∇").series[0]
                .points
                .iter()
                .map(|point| point[1])
                .filter(|slope| slope.is_finite())
        };
        known().next().unwrap() < 0.05 * known().fold(0.0, f64::max)
    };
    window.walk(
        |window| window.press("Regular"),
        |window| {
            assert!(window.value_at([-0.01, 0.01]).unwrap().abs() < 1e-3 && falls_to_zero(window));
        },
    );
    let slip = |window: &mut Window| {
        window
            .0
            .get_by_role_and_label(Role::Slider, "Slip of the last γ")
            .set_value_accesskit(5.0);
    };
    window.walk(slip, |window| {
        window.assert_near(Q::Slope, -1.0 / 3.0, 0.02);
    });
    window.walk(
        |window| window.enter("Source", "x + y"),
        |window| {
            assert!(
                window.value_at([-1e-3, 1e-3]).unwrap() < window.value_at([-0.1, 0.1]).unwrap()
                    && falls_to_zero(window)
            );
            window.assert_near(Q::Slope, 1.0 / 3.0, 0.01);
            assert_eq!(window.plot("$|∇").series[1].name, "Slope $λ − 1$ = 0.333");
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, L_SHAPE_GAMMA, 1e-4),
    );
}

#[test]
fn what_the_cut_off_costs() {
    let mut window = Window::lesson(6);
    window.walk(
        |window| window.press("Train"),
        |window| assert!(window.get(Q::Steps) < 200.0),
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            assert!(
                window.get(Q::Error) > 10.0 * window.get(Q::PreviousError)
                    && window.get(Q::Error) < 1e-2
            );
            window.assert_near(Q::TrainedGamma, 0.0, 0.02);
            for (curve, quantity) in window
                .plot("Intensity")
                .series
                .iter()
                .zip([Q::NetworkGamma, Q::TrainedGamma])
            {
                window.assert_near(quantity, curve.points.last().unwrap()[1], 0.05);
            }
        },
    );
    window.walk(
        |window| window.press("Regular"),
        |window| {
            assert_eq!(window.case().plan().layers, [16, 16]);
            let at = |r: f64| {
                window
                    .value_at([-r / 2f64.sqrt(), r / 2f64.sqrt()])
                    .unwrap()
            };
            assert!(
                window.picture().field == Field::Regular
                    && at(0.5) - at(0.25) > 4.0 * (at(0.25) - at(0.01)).abs()
            );
        },
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| assert!(window.get(Q::SweepBest) > 1e-4),
    );
}

#[test]
fn drums_and_edges() {
    let mut window = Window::lesson(7);
    window.assert_near(Q::Eigenvalue, 9.639_723_844, 1e-6);
    let phase = |window: &mut Window| {
        window.wait_until("the gallery", |window| window.shows("Mode 3"));
        window.0.get_by_label_contains("Mode 3").click();
    };
    window.walk(phase, |window| {
        window.assert_near(Q::Eigenvalue, 2.0 * PI * PI, 2e-6);
    });
    window.walk(
        |window| window.press("Train"),
        |window| assert!((window.now().unwrap().eigenvalues[1] - 15.197_252).abs() < 2e-3),
    );
    let slide = |window: &mut Window| {
        window
            .0
            .get_by_role_and_label(Role::Slider, "Height z")
            .set_value_accesskit(0.32);
    };
    window.walk(slide, |window| {
        let solution = &window.app().study.solved().unwrap().answer.solution;
        let gamma = |z: f64| solution.gamma(0, View { mode: 0, z }).value;
        assert!(gamma(0.32) > gamma(0.25) && gamma(0.32) > gamma(0.4));
        assert_eq!(
            solution.intensities[0]
                .gammas
                .iter()
                .filter(|gamma| gamma.value.abs() > 1e-4)
                .count(),
            2
        );
    });
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, window.get(Q::Gamma), 0.02),
    );
}

#[test]
fn who_does_the_work() {
    let mut window = Window::lesson(8);
    let phase = |window: &mut Window| {
        window.press("Train");
        window.wait_for_iteration(1);
        window.hold_gamma(-0.3);
    };
    window.walk(phase, |window| {
        window.assert_near(Q::TrainedGamma, -0.3, 1e-6);
    });
    let phase = |window: &mut Window| {
        window.press("Let go");
        window.press("Resume");
    };
    window.walk(phase, |window| {
        window.assert_near(Q::TrainedGamma, L_SHAPE_GAMMA, 1e-3);
    });
    window.walk(
        |window| window.press("Race"),
        |window| assert_eq!(window.app().study.rivals[0].name, "Series only"),
    );
    window.walk(
        |window| window.press("Race"),
        |window| assert!(window.get(Q::RivalError) > 10.0 * window.get(Q::Error)),
    );
}

#[test]
fn a_teachers_own_lesson_opens_and_its_slips_are_named() {
    let mut window = Window::l_shape();
    let opening = Opening::read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1/lessons/every-key.toml"),
    );
    window.0.state_mut().take_up(opening.unwrap());
    window.wait_until("the quoted angle", |window| {
        window.shows("The angle is 90°")
    });
    assert_eq!(window.case().plan().seed, 3);
    for (step, words) in [
        ("feild = 'u'", "line 3: unknown field `feild`"),
        ("field = 'speed'", "choose from u, regular"),
        ("until = ['angle is 3']", "with one of angle, lambda"),
        (
            "answer = 'lamda'",
            "step 1: `lamda` is no answer: write a number, or a formula of angle",
        ),
        ("hide = ['cards']", "choose from corners, plots, picture"),
        ("sweep = 'size'", "choose from angle, radius"),
        (r#"say = "$\lambda$""#, "between single quotes"),
        ("say = 'It is {gama}'", "step 1: `gama` is unknown"),
        ("say = '{{'", "never closed"),
        ("problem = 'preset:mots'", "did you mean `motz`"),
        ("solver = { layer = [3] }", "did you mean `layers`"),
    ] {
        let message = Lesson::parse(&format!("title = 'Mine'\n[[step]]\n{step}"), None)
            .err()
            .unwrap();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn rounding_a_corner() {
    let mut window = Window::lesson(9);
    let round = |window: &mut Window| {
        window.click([0., 0.]);
        window.press("Round");
    };
    window.walk(round, |window| {
        assert!(!window.picture().scale.clipped || window.get(Q::Peak) < 2.0);
    });
    let radius = window.get(Q::Radius);
    let peak = window.get(Q::Peak);
    let middle = |radius: f64| [1.0, -1.0].map(|sign| sign * radius * (1.0 - 0.5_f64.sqrt()));
    window.walk(
        |window| window.drag(middle(radius), middle(0.04)),
        |window| assert!(window.get(Q::Peak) > 1.2 * peak),
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| window.assert_near(Q::SweepSlope, -1.0 / 3.0, 0.01),
    );
}

#[test]
fn a_singularity_with_no_boundary() {
    let mut window = Window::lesson(10);
    let exponent = |k: f64| ((k - 1.0) / (2.0 * k + 2.0)).acos() * 2.0 / PI;
    window.walk(
        |window| window.press("|∇u|"),
        |window| window.assert_near(Q::Lambda, exponent(10.0), 1e-12),
    );
    let improve = |window: &mut Window| {
        window.click([0., 0.]);
        window.enter("Conductivity of the region", "1000");
    };
    window.walk(improve, |window| {
        window.assert_near(Q::Lambda, exponent(1000.0), 1e-12);
    });
    window.wait_for_picture();
    window.walk(
        |window| window.zoom_in(3),
        |window| window.assert_near(Q::Slope, -0.9, 1e-3),
    );
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, -(PI / 40.0).sin(), 1e-4),
    );
}
