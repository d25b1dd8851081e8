//! These tests check that races, sweeps and steering say what they do.

use super::state::Beside;
use super::*;
use crate::jobs::sweep::Varied;
use crate::model::ResultFormula;
use crate::numerics::train::Method;

impl Window {
    fn open_study_page(&mut self, tab: Tab) {
        self.0.state_mut().viewer.tab = tab;
        self.0.run_steps(3);
    }

    fn perform_now(&mut self, command: Command) {
        let ctx = self.0.ctx.clone();
        self.0.state_mut().controls.asked.push(command);
        self.0.state_mut().perform_queued(&ctx);
        self.0.run_steps(3);
    }

    /// Takes the first step of a watched run, and opens the page that steers it.
    fn steer(case: impl Into<Case>) -> Self {
        let mut window = Self::open(case);
        window.wait_for_picture();
        window.perform_now(Command::Step);
        window.wait_for_iteration(1);
        window.open_study_page(Tab::Steer);
        window
    }

    fn held_gammas(&self) -> Vec<(usize, f64)> {
        self.app().study.training.as_ref().unwrap().held_gammas()
    }

    fn sweep_to_its_end(&mut self) {
        self.activate("Start the sweep");
        self.wait_until("the sweep's end", |window| {
            window.app().study.sweep_progress().is_none()
        });
    }
}

#[test]
fn a_race_says_how_it_trains_and_goes_on_without_a_forgotten_side() {
    let mut window = Window::l_shape();
    let form = &mut window.0.state_mut().viewer.race_form;
    form.methods = Some(vec![Method::Sepinn, Method::Pinn, Method::Sapinn]);
    form.limit = forms::RaceLimit::Steps;
    form.steps = 1_000_000;
    window.perform_now(Command::Race);
    window.perform_now(Command::Train);
    assert_eq!(window.app().study.playback(), Some(Playback::Paused));
    window.wait_until("the first reading", |window| window.now().is_some());
    assert!(window.shows("This race trains as fast as possible") && window.shows("700 points"));

    window.open_study_page(Tab::Runs);
    window.activate("Forget run 1");
    let study = &window.app().study;
    let names: Vec<_> = study.runs().map(|run| run.name.as_str()).collect();
    assert_eq!(names, ["Plain PINN", "SAPINN"]);
    assert_eq!(study.look.beside, Some(Beside::Run(study.rivals[0].ticket)));

    window.activate("Forget run 3");
    assert_eq!(window.app().study.look.beside, None);
    let later = window.now().map_or(0, |now| now.iteration) + 3;
    window.perform_now(Command::Train);
    window.wait_for_iteration(later);
    assert_eq!(window.app().study.runs().count(), 1);
}

#[test]
fn a_sweep_says_how_it_trains_and_takes_phases_where_it_must() {
    let mut window = Window::l_shape();
    window.open_study_page(Tab::Sweep);
    assert!(window.shows("each run trains as fast as possible") && window.shows("700 points"));
    window.activate("In phases");
    assert!(window.shows("each run trains in three phases") && window.shows("2000 points"));
    window.activate("In phases");
    window.0.state_mut().viewer.sweep_form.varied = Varied::Setting("learning_rate");
    window.0.run_steps(2);
    assert!(window.shows("each run trains in three phases"));
}

#[test]
fn a_sweep_plots_a_result_above_its_form() {
    let mut draft = Draft::l_shape("", "1");
    draft.meaning.results.push(ResultFormula {
        name: "Enclosed".into(),
        formula: "area".into(),
        unit: "m²".into(),
    });
    let mut window = Window::open(draft);
    let form = &mut window.0.state_mut().viewer.sweep_form;
    *form = forms::SweepForm::of(Varied::Angle, &[180.0, 270.0]);
    form.steps = 1;
    window.open_study_page(Tab::Sweep);
    window.sweep_to_its_end();
    window.press("What the sweep plots");
    window.press("Enclosed");

    let areas = &window.plot("Enclosed (m²) against angle").series[0].points;
    assert!((areas[0][1] - 3.5).abs() < 1e-9 && (areas[1][1] - 3.0).abs() < 1e-9);
    let plot = window.0.get_by_label_contains("Plot: Enclosed").rect();
    assert!(plot.bottom() < window.0.get_by_label("Setting to vary").rect().top());
}

#[test]
fn one_press_plots_k_against_the_length_of_a_crack() {
    let mut window = Window::open(io::load_problem("preset:centre-crack").unwrap());
    window.press("Sweep");
    assert!(window.shows("Each value is solved directly") && !window.shows("Seeds"));
    window.enter("Values to try", "5, 30, 95");
    window.sweep_to_its_end();
    let chart = window.plot("Opening K_I (MPa √mm) against a");
    let points = &chart.series[0].points;
    // A short crack is as in an endless plate.
    assert!((points[0][1] / (100.0 * (5.0 * std::f64::consts::PI).sqrt()) - 1.0).abs() < 5e-3);
    assert!((points[1][1] - 1090.4085).abs() < 0.02, "{points:?}");
    assert!(window.shows("No run at 95"));

    // The plot stays while the crack grows, and marks its length. Another load puts it away.
    let draft = &mut window.0.state_mut().document.case.draft;
    *draft = draft.with_parameters([(0, 40.0)]).unwrap();
    window.0.run_steps(3);
    assert_eq!(window.plot("Opening K_I").marks.last().unwrap().at, 40.0);
    window.press("What the sweep plots");
    window.press_containing("Exponent λ at vertex");
    assert!((window.plot("$λ$").series[0].points[0][1] - 0.5).abs() < 1e-9);
    let draft = &mut window.0.state_mut().document.case.draft;
    *draft = draft.with_parameters([(1, 50.0)]).unwrap();
    window.0.run_steps(3);
    assert!(window.app().study.shown_sweep().is_none());

    window.press("Methods to compare");
    window.press("Plain PINN");
    assert!(window.shows("each run trains"));
}

