//! These tests draw, load and look at solids and flows.

use super::*;
use crate::geometry::Role as Part;
use crate::io::picture::Picture;
use crate::studio::link::Link;

const PLATE: [[f64; 2]; 4] = [[-0.4, -0.8], [0.4, -0.8], [0.4, 0.8], [-0.4, 0.8]];

impl Window {
    fn conditions(&self, outline: usize) -> Vec<Condition> {
        let edges = self.draft().outlines[outline].iter();
        edges.map(|edge| edge.condition).collect()
    }

    fn reading(&self) -> String {
        self.app().viewer.canvas.reading.whole()
    }
}

/// Poses a bar with E = 100 and ν = 1/4. It slides on its left and lower edges, and is pulled by 2.
fn bar() -> Case {
    let text = r#"
        [equation]
        kind = "elastic"
        plane = "stress"
        young = 100
        poisson_ratio = 0.25
        [domain]
        vertices = [[0, 0], [2, 0], [2, 1], [0, 1]]
        edges = ["sliding", { traction = [2, 0] }, "free", "sliding"]
    "#;
    io::parse_problem("the bar", text).unwrap().case
}

/// Counts the eddies along an upright line, as the runs of closed streamlines with one sign of ψ.
pub(super) fn count_eddies(picture: &Picture) -> usize {
    let mut loops = Vec::new();
    for line in &picture.contours {
        if line.len() > 8 && line.first() == line.last() {
            let height = line.iter().map(|p| p.im).sum::<f64>() / line.len() as f64;
            loops.push((height, picture.value_at(line[0]).unwrap() > 0.0));
        }
    }
    loops.sort_by(|a, b| a.0.total_cmp(&b.0));
    loops.chunk_by(|a, b| a.1 == b.1).count()
}

#[test]
fn a_newcomer_cuts_a_crack_clamps_and_loads_the_plate_and_reads_its_k() {
    let mut window = Window::open(Draft::polygon(&PLATE, "", "1"));
    window.press("Elastic");
    assert_eq!(window.conditions(0), [Condition::Free; 4]);
    assert!(window.shows("Nothing loads the solid yet"));
    window.draw("Crack", &[[-0.4, 0.], [0., 0.], [0., 0.]]);
    window.click([0.1, 0.8]);
    window.press("Loaded");
    window.wait_until("the advice", |window| window.shows("Clamp an edge"));
    window.click([0.1, -0.8]);
    window.key(Modifiers::NONE, Key::D);
    assert_eq!(window.conditions(0)[0], Condition::Clamped);
    assert!(window.control("Edge data").is_none());
    window.wait_for_picture();
    assert_eq!(window.picture().field, Field::VonMises);
    // For a crack half-way through a long strip, K_I is 2.825 σ √(πa), which is 3.17 here.
    assert!(window.shows("KI = 3.16") && window.shows("It would grow"));
    assert!(window.reading().contains("its strength K_I is 3.16"));
    assert!(!window.shows("γ"));

    window.click([0.1, 0.8]);
    window.enter("Edge data, along y", "-1");
    window.wait_until("the warning", |window| {
        window.shows("the faces would overlap")
    });
}

#[test]
fn a_change_of_kind_converts_the_edges_and_says_what_it_leaves_out() {
    let mut draft = Draft::polygon(&PLATE, "DNDR", "1");
    draft.outlines[0][2].data = "x".into();
    let well = vec![Vertex::new(Point::ZERO)];
    draft
        .outlines
        .push(crate::physics::diffusion::Outline::new(Part::Well, well));
    let mut window = Window::open(draft.clone());
    window.press("Elastic");
    let [free, neumann] = [Condition::Free, Condition::Neumann];
    assert_eq!(
        window.conditions(0),
        [Condition::Clamped, free, Condition::Displacement, free]
    );
    assert!(window.shows("the point sources") && window.app().study.faults.is_empty());
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.draft(), draft);

    window.press("Stokes");
    assert_eq!(
        window.conditions(0),
        [Condition::Wall, free, Condition::Velocity, free]
    );
    window.draw("Hole", &[[-0.2, 0.], [0.2, 0.], [0., 0.2], [-0.2, 0.]]);
    assert_eq!(window.conditions(1), [Condition::Wall; 3]);
    window.press("Poisson");
    assert_eq!(
        window.conditions(0),
        [Condition::Dirichlet, neumann, Condition::Dirichlet, neumann]
    );
    assert_eq!(window.draft().outlines[0][2].data, "x");
    window.wait_for_picture();
    assert_eq!(window.picture().field, Field::Solution);
}

