//! These tests walk each lesson as its words ask, and hold its claims against known values. On the
//! way, each step is also given up with Reset, and returned to with Back.

mod common;
mod equations;

use std::f64::consts::PI;

use egui::{Rect, Vec2, vec2};

use super::*;
use crate::io::lesson::Answers;
use crate::io::picture::Picture;
use crate::numerics::ladders::{Convergence, mesh_size};
use crate::numerics::measure::Norm;
use crate::numerics::solution::View;
use crate::numerics::train::{LossProfile, Phase};
use crate::studio::lesson::{Lesson, LessonStep, Observable as Q, Walkthrough};
use crate::studio::state::Hidden;
use crate::studio::study::Training;

const DESKTOP: Vec2 = vec2(1400.0, 900.0);
/// A projector's 1024 by 768 pixels are so many points with large type.
const PROJECTOR: Vec2 = vec2(788.0, 590.0);
/// At this pace a run never waits for its audience. Its results are the same.
pub(super) const UNWATCHED: f64 = 1000.0;

impl Window {
    /// Starts a built-in lesson from the menu.
    pub(super) fn lesson(name: &str) -> Self {
        let lessons = lesson::built_in();
        let place = lessons.iter().position(|own| own.name == Some(name));
        let place = place.unwrap();
        let mut window = Self::l_shape();
        window.press("Lessons ▾");
        window.press(&format!("{}. {}", place + 1, lessons[place].title));
        window.0.state_mut().study.set_pace(UNWATCHED);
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

    fn walkthrough(&self) -> &Walkthrough {
        self.app().walkthrough.as_ref().unwrap()
    }

    fn present_run(&self) -> &Training {
        self.app().study.training.as_ref().unwrap()
    }

    pub(super) fn picture(&self) -> &Picture {
        &self.app().study.shown().unwrap().picture
    }

    /// Names the present step, for a message.
    fn step_name(&self) -> String {
        let Walkthrough { lesson, place, .. } = self.walkthrough();
        format!("step {} of “{}”", place + 1, lesson.title)
    }

    /// Waits for the picture and the page, unless a race keeps them changing.
    fn wait_for_step(&mut self) {
        if self.app().study.playback() != Some(Playback::Playing) {
            self.wait_for_picture();
            self.wait_until("the page", |window| !window.app().study.is_measuring());
        }
    }

    /// Does what a step asks, and checks what it claims. The step must also be completed after a
    /// Reset, and again after Next and Back. The next step is then in view.
    pub(super) fn walk(&mut self, act: impl Fn(&mut Self), check: impl FnOnce(&Self)) {
        self.wait_for_step();
        let name = self.step_name();
        assert!(!self.walkthrough().done, "{name} needs no action");
        // Training takes time, so Reset comes before the step is completed, unless it would end the
        // run of an earlier step.
        let has_earlier_run =
            self.app().study.training.is_some() && !self.walkthrough().step().race;
        if !has_earlier_run {
            act(self);
            self.give_up();
        }
        self.complete(&act);
        check(self);
        self.assert_fits_projector();
        if has_earlier_run {
            self.give_up();
        }
        self.press("Next");
        self.press("Back");
        assert_eq!(self.step_name(), name);
        self.wait_for_step();
        if !self.walkthrough().done {
            self.complete(&act);
        }
        self.press("Next");
    }

    /// Ends any run or sweep, and sets the step up again.
    pub(super) fn give_up(&mut self) {
        let ctx = self.0.ctx.clone();
        let app = self.0.state_mut();
        app.study.stop_sweep();
        let commands = [Command::Reset, Command::RestartStep];
        app.controls.asked.extend(commands);
        app.perform_queued(&ctx);
        self.0.run_steps(3);
        self.wait_for_step();
    }

    /// Acts, and waits until the step is done with every number filled in. Any run is then paused.
    pub(super) fn complete(&mut self, act: impl Fn(&mut Self)) {
        let name = self.step_name();
        act(self);
        loop {
            self.wait_until(&name, Self::has_closing_words);
            if self.app().study.playback() == Some(Playback::Playing) {
                self.press("Pause");
            }
            self.wait_for_picture();
            // An error need not fall at every step, so the run may have paused just above its bound.
            if self.walkthrough().done {
                break;
            }
            self.press("Resume");
        }
        self.wait_until(&name, |window| {
            window.has_closing_words() && !window.app().study.is_measuring()
        });
        assert!(self.shows("✓"), "{name}");
    }

    fn has_closing_words(&self) -> bool {
        let walkthrough = self.walkthrough();
        let words = self.app().readings().filled_in(&walkthrough.step().see);
        walkthrough.done && !words.contains('…')
    }

    /// Answers a question after a Reset, and checks that the answer is right and outlasts Back.
    fn reply_with(&mut self, answer: &str) {
        self.give_up();
        if self.walkthrough().step().number_answer().is_some() {
            self.enter("Your answer", answer);
        } else {
            self.press(answer);
            self.press("Answer");
        }
        self.wait_until(answer, Self::has_closing_words);
        self.assert_fits_projector();
        self.key(Modifiers::NONE, Key::Escape);
        let is_last = self.walkthrough().is_at_last_step();
        self.press(if is_last { "Done" } else { "Next" });
        self.press("Back");
        assert!(self.walkthrough().done && self.shows("is right"));
    }

    /// Answers the lesson's last question, and checks that the next lesson is offered.
    pub(super) fn finish_with(&mut self, answer: &str) {
        self.reply_with(answer);
        self.press("Done");
        assert!(self.shows("This is the end of"));
        if let Some(next) = self.walkthrough().lesson.following() {
            let next = next.unwrap();
            self.press(&format!("Next lesson: {}", next.title));
            assert_eq!(self.walkthrough().lesson.name, next.name);
        }
    }

    fn change_size(&mut self, size: Vec2) {
        self.0.set_size(size);
        self.0.run_steps(6);
    }

    pub(super) fn assert_fits_projector(&mut self) {
        self.change_size(PROJECTOR);
        self.assert_step_in_view();
        self.change_size(DESKTOP);
    }

    /// Checks that a projector has the step's whole text in view, with Next and any plot.
    fn assert_step_in_view(&self) {
        let name = self.step_name();
        let screen = Rect::from_min_size(Pos2::ZERO, PROJECTOR);
        let next = self.control("Next").or(self.control("Done")).unwrap();
        assert!(screen.contains_rect(next.rect()), "{name}");
        // A text has such a name only while it is cut off.
        for part in ["The lesson's text", "The lesson's task"] {
            assert!(!self.shows(part), "{name}: {part} is cut off");
        }
        for plot in self.0.query_all_by_label_contains("Plot: ") {
            let frame = plot.rect();
            assert!(
                screen.contains_rect(frame),
                "{name}: the plot is at {frame}"
            );
        }
    }

    fn zoom_in(&mut self, times: usize) {
        (0..times).for_each(|_| self.press("Zoom in tenfold"));
    }

    /// Follows the hint of a step that speaks of an earlier step's run.
    fn train_if_there_is_no_run(&mut self) {
        if self.app().study.training.is_none() {
            self.press("Train");
        }
    }

    /// Returns the first step at which the present run had five digits right.
    fn steps_to_five_digits(&self) -> usize {
        let mut records = self.present_run().samples().iter();
        records
            .find(|record| record.error < 1e-5)
            .unwrap()
            .iteration
    }
}

/// Returns the place at which a picture's field is largest in size.
fn place_of_peak(picture: &Picture) -> Point {
    let nodes = picture.mesh.nodes.iter().zip(&picture.values);
    let peak = nodes
        .filter(|(_, value)| value.is_finite())
        .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()));
    *peak.unwrap().0
}

