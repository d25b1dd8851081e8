//! These tests set conductivities that vary or have a grain, nonlinear problems and bodies of
//! revolution. They also draw nested regions and slits that bend.

use std::f64::consts::PI;

use super::*;
use crate::physics::Place;
use crate::physics::diffusion::{Corner, PropertyValue};

const EXTRAS: &str = "Material, 3D, parameters and more";
const SQUARE: [[f64; 2]; 4] = [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]];

impl Window {
    pub(super) fn preset(name: &str) -> Self {
        Self::open(io::load_problem(format!("preset:{name}")).unwrap())
    }

    fn conductivity(&self, outline: usize) -> &[String] {
        self.draft().outlines[outline].conductivity.texts()
    }

    fn singular_corners(&self) -> Vec<&Corner> {
        let corners = self.app().study.domain.as_ref().unwrap().corners.iter();
        corners.filter(|corner| corner.is_singular()).collect()
    }

    fn exponent(&self) -> f64 {
        self.singular_corners()[0].leading_exponent()
    }

    /// Checks that the close-up's dashed lines meet the measured curves close to the vertex.
    fn assert_leading_term_fits(&mut self) {
        self.press("Corner");
        self.wait_for_picture();
        self.wait_until("the close-up", |window| {
            let plots = &window.app().viewer.plots;
            !window.app().study.is_measuring() && plots.iter().all(|plot| plot.series.len() == 2)
        });
        for plot in &self.app().viewer.plots[..2] {
            let [measured, law] = [0, 1].map(|series| {
                let mut points = plot.series[series].points.iter();
                points.find(|[r, _]| *r > 1e-4).unwrap()[1]
            });
            assert!((measured / law - 1.0).abs() < 0.02, "{measured}, {law}");
        }
    }
}

#[test]
fn a_conductivity_becomes_a_formula_and_keeps_the_focus_while_its_text_is_a_number() {
    let mut window = Window::l_shape();
    window.press(EXTRAS);
    window.enter("Conductivity", "2 + x");
    assert_eq!(window.conductivity(0), ["2 + x"]);
    window.wait_until("the reason", |window| window.shows("k varies"));

    window.press(EXTRAS);
    window.press("Conductivity");
    window.key(Modifiers::COMMAND, Key::A);
    for letter in "1+2*x".chars() {
        window.0.event(Event::Text(letter.into()));
        window.0.run_steps(3);
    }
    window.key(Modifiers::NONE, Key::Enter);
    assert_eq!(window.conductivity(0), ["1+2*x"]);
    window.wait_until("the fault", |window| window.shows("keep it positive"));
    assert!(window.app().study.faults[0].at.unwrap().re <= -0.5);

    window.enter("Conductivity", "3");
    window
        .0
        .get_by_role_and_label(Role::SpinButton, "Conductivity");
}

#[test]
fn a_matrix_stays_symmetric_and_its_card_gives_the_angle_that_counts() {
    let mut window = Window::l_shape();
    window.press(EXTRAS);
    window.press("Conductivity as a matrix");
    window.enter("Conductivity, xx", "3");
    window.enter("Conductivity, xy", "1");
    assert_eq!(window.conductivity(0), ["3", "1", "1", "1"]);
    // The right angle outside becomes the one whose cosine is kxy/√(kxx kyy).
    let angle = 2.0 * PI - (1.0 / 3_f64.sqrt()).acos();
    assert!((window.exponent() - PI / angle).abs() < 1e-12);
    assert!(window.shows("ω = 270°") && window.shows("305.26°"));
    window.assert_leading_term_fits();
    assert_eq!(window.app().viewer.plots.len(), 3);
    window.press("Conductivity as a matrix");
    assert_eq!(window.conductivity(0), ["3"]);
}

#[test]
fn a_problem_with_no_solution_says_so_and_shows_no_earlier_one() {
    let mut window = Window::l_shape();
    assert!(window.control("Guess").is_none());
    window.wait_for_picture();
    window.enter("Source", "9*exp(u)");
    assert!(window.control("Guess").is_some());
    window.wait_until("the refusal", |window| {
        window.app().study.fault_at(&Place::Unsolved).is_some()
    });
    let study = &window.app().study;
    assert!(study.shown().is_none() && study.results().is_none() && study.outcome().is_none());
    assert!(window.shows("has no solution"));
    window.enter("Source", "exp(u)");
    window.wait_for_picture();
}

