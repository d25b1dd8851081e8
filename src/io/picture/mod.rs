//! Pictures of a solution: a display mesh, one field on it, its colour scale and its contours.
//!
//! Nothing here knows about the window. Positions in a [`Picture`] are in the user's units.

mod colour;
mod contour;
mod elements;
mod flux;
mod mesh;
mod region;
mod relief;
mod section;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::math::{Point, Site};
use crate::model::{Fault, Problem, VertexId};
use crate::notation::rounded;
use crate::numerics::solution::{Solution, View};
use crate::platform::wire;

pub(crate) use colour::{ColourMap, Scale, round_step};
pub(crate) use mesh::{Detail, DisplayMesh};
pub(crate) use region::Region;
pub(crate) use relief::{Piece, Pose, Relief};
use section::Section;

/// What a picture shows.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Field {
    /// u.
    #[strum(serialize = "u")]
    Solution,
    /// u less its singular part.
    Regular,
    /// All that a run adds to its network, or else the singular functions with their cut-offs.
    Singular,
    /// The length of the gradient.
    Gradient,
    /// u less the truth.
    Error,
    /// What the equation leaves over.
    Residual,
    /// The network's own part of u.
    Network,
}

impl Field {
    /// Its name beside a colour bar.
    fn legend(self) -> &'static str {
        match self {
            Self::Solution => "u",
            Self::Network => "network's part",
            Self::Regular => "regular part",
            Self::Singular => "singular part",
            Self::Gradient => "|∇u|",
            Self::Error => "error of u",
            Self::Residual => "residual",
        }
    }

    /// Whether it is one side of a sum that each solution splits in its own way.
    fn is_part(self) -> bool {
        matches!(self, Self::Regular | Self::Singular | Self::Network)
    }

    /// Whether the field measures a misfit. Such a field is signed, noisy, and has no size of its
    /// own.
    fn is_misfit(self) -> bool {
        matches!(self, Self::Error | Self::Residual)
    }
}

/// Everything that determines a picture.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subject {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// What the error is measured against. With none, it is the problem's exact solution.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) reference_solver: Option<Arc<Solution>>,
    /// Takes the colour scale from the reference solution, so that it holds still while a network
    /// learns.
    pub(crate) borrow_scale: bool,
    pub(crate) field: Field,
    pub(crate) view: View,
    pub(crate) detail: Detail,
    pub(crate) flux_lines: bool,
    /// Another solution of the same problem, to be painted on the same colour scale.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) beside: Option<Arc<Solution>>,
    /// On a prism: the edge that a section along it is hinged on, and its θ as a share of the angle
    /// there.
    pub(crate) hinge: Option<(VertexId, f64)>,
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        let key = |subject: &Self| {
            (
                Arc::as_ptr(&subject.solution),
                subject.beside.as_ref().map(Arc::as_ptr),
                subject.flux_lines,
                subject.hinge,
            )
        };
        key(self) == key(other) && self.shares_backdrop(other)
    }
}

impl Subject {
    /// One field alone, in full detail.
    pub(crate) fn new(solution: &Arc<Solution>, field: Field, view: View) -> Self {
        let solution = Arc::clone(solution);
        let detail = Detail {
            quick: false,
            region: None,
        };
        Self {
            solution,
            reference_solver: None,
            borrow_scale: false,
            field,
            view,
            detail,
            flux_lines: false,
            beside: None,
            hinge: None,
        }
    }

    /// Makes the subject of one field alone, on a coarse mesh of the whole domain.
    #[cfg(feature = "gui")]
    pub(crate) fn quick(solution: &Arc<Solution>, field: Field, view: View) -> Self {
        let detail = Detail {
            quick: true,
            region: None,
        };
        Self {
            detail,
            ..Self::new(solution, field, view)
        }
    }