/// Adds up the size of a picture's field along an arc round the L's corner, at a distance of 0.5.
fn size_far_from_corner(picture: &Picture) -> f64 {
    let arc = (1..30).map(|k| Point::from_polar(0.5, 0.05 * PI * f64::from(k)));
    arc.map(|at| picture.value_at(at).unwrap().abs()).sum()
}

/// Returns the picture's value at the distance `r` from the L's corner, on its bisector.
fn on_bisector(window: &Window, r: f64) -> f64 {
    let offset = r / 2_f64.sqrt();
    window.value_at([-offset, offset]).unwrap()
}

#[test]
fn the_tour() {
    let mut window = Window::lesson("tour");
    window.walk(
        |window| window.press("|∇u|"),
        |window| assert!(place_of_peak(window.picture()).norm() < 0.01),
    );
    window.walk(
        |window| window.zoom_in(3),
        |window| {
            let growth = 1000_f64.powf(-window.get(Q::Slope));
            assert!((growth - 10.0).abs() < 0.1, "{growth}");
        },
    );
    let mut plain_layers = Vec::new();
    window.walk(
        |window| window.press("Train"),
        |window| {
            let plan = window.present_run().case.plan();
            assert!(!plan.method.is_enriched());
            plain_layers = plan.layers;
        },
    );
    window.walk(
        |window| {
            window.train_if_there_is_no_run();
            window.press("Error");
        },
        |window| assert!(place_of_peak(window.picture()).norm() < 0.05),
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            assert_eq!(window.present_run().case.plan().layers, plain_layers);
            assert!(window.get(Q::PreviousError) > 1000.0 * window.get(Q::Error));
        },
    );
    window.walk(
        |window| {
            window.train_if_there_is_no_run();
            window.press("Singular");
        },
        |window| {
            window.assert_near(Q::NetworkGamma, L_SHAPE_GAMMA, 1e-4);
            let shape = 0.5_f64.powf(2.0 / 3.0);
            assert!((on_bisector(window, 0.5) / shape - L_SHAPE_GAMMA).abs() < 1e-3);
        },
    );
    window.finish_with("It was given the corners' shapes");
}