#[test]
fn a_sweep_spans_the_slider_wherever_that_stands() {
    let mut window = Window::on_problem(
        "[parameters]\nw = 2\n[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [\"w\", 0], [0, 1]]",
    );
    window.slide("Parameter w", 2.8);
    window.press("Sweep");
    window.sweep_to_its_end();
    let values = &window.app().study.shown_sweep().unwrap().swept.plan.values;
    assert_eq!((values[0], values[values.len() - 1]), (1.0, 3.0));
}

#[test]
fn a_sweep_that_an_edit_stops_is_marked_unfinished() {
    let mut window = Window::l_shape();
    // The first value is refused at once, and the other runs would take minutes.
    let form = &mut window.0.state_mut().viewer.sweep_form;
    *form = forms::SweepForm::of(Varied::Angle, &[0.0, 270.0]);
    form.seeds = 100;
    form.steps = 100_000;
    window.open_study_page(Tab::Sweep);
    window.activate("Start the sweep");
    window.wait_until("the refusal", |window| window.shows("No run at 0"));
    assert!(!window.shows("Unfinished"));

    window.0.state_mut().document.case.draft.source = "2".into();
    window.0.run_steps(3);
    window.press("Sweep in view");
    window.press("1. angle (unfinished): SEPINN");
    assert!(window.shows("Unfinished: it was stopped after"));
}

#[test]
fn the_loss_against_gamma_is_drawn_as_a_parabola() {
    let mut window = Window::steer(Draft::l_shape("", "1"));
    window.hold_gamma(-0.3);
    let chart = window.plot("Loss against").clone().scaled();
    let drawn = &chart.series[1].points;
    let bends: Vec<_> = drawn
        .windows(3)
        .map(|three| three[0][1] - 2.0 * three[1][1] + three[2][1])
        .collect();
    assert!(bends[0] > 0.0);
    assert!(
        bends
            .iter()
            .all(|bend| (bend / bends[0] - 1.0).abs() < 1e-6)
    );
}

#[test]
fn a_held_gamma_shows_on_other_pages_and_is_recalled() {
    let mut window = Window::steer(Draft::l_shape("", "1"));
    window.hold_gamma(-0.3);
    window.open_study_page(Tab::Learning);
    assert!(window.shows("is held at −0.300"));

    window.perform_now(Command::Reset);
    window.open_study_page(Tab::Runs);
    window.activate("Recall run 1");
    let later = window.now().unwrap().iteration + 1;
    window.perform_now(Command::Step);
    window.wait_for_iteration(later);
    assert!((window.now().unwrap().trained[0] + 0.3).abs() < 1e-6);
    assert_eq!(window.held_gammas().len(), 1);

    window.activate("Let go");
    window.wait_until("the release", |window| window.held_gammas().is_empty());
}

#[test]
fn gamma_is_held_where_materials_meet() {
    let mut window = Window::steer(io::load_problem("preset:checkerboard").unwrap());
    window.hold_gamma(0.05);
    assert!(window.shows("is held"));
}

#[test]
fn a_run_with_no_gamma_to_hold_says_why() {
    let square = Draft::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], "", "1");
    let mut switched_off = Draft::l_shape("", "1");
    switched_off.outlines[0][0].enriched = false;
    let mut plain = Case::from(Draft::l_shape("", "1"));
    plain.settings.method = Some(Method::Pinn);
    for (case, reason) in [
        (square.into(), "No corner of this problem"),
        (switched_off.into(), "This corner is switched off"),
        (plain, "This method has no singular functions"),
        (io::load_problem("preset:slit").unwrap(), "tips of a slit"),
    ] {
        assert!(Window::steer(case).shows(reason), "{reason}");
    }
}

/// Large type leaves a projector of 1024 by 768 pixels this many points.
#[test]
fn each_main_plot_is_in_view_on_a_projector() {
    let screen = egui::vec2(1024.0, 768.0) / 1.3;
    let mut window = Window::steer(Draft::l_shape("", "1"));
    let form = &mut window.0.state_mut().viewer.sweep_form;
    *form = forms::SweepForm::of(Varied::Width, &[4.0]);
    form.steps = 1;
    window.open_study_page(Tab::Sweep);
    window.sweep_to_its_end();
    window.0.set_size(screen);
    for (tab, title) in [
        (Tab::Steer, "Plot: Loss against γ"),
        (Tab::Sweep, "Plot: Error against width"),
        (Tab::Corner, "Plot: |∇u| against r"),
        (Tab::Rates, "Plot: Error of ∇u against h"),
    ] {
        window.open_study_page(tab);
        window.wait_until(title, |window| window.shows(title));
        let plot = window.0.get_by_label_contains(title).rect();
        assert!(
            plot.bottom() < screen.y && plot.height() > 80.0,
            "{title}: {plot:?}"
        );
    }
}