#[test]
fn an_exponent_that_depends_on_u_is_that_of_the_solution() {
    // With u = 3 on the outline and no source, k is 4 outside the region.
    let mut draft = Draft::polygon(&SQUARE, "", "0");
    draft.guess = "0".into();
    draft.outlines[0].conductivity = PropertyValue::Scalar("1 + u".into());
    for edge in &mut draft.outlines[0] {
        edge.data = "3".into();
    }
    let mut region = Draft::polygon(&SQUARE.map(|at| at.map(|x| 0.4 * x)), "", "0").outlines;
    region[0].role = crate::geometry::Role::Region;
    region[0].conductivity = 10.0.into();
    draft.outlines.extend(region);
    let mut window = Window::open(draft);
    window.wait_for_picture();
    // For a right angle and the ratio k, cos(λπ/2) = (k − 1)/(2k + 2).
    let wanted = (1.5_f64 / 7.0).acos() * 2.0 / PI;
    assert!((window.exponent() - wanted).abs() < 1e-6);
    assert!(window.shows("so λ depends on the data"));
}

#[test]
fn revolving_takes_the_data_off_the_axis_in_one_step_of_undo() {
    let outline = [[0., 1.], [0.25, 0.], [2., 0.], [2., 2.], [0., 2.]];
    let mut window = Window::open(Draft::polygon(&outline, "", "1"));
    let flat = window.draft().clone();
    window.press(EXTRAS);
    window.press("Revolved about the y axis");
    assert_eq!(window.draft().outlines[0][4].condition, Condition::Neumann);
    assert!(window.shows("Dirichlet–axis") && window.shows("would have λ = 0.5423"));
    window.assert_leading_term_fits();
    window.click([0., 1.7]);
    assert!(window.shows("Edge 5, on the axis") && window.control("Edge data").is_none());
    let reading = window.app().viewer.canvas.reading.whole();
    assert!(reading.contains("revolved about the y axis") && reading.contains("conical point"));
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.draft(), flat);
}

#[test]
fn an_edge_that_is_moved_onto_the_axis_becomes_the_axis() {
    let outline = [[0., 0.], [1., 0.], [1., 1.], [0.4, 1.]];
    let mut window = Window::open(Draft {
        is_revolved: true,
        ..Draft::polygon(&outline, "", "1")
    });
    window.drag([0.4, 1.], [0., 1.]);
    assert_eq!(window.draft().outlines[0][3].condition, Condition::Neumann);
    window.wait_for_picture();
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.vertices(0), outline);
    assert_eq!(
        window.draft().outlines[0][3].condition,
        Condition::Dirichlet
    );
}

#[test]
fn a_revolved_outline_is_a_solid_or_a_surface() {
    let mut window = Window::preset("lightning-rod");
    window.press("3D");
    window.wait_for_picture();
    let figure = window.exported("This picture", "solid.svg");
    assert!(figure.contains("λ = 0.232") && figure.contains("revolved about the y axis"));
    window.press("Surface");
    window.wait_for_picture();
    assert!(!window.app().study.shown().unwrap().picture.is_solid());
}

#[test]
fn the_picture_of_a_graded_material_follows_a_drag() {
    let mut window = Window::preset("graded-l");
    window.grab([0., 0.], [0.4, -0.4]);
    window.wait_until("a picture during the drag", |window| {
        window.value_at([0.2, -0.1]).is_some_and(|u| u > 0.0)
    });
    assert!(window.app().study.solved().unwrap().quick);
}

#[test]
fn a_region_inside_another_differs_from_it_and_takes_a_formula() {
    let mut window = Window::open(Draft::polygon(&SQUARE, "", "1"));
    for radius in [0.8, 0.4] {
        window.press("Add ▾");
        window.draw("Round region", &[[0., 0.], [radius, 0.]]);
    }
    assert_eq!(window.conductivity(2), ["100"]);
    window.enter("Conductivity of the region", "2 + y");
    assert_eq!(window.conductivity(2), ["2 + y"]);
    window.wait_for_picture();
}

#[test]
fn a_slit_bends_and_both_its_faces_follow_the_bend() {
    let mut window = Window::open(Draft::polygon(&SQUARE, "", "1"));
    window.draw("Crack", &[[-0.4, 0.], [0., 0.2], [0.4, 0.], [0.4, 0.]]);
    window.drag([0., 0.2], [0., 0.4]);
    assert_eq!(
        window.vertices(1),
        [[-0.4, 0.], [0., 0.4], [0.4, 0.], [0., 0.4]]
    );
    // The two tips are singular, and so is the outer side of the bend.
    assert_eq!(window.singular_corners().len(), 3);
    window.wait_for_picture();
}