#[test]
fn opening_an_angle() {
    let mut window = Window::lesson("angle");
    assert!(!window.picture().scale.clipped);
    window.walk(
        |window| window.drag([0.7, -0.7], [0.1, -0.1]),
        |window| {
            window.assert_near(Q::Lambda, 180.0 / window.get(Q::Angle), 1e-12);
            assert!(window.picture().scale.clipped);
        },
    );
    let turn = window.app().viewer.canvas.pose.turn;
    window.walk(
        |window| {
            window.press("3D");
            window.drag([0., 0.], [0.5, 0.]);
        },
        |window| {
            assert!(window.app().viewer.canvas.pose.turn > turn + 0.3);
            assert!(window.picture().scale.clipped && on_bisector(window, 1e-3) > 2.0);
            for [x, y] in &L_SHAPE[1..] {
                let near_corner = [0.995 * x - 0.002, 0.995 * y + 0.002];
                assert!(window.value_at(near_corner).unwrap() < 0.05);
            }
        },
    );
    window.walk(
        |window| window.zoom_in(3),
        |window| {
            window.assert_near(Q::Slope, -1.0 / 3.0, 1e-3);
            // The next step quotes this γ.
            window.assert_near(Q::Gamma, 0.40, 0.005);
            // This step and the next call the plots by their places.
            let plots = window.app().viewer.plots.iter();
            let titles: Vec<_> = plots.map(|plot| plot.title.as_str()).collect();
            let wanted = [
                "$|∇u|$ against $r$",
                "$|u − u_{0}|$ against $r$",
                "$u − u_{0}$ against $θ$",
                "$λ$ against $ω$",
            ];
            assert_eq!(titles, wanted);
        },
    );
    window.walk(
        |window| window.drag([0., 0.], [-0.5, 0.5]),
        |window| window.assert_near(Q::Lambda, 180.0 / window.get(Q::Angle), 1e-12),
    );
    window.finish_with("A shallow notch of 200°");
}