    /// The field's name, with its mode and height.
    fn legend(&self) -> String {
        let solution = &self.solution;
        let view = self.view;
        let mode = solution
            .eigenvalues
            .get(view.mode)
            .map(|&mu| format!("mode {}, μ = {}", view.mode + 1, rounded(mu, 6)));
        let height = solution.problem.extent.prism().map(|_| {
            format!(
                "{}z = {}",
                if self.hinge.is_some() { "cut at " } else { "" },
                rounded(view.z, 6)
            )
        });
        [Some(self.field.legend().into()), mode, height]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn section(&self, solution: &Solution) -> Option<Section> {
        let (vertex, share) = self.hinge?;
        let problem = &*solution.problem;
        let corner = problem
            .domain
            .corners
            .iter()
            .find(|corner| corner.id == vertex)?;
        let row = |points: &[Point], z| {
            let view = View { z, ..self.view };
            let field = self.field;
            let truth = self
                .truth(points, view)
                .filter(|_| field == Field::Error)
                .into_iter()
                .flatten();
            evaluate(solution, points, field, view)
                .into_iter()
                .zip(truth.chain(std::iter::repeat(0.0)))
                .map(|(u, truth)| u - truth)
                .collect()
        };
        Some(Section::new(
            &problem.domain,
            corner,
            share,
            problem.extent.prism()?,
            self.view.z,
            row,
        ))
    }

    /// What the error is measured against.
    fn truth(&self, points: &[Point], view: View) -> Option<Vec<f64>> {
        match &self.reference_solver {
            Some(reference_solver) => Some(reference_solver.values(points, view)),
            None => self
                .solution
                .problem
                .exact_values(&Site::all(points, view.z)),
        }
    }

    /// Whether the two measure against the same values.
    fn shares_backdrop(&self, other: &Self) -> bool {
        self.reference_solver.as_ref().map(Arc::as_ptr)
            == other.reference_solver.as_ref().map(Arc::as_ptr)
            && (self.borrow_scale, self.field, self.detail)
                == (other.borrow_scale, other.field, other.detail)
            && self.view == other.view
    }
}

/// One field, ready to draw.
#[derive(Serialize, Deserialize)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) struct Picture {
    #[serde(with = "wire::Shared")]
    pub(crate) problem: Arc<Problem>,
    pub(crate) view: View,
    pub(crate) legend: String,
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<DisplayMesh>,
    /// Whether the mesh itself is drawn.
    pub(crate) has_wires: bool,
    pub(crate) field: Field,
    /// The field at each node of the mesh.
    pub(crate) values: Vec<f64>,
    /// Each node's place on the colour map: 0 and 1 are its ends.
    pub(crate) shades: Vec<f32>,
    pub(crate) scale: Scale,
    pub(crate) contours: Vec<Vec<Point>>,
    pub(crate) flux_lines: Vec<Vec<Point>>,
    pub(crate) section: Option<Section>,
    pub(crate) beside: Option<Box<Self>>,
}

impl Picture {
    /// The value at a point, interpolated on the mesh; `None` outside the domain.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn value_at(&self, point: Point) -> Option<f64> {
        let (nodes, weights) = self.mesh.locate(point)?;
        Some((0..3).map(|k| weights[k] * self.values[nodes[k]]).sum())
    }
}

/// Makes pictures, and keeps what consecutive ones share: the mesh and the reference solution's
/// values.
#[derive(Default)]
pub(crate) struct Renderer {
    last: Option<Kept>,
}

struct Kept {
    subject: Subject,
    mesh: Arc<DisplayMesh>,
    backdrop: Option<Vec<f64>>,
}

