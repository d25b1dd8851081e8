//! From a subject to its picture: the field is sampled on a mesh, scaled to colours and traced.

use std::sync::Arc;

use super::deformation::vectors;
use super::{
    DisplayMesh, Exaggeration, Picture, Scale, Section, Subject, contour, flux, streamlines,
};
use crate::math::{Point, Site, length};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Field;
use crate::physics::{Fault, Nature};

/// A renderer makes pictures, and keeps what consecutive ones share: the mesh and the reference
/// solution's values.
#[derive(Default)]
pub(crate) struct Renderer {
    last: Option<Groundwork>,
}

/// The groundwork of a picture is all that does not depend on the solution that is shown.
struct Groundwork {
    subject: Subject,
    mesh: Arc<DisplayMesh>,
    backdrop: Option<Vec<f64>>,
}

/// One solution's field has been sampled on the mesh, and on the section along a prism if there is
/// one.
struct SampledField<'a> {
    solution: &'a Solution,
    values: Vec<f64>,
    section: Option<Section>,
}

impl Renderer {
    pub(crate) fn paint(&mut self, subject: &Subject) -> Result<Picture, Fault> {
        let groundwork = self.prepare(subject)?;
        let own = groundwork.sample(&subject.solution);
        let other = subject
            .beside
            .as_deref()
            .map(|other| groundwork.sample(other));
        let scale = groundwork.fit_scale(&own, other.as_ref());
        let exaggeration = groundwork.exaggeration();
        let beside = other.map(|other| Box::new(groundwork.picture(other, scale, exaggeration)));
        Ok(Picture {
            beside,
            ..groundwork.picture(own, scale, exaggeration)
        })
    }

    /// Lays the groundwork for a subject, and reuses what it can of the last.
    fn prepare(&mut self, subject: &Subject) -> Result<&Groundwork, Fault> {
        let problem = &subject.solution.problem;
        let with_same_mesh = self.last.take().filter(|last| {
            last.subject.detail == subject.detail
                && Arc::ptr_eq(&last.subject.solution.problem, problem)
        });
        let mesh = match &with_same_mesh {
            Some(last) => Arc::clone(&last.mesh),
            None => Arc::new(DisplayMesh::new(&problem.domain, subject.detail)?),
        };
        let backdrop = match with_same_mesh {
            Some(last) if last.subject.shares_backdrop(subject) => last.backdrop,
            _ => backdrop(subject, &mesh),
        };
        Ok(self.last.insert(Groundwork {
            subject: subject.clone(),
            mesh,
            backdrop,
        }))
    }
}