#[test]
fn why_finite_elements_slow_down() {
    let mut window = Window::lesson("finite-elements");
    window.walk(
        |window| window.slide("Mesh in view", 5.0),
        |window| {
            window.assert_near(Q::H1Rate, 1.0, 0.05);
            window.assert_near(Q::L2Rate, 2.0, 0.05);
            // No legend gives the next step's answer away.
            let plots = window.app().viewer.plots.iter();
            let mut keys = plots.flat_map(|plot| &plot.keys);
            assert!(window.picture().has_wires && !keys.any(|key| key.name.contains("1.3")));
        },
    );
    assert!(window.app().viewer.plots.is_empty());
    window.reply_with("4/3");
    window.wait_until("the meshes", |window| {
        window.app().study.convergences().is_some() && window.picture().has_wires
    });
    window.assert_near(Q::H1Rate, 2.0 / 3.0, 0.05);
    window.assert_near(Q::L2Rate, 4.0 / 3.0, 0.05);
    let polluted = size_far_from_corner(window.picture());
    window.press("Next");
    for (kind, added_unknowns) in [("Graded", 0), ("Enriched", 1)] {
        window.walk(
            |window| window.press(kind),
            |window| {
                window.assert_near(Q::H1Rate, 1.0, 0.05);
                window.assert_near(Q::L2Rate, 2.0, 0.1);
                assert!(size_far_from_corner(window.picture()) < 0.5 * polluted);
                let study = &window.app().study;
                let convergences = study.convergences().unwrap();
                assert_eq!(
                    convergences[study.look.elements as usize].levels[4].unknowns,
                    convergences[0].levels[4].unknowns + added_unknowns
                );
            },
        );
    }
    window.walk(
        |window| window.press("Race"),
        |window| {
            assert_eq!(window.app().study.rivals[0].name, "Series only");
            assert!(!window.picture().has_wires);
            window.assert_near(Q::TrainedGamma, 1.0, 1e-6);
        },
    );
    window.reply_with("Nothing: no network was needed");
    window.press("Next");
    window.walk(
        |window| window.press("hp"),
        |window| {
            let convergences = window.app().study.convergences().unwrap();
            let [.., enriched, hp] = convergences else {
                panic!("there are too few kinds of element");
            };
            let finest = |kind: &Convergence| kind.levels.last().unwrap().errors[Norm::H1];
            assert!(finest(hp) < 0.01 * finest(enriched));
            let [first, second] = [0, 1].map(|level| &hp.levels[level]);
            let fall = second.errors[Norm::H1] / first.errors[Norm::H1];
            let first_slope = fall.log(mesh_size(second.unknowns) / mesh_size(first.unknowns));
            assert!(window.get(Q::H1Rate) > 2.0 * first_slope, "{first_slope}");
        },
    );
    window.finish_with("Its degree keeps rising");
}

#[test]
fn motzs_problem() {
    let mut window = Window::lesson("motz");
    assert!((window.value_at([-0.5, 0.5]).unwrap() - 500.0).abs() < 1e-6);
    window.walk(
        |window| {
            window.click([-0.5, 0.]);
            window.press("Dirichlet");
        },
        |window| {
            window.assert_near(Q::Gamma, 401.162_453_745, 1e-5);
            window.assert_near(Q::Lambda, 0.5, 1e-12);
            // The last question says this of the right angle at vertex 2.
            let corners = &window.app().study.domain.as_ref().unwrap().corners;
            assert!(corners[1].is_mixed() && (corners[1].leading_exponent() - 1.0).abs() < 1e-12);
        },
    );
    window.walk(
        |window| {
            window.press("Show ▾");
            window.press("Flux lines");
            window.key(Modifiers::NONE, Key::Escape);
        },
        |window| {
            let picture = window.picture();
            assert!(flux_lines_into(picture, -0.2..0.0) > 3 * flux_lines_into(picture, -1.0..-0.8));
        },
    );
    window.walk(
        |window| window.zoom_in(3),
        |window| {
            window.assert_near(Q::Slope, -0.5, 1e-3);
            let arc = &window.app().viewer.plots[2].series[0].points;
            for [degrees, u] in arc {
                let quarter_wave = (degrees / 2.0).to_radians().cos();
                assert!((u / arc[0][1] - quarter_wave).abs() < 0.01);
            }
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, 401.162, 0.2),
    );
    window.finish_with("Past 90°");
}

/// Counts the flux lines that end on a stretch of the x-axis.
fn flux_lines_into(picture: &Picture, stretch: std::ops::Range<f64>) -> usize {
    let lines = picture.flux_lines.iter();
    let ends = lines.flat_map(|line| [line[0], line[line.len() - 1]]);
    ends.filter(|end| end.im < 1e-3 && stretch.contains(&end.re))
        .count()
}