impl Renderer {
    pub(crate) fn paint(&mut self, subject: &Subject) -> Result<Picture, Fault> {
        let Kept { mesh, backdrop, .. } = self.prepare(subject)?;
        let Subject { field, view, .. } = *subject;
        let sampled = |solution: &Solution| {
            let mut values = sample(solution, mesh, field, view);
            if let (Field::Error, Some(truth)) = (field, backdrop) {
                values
                    .iter_mut()
                    .zip(truth)
                    .for_each(|(value, truth)| *value -= truth);
            }
            (values, subject.section(solution))
        };
        let own = sampled(&subject.solution);
        let other = subject
            .beside
            .as_deref()
            .map(|other| (other, sampled(other)));
        let problem = &subject.solution.problem;
        let rounding = 1e-13 * problem.magnitude
            / if field == Field::Residual {
                problem.domain.scale.powi(2)
            } else {
                1.0
            };
        let panes = || {
            [&own]
                .into_iter()
                .chain(other.as_ref().map(|(_, sampled)| sampled))
        };
        let mut seen = match backdrop.as_ref().filter(|_| !field.is_misfit()) {
            Some(borrowed) => borrowed.clone(),
            None => panes().flat_map(|(values, _)| values).copied().collect(),
        };
        // A section crowds its points at an edge, where a gradient has no bound.
        let sections = panes()
            .filter_map(|(_, section)| section.as_ref().filter(|_| field != Field::Gradient));
        seen.extend(sections.flat_map(|section| &section.values));
        let scale = Scale::fit(field, mesh, &seen, rounding);
        let picture = |(solution, (values, section)): (&Solution, (Vec<f64>, _))| Picture {
            problem: Arc::clone(problem),
            view,
            legend: subject.legend(),
            has_wires: false,
            section,
            mesh: Arc::clone(mesh),
            field,
            shades: values.iter().map(|&value| scale.shade(value)).collect(),
            contours: if field.is_misfit() {
                Vec::new()
            } else {
                contour::trace(mesh, &values, &scale.levels(12))
            },
            flux_lines: if subject.flux_lines {
                flux::trace(solution, view)
            } else {
                Vec::new()
            },
            values,
            scale,
            beside: None,
        };
        Ok(Picture {
            beside: other.map(picture).map(Box::new),
            ..picture((&subject.solution, own))
        })
    }

    fn prepare(&mut self, subject: &Subject) -> Result<&Kept, Fault> {
        let problem = &subject.solution.problem;
        let reusable = self.last.take().filter(|kept| {
            kept.subject.detail == subject.detail
                && Arc::ptr_eq(&kept.subject.solution.problem, problem)
        });
        let (mesh, backdrop) = match reusable {
            Some(kept) if kept.subject.shares_backdrop(subject) => (kept.mesh, kept.backdrop),
            other => {
                let mesh = match other {
                    Some(kept) => kept.mesh,
                    None => Arc::new(DisplayMesh::new(&problem.domain, subject.detail)?),
                };
                let backdrop = backdrop(subject, &mesh);
                (mesh, backdrop)
            }
        };
        Ok(self.last.insert(Kept {
            subject: subject.clone(),
            mesh,
            backdrop,
        }))
    }
}

/// The reference solution's own field, where the picture needs it.
fn backdrop(subject: &Subject, mesh: &DisplayMesh) -> Option<Vec<f64>> {
    let Subject { field, view, .. } = *subject;
    match &subject.reference_solver {
        _ if field == Field::Error => subject.truth(&mesh.probes, view),
        Some(reference_solver)
            if subject.borrow_scale && !field.is_misfit() && !field.is_part() =>
        {
            Some(sample(reference_solver, mesh, field, view))
        }

        _ => None,
    }
}

fn sample(solution: &Solution, mesh: &DisplayMesh, field: Field, view: View) -> Vec<f64> {
    let values = evaluate(solution, &mesh.probes, field, view);
    if matches!(field, Field::Gradient | Field::Residual) {
        mesh.tame(values)
    } else {
        values
    }
}