#[test]
fn each_field_of_a_pulled_bar_has_its_value() {
    let mut window = Window::open(bar());
    for (field, wanted) in [
        (Field::VonMises, 2.0),
        (Field::Fringes, 2.0),
        (Field::StressXx, 2.0),
        (Field::StressYy, 0.0),
        (Field::AlongY, -0.0025),
        (Field::Solution, 0.02_f64.hypot(0.0025)),
    ] {
        window.0.state_mut().study.look.field = field;
        window.0.step();
        window.wait_for_picture();
        let value = window.value_at([1.0, 0.5]).unwrap();
        assert!((value - wanted).abs() < 1e-5, "{field:?}: {value}");
    }
    // Against an exact solution that is off by (0.3, 0.4), the error is 0.5 long.
    let draft = &mut window.0.state_mut().document.case.draft;
    draft.exact = Some("0.02*x + 0.3".into());
    draft.exact_y = "-0.005*y + 0.4".into();
    window.press("Error");
    window.wait_for_picture();
    assert!((window.value_at([1.0, 0.5]).unwrap() - 0.5).abs() < 1e-6);
}

#[test]
fn the_deformed_shape_states_its_factor_in_a_figure_and_outlasts_a_link() {
    let mut window = Window::open(bar());
    window.press("Deformed");
    window.wait_for_picture();
    let picture = window.picture();
    let factor = picture.exaggeration.unwrap().factor;
    let right = picture
        .mesh
        .nodes
        .iter()
        .fold(0.0, |most, node| node.re.max(most));
    assert!(
        (right - 2.0 - 0.04 * factor).abs() < 1e-6 && right > 2.05,
        "{right}"
    );
    let figure = window.exported("This picture", "deformed.svg");
    assert!(figure.contains(&format!("displacements × {factor}")));
    assert!(figure.contains("Sliding: u·n = 0<") && figure.contains("σn = (2, 0)"));
    // The rollers and the arrows are drawn in the picture, and again in the legend.
    assert_eq!(figure.matches(r#"class="signs""#).count(), 4);

    let App {
        viewer,
        study,
        document,
        ..
    } = window.app();
    let mut packed = crate::studio::link::Packed::default();
    let fragment = packed.fragment(&document.case, None, viewer, &study.look, viewer.chrome);
    let link = Link::read(&format!("https://example.org/#{}", fragment.unwrap())).unwrap();
    let mut other = Window::l_shape();
    let opening = Opening {
        contents: crate::studio::opening::Opened::Link(Box::new(link)),
        file: None,
    };
    other.0.state_mut().take_up(opening);
    let look = &other.app().study.look;
    assert!(look.deformed && look.field == Field::VonMises);
}

#[test]
fn a_solid_has_its_own_probe_and_no_page_that_takes_a_scalar_apart() {
    let mut window = Window::open(bar());
    window.wait_for_picture();
    window.press("Probe");
    window.wait_until("the cut", |window| {
        window.shows("Plot: von Mises from A to B")
    });
    let stresses = &window.app().viewer.plots[1].series[0].points;
    assert!(
        stresses
            .iter()
            .all(|[_, stress]| (stress - 2.0).abs() < 1e-6)
    );
    window.press("Studies");
    assert!(window.control("The mesh").is_none());
    window.press("Show ▾");
    assert!(window.control("Contours").is_some() && window.control("Flux lines").is_none());
}

#[test]
fn the_picture_and_k_follow_a_dragged_tip_and_a_run_plots_k() {
    let mut window = Window::preset("shear-crack");
    window.grab([3.5, 8.], [2., 8.]);
    window.wait_until("a picture during the drag", |window| {
        let shown = window.app().study.shown();
        let mut corners = shown
            .iter()
            .flat_map(|shown| &shown.picture.problem.domain.corners);
        corners.any(|corner| corner.user_at == Point::new(2.0, 8.0))
    });
    assert!(window.app().study.solved().unwrap().quick && window.shows("It would grow"));
    window.button([2., 8.], false);
    window.key(Modifiers::NONE, Key::S);
    window.wait_until("the plot", |window| window.shows("Plot: Intensity K"));
    assert!(!window.shows("γ") && window.control("Neurons").is_none());
}