#[test]
fn why_a_plain_pinn_fails() {
    let mut window = Window::lesson("plain-pinn");
    window.walk(
        |window| window.press("Race"),
        |window| {
            assert!(window.get(Q::RivalError) > 100.0 * window.get(Q::Error));
            // The sweep's step says so.
            assert!(window.steps_to_five_digits() < 60);
        },
    );
    window.walk(
        |window| window.press("Error"),
        |window| {
            let own = window.picture();
            let rival = own.beside.as_ref().unwrap();
            assert!(own.scale == rival.scale);
            assert!(own.shades.iter().all(|shade| (shade - 0.5).abs() < 0.01));
            assert!(place_of_peak(rival).norm() < 0.05);
            assert!(size_far_from_corner(rival) > 50.0 * size_far_from_corner(own));
        },
    );
    window.walk(
        |window| {
            window.press("Which error");
            window.press("Max");
        },
        |window| assert!(window.get(Q::RivalErrorMax) > 3.0 * window.get(Q::RivalError)),
    );
    window.walk(
        |window| window.zoom_in(5),
        |window| {
            window.assert_near(Q::NetworkSlope, -1.0 / 3.0, 1e-3);
            window.assert_near(Q::RivalSlope, 0.0, 0.02);
        },
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| {
            let sweep = window.app().study.present_sweep().unwrap();
            assert_eq!(sweep.plan.budget.iterations, Some(60));
            let gain = sweep.samples[0].error / sweep.samples[3].error;
            assert!((1.0..10.0).contains(&gain), "{gain}");
            assert!(window.get(Q::SweepBest) > 1e-3);
        },
    );
    window.finish_with("A singular function");
}

#[test]
fn a_step_can_be_done_after_skipping_ahead_and_going_back() {
    let mut window = Window::lesson("plain-pinn");
    for label in ["Next", "Next", "Next", "Next", "Back"] {
        window.press(label);
    }
    assert_eq!(window.case().plan().method.name(), "sepinn");
    window.complete(|window| window.zoom_in(5));
    window.assert_near(Q::RivalSlope, 0.0, 0.02);
}

/// Returns whether the plotted gradient is far smaller close to the corner than further out.
fn gradient_falls_to_zero(window: &Window) -> bool {
    let points = window.plot("$|∇").series[0].points.iter();
    let mut known = points.map(|point| point[1]).filter(|size| size.is_finite());
    known.next().unwrap() < 0.05 * known.fold(0.0, f64::max)
}

#[test]
fn what_gamma_measures() {
    let mut window = Window::lesson("gamma");
    window.walk(
        |window| window.enter("Source", "2"),
        |window| {
            window.assert_near(Q::Gamma, 2.0 * L_SHAPE_GAMMA, 1e-7);
            window.assert_near(Q::Lambda, 2.0 / 3.0, 1e-12);
            let shape = 0.5_f64.powf(2.0 / 3.0);
            assert!((on_bisector(window, 0.5) / shape - 2.0 * L_SHAPE_GAMMA).abs() < 1e-3);
        },
    );
    window.walk(
        |window| window.press("Regular"),
        |window| assert!(on_bisector(window, 0.014).abs() < 1e-3 && gradient_falls_to_zero(window)),
    );
    window.change_size(PROJECTOR);
    let slider = window
        .0
        .get_by_role_and_label(Role::Slider, "Slip of the last γ");
    let plot = window.0.get_by_label_contains("Enlarge |∇");
    assert!(slider.rect().bottom() < plot.rect().top() - 15.0);
    window.change_size(DESKTOP);
    window.walk(
        |window| window.slide("Slip of the last γ", 5.0),
        |window| window.assert_near(Q::Slope, -1.0 / 3.0, 0.02),
    );
    window.walk(
        |window| window.enter("Source", "x + y"),
        |window| {
            assert!(on_bisector(window, 1e-3) < on_bisector(window, 0.14));
            assert!(gradient_falls_to_zero(window));
            window.assert_near(Q::Slope, 1.0 / 3.0, 0.01);
            assert_eq!(window.plot("$|∇").series[1].name, "Slope $λ − 1$ = 0.333");
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            window.assert_near(Q::NetworkGamma, L_SHAPE_GAMMA, 1e-4);
            window.assert_near(Q::TrainedGamma, L_SHAPE_GAMMA, 1e-3);
            let mut records = window.present_run().samples().iter();
            let early = records.find(|record| record.iteration >= 200).unwrap();
            assert!(early.trained[0] < early.gammas[0] - 0.05, "{early:?}");
            assert!(!window.plot("Intensity $γ$").series.is_empty());
        },
    );
    window.finish_with("Only the strength γ");
}