/// For the error this is u, from which the truth is yet to be taken.
fn evaluate(solution: &Solution, points: &[Point], field: Field, view: View) -> Vec<f64> {
    let jets = || solution.jets(points, view).into_iter();
    match field {
        Field::Solution | Field::Error => jets().map(|jet| jet.value).collect(),
        Field::Gradient => solution.slopes(points, view),
        Field::Network => solution.network_part(&Site::all(points, view.z), view.mode),
        Field::Singular => solution.singular_part(&Site::all(points, view.z), view.mode),
        Field::Regular => jets()
            .zip(solution.singular_part(&Site::all(points, view.z), view.mode))
            .map(|(jet, singular)| jet.value - singular)
            .collect(),
        Field::Residual => solution.residuals(points, view),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Draft, Problem, Vertex};
    use crate::numerics::solve::solve;

    /// The square [2, 4] × [0, 2] with u = x − 2y on its edges, and so everywhere.
    fn plane() -> Picture {
        let outline = [(2.0, 0.0), (4.0, 0.0), (4.0, 2.0), (2.0, 2.0)].map(|(x, y)| Vertex {
            data: "x - 2*y".into(),
            ..Vertex::new(Point::new(x, y))
        });
        let draft = Draft {
            source: "0".into(),
            outlines: vec![Vec::from(outline).into()],
            ..Draft::default()
        };
        let solution = solve(&Arc::new(Problem::new(&draft).unwrap()), 1e-3)
            .unwrap()
            .solution;
        Renderer::default()
            .paint(&Subject::new(&solution, Field::Solution, View::default()))
            .unwrap()
    }

    #[test]
    fn a_picture_holds_the_solution_in_user_units() {
        let picture = plane();
        assert!((picture.value_at(Point::new(3.3, 0.4)).unwrap() - 2.5).abs() < 0.01);
        assert_eq!(picture.value_at(Point::new(1.9, 1.0)), None);
    }

    #[test]
    fn a_signed_field_is_centred_on_zero() {
        let scale = plane().scale;
        assert_eq!((scale.map, scale.low), (ColourMap::Diverging, -scale.high));
        assert!((scale.high - 4.0).abs() < 0.02);
    }

    #[test]
    fn the_strongest_singularity_leaves_the_gradients_scale_to_the_rest() {
        let problem = Arc::new(Problem::new(&Draft::l_shape("NDDDDD", "1")).unwrap());
        let solution = solve(&problem, 1e-4).unwrap().solution;
        let picture = Renderer::default()
            .paint(&Subject::new(&solution, Field::Gradient, View::default()))
            .unwrap();
        assert!(
            picture.scale.clipped
                && picture.scale.low == 0.0
                && (0.5..3.0).contains(&picture.scale.high)
        );
        assert!(picture.value_at(Point::new(-1e-4, 1e-4)).unwrap() < 100.0);
    }

    #[test]
    fn flux_lines_of_a_saddle_are_hyperbolas() {
        let draft = Draft::polygon(&[[1., 1.], [3., 1.], [3., 2.], [1., 2.]], "", "0")
            .manufactured("x^2 - y^2");
        let solution = solve(&Arc::new(Problem::new(&draft).unwrap()), 1e-6)
            .unwrap()
            .solution;
        let lines = flux::trace(&solution, View::default());
        assert!((50..=60).contains(&lines.len()), "{}", lines.len());
        for line in lines {
            assert!(
                line.iter()
                    .all(|p| (p.re * p.im - line[0].re * line[0].im).abs() < 2e-3),
                "{line:?}"
            );
        }
    }

    #[test]
    fn contours_follow_their_levels() {
        let picture = plane();
        let levels = picture.scale.levels(12);
        // Each level that u reaches crosses the square in one piece.
        assert_eq!(
            picture.contours.len(),
            levels.iter().filter(|&&level| level > -2.0).count()
        );
        for point in picture.contours.iter().flatten() {
            let value = point.re - 2.0 * point.im;
            assert!(levels.iter().any(|level| (level - value).abs() < 0.02));
        }
    }
}