impl Groundwork {
    fn sample<'a>(&self, solution: &'a Solution) -> SampledField<'a> {
        let values = match &self.backdrop {
            Some(truth) if self.subject.field == Field::Error => self.error(solution, truth),
            _ => sample(solution, &self.mesh, &self.subject),
        };
        SampledField {
            solution,
            values,
            section: section(&self.subject, solution),
        }
    }

    /// Returns u less the truth at each node, or the length of that if it is a vector.
    fn error(&self, solution: &Solution, truth: &[f64]) -> Vec<f64> {
        if solution.problem.elastic().is_none() {
            let mut values = sample(solution, &self.mesh, &self.subject);
            subtract(&mut values, truth);
            return values;
        }
        let (truth, _) = truth.as_chunks();
        let pairs = vectors(solution, &self.mesh.probes).into_iter().zip(truth);
        pairs
            .map(|(u, &[x, y])| length(u - Point::new(x, y)))
            .collect()
    }

    /// Chooses how a deformed solid is exaggerated. Like the colours, that holds still during a run.
    fn exaggeration(&self) -> Option<Exaggeration> {
        let subject = &self.subject;
        let elastic = subject.solution.problem.elastic()?;
        let borrowed = subject.reference.as_ref().filter(|_| subject.borrow_scale);
        let standard = borrowed.unwrap_or(&subject.solution);
        (subject.deformed && !elastic.is_flow())
            .then(|| Exaggeration::fit(standard, &self.mesh, subject.detail.region))
    }

    /// Fits one colour scale to both panes, or to the reference solution if its scale is borrowed.
    fn fit_scale(&self, own: &SampledField, other: Option<&SampledField>) -> Scale {
        let field = self.subject.field;
        let panes = || std::iter::once(own).chain(other);
        let mut seen = match &self.backdrop {
            Some(borrowed) if field.entry().nature != Nature::Misfit => borrowed.clone(),
            _ => panes().flat_map(|pane| &pane.values).copied().collect(),
        };
        // A section crowds its points at an edge, where a gradient has no bound.
        if field.entry().nature != Nature::Magnitude {
            for section in panes().filter_map(|pane| pane.section.as_ref()) {
                seen.extend(&section.values);
            }
        }
        let problem = &self.subject.solution.problem;
        let mut rounding = 1e-13 * problem.magnitude;
        if field == Field::Residual {
            rounding /= problem.domain.scale.powi(2);
        }
        let scale = Scale::fit(field, &self.mesh, &seen, rounding);
        if field == Field::Error && problem.elastic().is_some() {
            scale.of_length()
        } else {
            scale
        }
    }

    fn picture(
        &self,
        sampled: SampledField,
        scale: Scale,
        exaggeration: Option<Exaggeration>,
    ) -> Picture {
        let subject = &self.subject;
        let SampledField {
            solution,
            values,
            section,
        } = sampled;
        let mut view_in_words = subject.view_in_words();
        let mut mesh = Arc::clone(&self.mesh);
        if let Some(exaggeration) = exaggeration {
            view_in_words = exaggeration.in_words();
            mesh = Arc::new(exaggeration.apply(solution, &mesh));
        }
        let mut contours = contour::of_field(subject.field, &mesh, &values, &scale);
        if subject.field == Field::Stream {
            contours.extend(streamlines::near_walls(
                solution,
                &mesh,
                &values,
                &scale,
                subject.detail.quick,
            ));
        }
        let flux_lines = if subject.flux_lines && solution.problem.elastic().is_none() {
            flux::trace(solution, subject.view)
        } else {
            Vec::new()
        };
        Picture {
            problem: Arc::clone(&subject.solution.problem),
            view: subject.view,
            view_in_words,
            mesh,
            has_wires: false,
            field: subject.field,
            shades: values.iter().map(|&value| scale.shade(value)).collect(),
            values,
            scale,
            contours,
            flux_lines,
            exaggeration,
            section,
            is_revolution: subject.as_solid && solution.problem.domain.is_revolved(),
            beside: None,
        }
    }
}

fn subtract(values: &mut [f64], truth: &[f64]) {
    for (value, truth) in values.iter_mut().zip(truth) {
        *value -= truth;
    }
}

/// Returns the values that the error is measured against. A vector has two for each point.
fn truth(subject: &Subject, points: &[Point], view: View) -> Option<Vec<f64>> {
    let problem = &subject.solution.problem;
    if let Some(elastic) = problem.elastic() {
        let exact = |&p: &Point| Some(elastic.exact_state(problem.domain.material_at(p), p)?.u);
        let truth = match &subject.reference {
            Some(reference) => vectors(reference, points),
            None => points.iter().map(exact).collect::<Option<_>>()?,
        };
        return Some(truth.iter().flat_map(|u| [u.re, u.im]).collect());
    }
    match &subject.reference {
        Some(reference) => Some(reference.values(points, view)),
        None => problem.exact_values(&Site::all(points, view.z)),
    }
}

/// Samples a solution on the section along a prism, if the subject asks for one.
fn section(subject: &Subject, solution: &Solution) -> Option<Section> {
    let (vertex, share) = subject.hinge?;
    let domain = &solution.problem.domain;
    let corner = domain.corners.iter().find(|corner| corner.id == vertex)?;
    let prism = solution.problem.extent.prism()?;
    let row = |points: &[Point], z| {
        let view = View { z, ..subject.view };
        let mut values = solution.field(points, subject.field, view, subject.split);
        if subject.field == Field::Error
            && let Some(truth) = truth(subject, points, view)
        {
            subtract(&mut values, &truth);
        }
        values
    };
    Some(Section::new(
        domain,
        corner,
        share,
        prism,
        subject.view.z,
        row,
    ))
}

/// Returns the reference solution's own field, where the picture needs it.
fn backdrop(subject: &Subject, mesh: &DisplayMesh) -> Option<Vec<f64>> {
    let Subject { field, view, .. } = *subject;
    if field == Field::Error {
        return truth(subject, &mesh.probes, view);
    }
    let reference = subject.reference.as_ref()?;
    let borrows_scale =
        subject.borrow_scale && matches!(field.entry().nature, Nature::Value | Nature::Magnitude);
    borrows_scale.then(|| sample(reference, mesh, subject))
}

fn sample(solution: &Solution, mesh: &DisplayMesh, subject: &Subject) -> Vec<f64> {
    let values = solution.field(&mesh.probes, subject.field, subject.view, subject.split);
    if subject.field.entry().is_unbounded {
        mesh.tame(values)
    } else {
        values
    }
}