#[test]
fn what_the_cut_off_costs() {
    let mut window = Window::lesson("cut-off");
    let layers = window.case().plan().layers;
    window.walk(
        |window| window.press("Train"),
        |window| {
            window.assert_near(Q::TrainedGamma, L_SHAPE_GAMMA, 1e-3);
            assert!(window.steps_to_five_digits() < 60);
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            assert_eq!(window.case().plan().layers, layers);
            assert!(window.get(Q::Error) > 100.0 * window.get(Q::PreviousError));
            window.assert_near(Q::TrainedGamma, 0.0, 0.02);
            window.assert_near(Q::NetworkGamma, L_SHAPE_GAMMA, 0.01);
        },
    );
    window.walk(
        |window| window.press("Regular"),
        |window| {
            let [inner, middle, outer] = [0.01, 0.25, 0.5].map(|r| on_bisector(window, r));
            assert!(outer - middle > 4.0 * (middle - inner).abs());
        },
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| assert!(window.get(Q::SweepBest) > 1e-3),
    );
    window.finish_with("It left a cliff for the network");
}

#[test]
fn drums_and_edges() {
    let mut window = Window::lesson("drums-and-edges");
    window.assert_near(Q::Eigenvalue, 9.639_723_844, 1e-6);
    window.walk(
        |window| {
            window.wait_until("the gallery", |window| window.shows("Mode 3, "));
            window.press_containing("Mode 3, ");
        },
        |window| {
            window.assert_near(Q::Eigenvalue, 2.0 * PI * PI, 2e-6);
            assert!(on_bisector(window, 1e-3) < 0.01 * on_bisector(window, 0.35));
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            let eigenvalues = &window.now().unwrap().eigenvalues;
            assert!(eigenvalues.len() == 4 && (eigenvalues[1] - 15.197_252).abs() < 2e-3);
            assert!(!window.plot("Eigenvalues $μ$").series.is_empty());
        },
    );
    window.walk(
        |window| window.slide("Height z", 0.32),
        |window| {
            let solution = &window.app().study.solved().unwrap().answer.solution;
            let [below, here, above] =
                [0.25, 0.32, 0.4].map(|z| solution.gamma(0, View { mode: 0, z }).value);
            assert!(here > below && here > above);
            let coefficients = solution.intensities[0].gammas.iter();
            let large = coefficients.filter(|gamma| gamma.value.abs() > 1e-4);
            assert_eq!(large.count(), 2);
            window.assert_near(Q::Lambda, 2.0 / 3.0, 1e-12);
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| window.assert_near(Q::NetworkGamma, window.get(Q::Gamma), 0.02),
    );
    window.finish_with("Only the strength γ");
}

/// Returns the present run's loss as a function of its first γ.
fn loss_profile(window: &Window) -> LossProfile {
    let snapshot = window.present_run().snapshot.as_ref().unwrap();
    snapshot.loss_profiles[0].unwrap()
}

#[test]
fn who_does_the_work() {
    const HELD: f64 = -0.3;
    let mut window = Window::lesson("who-does-the-work");
    window.walk(
        |window| {
            window.0.state_mut().study.set_pace(1.0);
            window.press("Train");
            window.wait_for_iteration(1);
            window.hold_gamma(HELD);
            window.0.state_mut().study.set_pace(UNWATCHED);
            let since = window.now().unwrap().iteration;
            window.wait_for_iteration(since + 400);
        },
        |window| {
            window.assert_near(Q::TrainedGamma, HELD, 1e-6);
            assert_eq!(window.now().unwrap().phase, Phase::Adam);
            let lowest = loss_profile(window).best_gamma();
            assert!((lowest - HELD).abs() < 0.05, "{lowest}");
            // The network has made up for over two thirds of what is missing.
            window.assert_near(Q::NetworkGamma, L_SHAPE_GAMMA, (L_SHAPE_GAMMA - HELD) / 3.0);
        },
    );
    window.walk(
        |window| {
            if window.app().study.training.is_some() {
                window.press("Let go");
                window.press("Resume");
            } else {
                window.press("Train");
            }
        },
        |window| window.assert_near(Q::TrainedGamma, L_SHAPE_GAMMA, 1e-3),
    );
    window.walk(
        |window| window.press("Race"),
        |window| assert_eq!(window.app().study.rivals[0].name, "Series only"),
    );
    window.walk(
        |window| window.press("Race"),
        |window| {
            assert!(window.get(Q::RivalError) > 4.0 * window.get(Q::Error));
            let solution = &window.app().study.present_moment().unwrap().1;
            let model = solution.model(0).unwrap();
            assert_eq!(model.ansatz.inputs(&solution.problem), 2);
        },
    );
    window.finish_with("Where the source is sharp");
}

/// Returns the middle of the arc that rounds the L's corner with this radius.
fn middle_of_arc(radius: f64) -> [f64; 2] {
    let offset = radius * (1.0 - 0.5_f64.sqrt());
    [offset, -offset]
}

#[test]
fn rounding_a_corner() {
    let mut window = Window::lesson("round-the-corner");
    window.walk(
        |window| {
            window.click([0., 0.]);
            window.press("Round");
        },
        |window| assert!(window.get(Q::Peak) < 2.0),
    );
    window.wait_for_picture();
    let radius = window.get(Q::Radius);
    let peak = window.get(Q::Peak);
    let far = [-0.9, 0.5];
    let far_before = window.value_at(far).unwrap();
    window.walk(
        |window| window.drag(middle_of_arc(radius), middle_of_arc(0.04)),
        |window| {
            assert!(window.get(Q::Peak) > 1.2 * peak);
            assert!((window.value_at(far).unwrap() / far_before - 1.0).abs() < 0.05);
        },
    );
    window.walk(
        |window| window.press("Start the sweep"),
        |window| {
            window.assert_near(Q::SweepSlope, -1.0 / 3.0, 0.01);
            // A rounded corner has no γ, but the plot is not of that result.
            assert!(!window.shows("No value of"));
        },
    );
    window.finish_with("10");
}

/// Returns the exponent at a corner of a square that conducts `ratio` times as well as its plate.
fn exponent_of_square(ratio: f64) -> f64 {
    ((ratio - 1.0) / (2.0 * ratio + 2.0)).acos() * 2.0 / PI
}

#[test]
fn a_singularity_with_no_boundary() {
    let mut window = Window::lesson("no-boundary");
    window.walk(
        |window| window.press("|∇u|"),
        |window| {
            window.assert_near(Q::Lambda, exponent_of_square(10.0), 1e-12);
            window.assert_near(Q::SingularCorners, 4.0, 0.0);
            assert!(window.app().viewer.plots[3].title.contains("ratio"));
        },
    );
    window.walk(
        |window| {
            window.click([0., 0.]);
            window.enter("Conductivity of the region", "1000");
        },
        |window| window.assert_near(Q::Lambda, exponent_of_square(1000.0), 1e-12),
    );
    window.walk(
        |window| window.zoom_in(3),
        |window| {
            window.assert_near(Q::Slope, -0.9, 1e-3);
            assert!((1000_f64.powf(-window.get(Q::Lambda)) - 0.5).abs() < 0.01);
        },
    );
    window.walk(
        |window| window.press("Train"),
        |window| {
            window.assert_near(Q::NetworkGamma, -(PI / 40.0).sin(), 1e-4);
            let solution = &window.app().study.present_moment().unwrap().1;
            assert!(solution.is_on_patches());
        },
    );
    // The question's hint asks for this experiment.
    window.wait_for_picture();
    window.click([0., 0.]);
    window.enter("Conductivity of the region", "0.1");
    window.assert_near(Q::Lambda, exponent_of_square(10.0), 1e-12);
    window.finish_with("λ would be the same as for 10");
}
