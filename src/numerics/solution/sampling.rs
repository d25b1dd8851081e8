//! The values and derivatives of a solution at any points, in the user's units.

use rayon::prelude::*;

use super::{Body, LEAST_SHARE, Solution, Split, Summand, View};
use crate::geometry::CornerKind;
use crate::math::{Jet, Jet3, Point, Site, length};
use crate::physics::diffusion::{Field, Problem};

/// A point that is beyond a cap by less than this share of the prism's height counts as inside.
const CAP_MARGIN: f64 = 1e-9;

impl Body {
    /// Returns the jets in unit coordinates, with the fields of the point sources. `points` are
    /// those of the `sites`.
    fn jets(&self, problem: &Problem, sites: &[Site], points: &[Point]) -> Vec<Jet3> {
        match self {
            Self::Enriched(model) => {
                let jets = model.jets(problem, sites).into_iter().zip(points);
                jets.map(|(jet, &p)| jet + Jet3::flat(problem.wells_at(p)))
                    .collect()
            }
            Self::Elements(field) => field.jets(points).into_iter().map(Jet3::flat).collect(),
            Self::Piecewise(piecewise) => {
                piecewise.jets(points).into_iter().map(Jet3::flat).collect()
            }
        }
    }
}

impl Summand {
    /// Turns a jet of the body into one of the summand, for a unit of length of the user's size
    /// `length_scale`.
    fn in_user_units(&self, of_body: Jet3, length_scale: f64, z: f64) -> Jet3 {
        let stretched = Jet3 {
            plane: of_body.plane.in_frame(Point::from(length_scale)),
            dz: of_body.dz / length_scale,
        };
        let mut jet = stretched * self.scale;
        jet.plane.value += self.offset;
        match self.axial {
            Some(axial) => Jet3::extruded(jet.plane, axial.jet(z, 1.0)),
            None => jet,
        }
    }
}

/// Returns the site of a point in the user's units, unless that is outside the domain.
pub(crate) fn admit(problem: &Problem, [x, y, z]: [f64; 3]) -> Option<Site> {
    let domain = &problem.domain;
    let at = domain.admit(domain.unit_from_user(Point::new(x, y)))?;
    let is_between_caps = problem.extent.prism().is_none_or(|prism| {
        (prism.height_at(-CAP_MARGIN)..=prism.height_at(1.0 + CAP_MARGIN)).contains(&z)
    });
    is_between_caps.then_some(Site { at, z })
}

impl Solution {
    /// Returns the jets of u, or of one eigenmode, at sites in unit coordinates. If u is a vector, each
    /// site names a component.
    pub(crate) fn jets_at(&self, sites: &[Site], mode: usize) -> Vec<Jet3> {
        let problem = &*self.problem;
        if let Some(elastic) = problem.elastic() {
            return self
                .component_jets(elastic, sites)
                .into_iter()
                .map(Jet3::flat)
                .collect();
        }
        let points: Vec<Point> = sites.iter().map(|site| site.at).collect();
        let mut totals = vec![Jet3::default(); sites.len()];
        for summand in self.shown(mode) {
            let jets = summand.body.jets(problem, sites, &points);
            for ((total, jet), site) in totals.iter_mut().zip(jets).zip(sites) {
                *total = *total + summand.in_user_units(jet, problem.domain.scale, site.z);
            }
        }
        totals
    }

    /// Returns the values alone of [`Self::jets_at`].
    pub(super) fn site_values(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let jets = self.jets_at(sites, mode);
        jets.iter().map(|jet| jet.plane.value).collect()
    }

    /// Returns |∇u|, which on a prism includes ∂u/∂z.
    pub(crate) fn slopes(&self, points: &[Point], view: View) -> Vec<f64> {
        let jets = self.jets_at(&Site::all(points, view.z), view.mode);
        jets.into_iter().map(Jet3::steepness).collect()
    }

    /// Returns the jets in a view. The gradient is that in the plane, but on a prism the Laplacian
    /// includes ∂²/∂z².
    pub(crate) fn jets(&self, points: &[Point], view: View) -> Vec<Jet> {
        let jets = self.jets_at(&Site::all(points, view.z), view.mode);
        jets.into_iter().map(|jet| jet.plane).collect()
    }

    pub(crate) fn values(&self, points: &[Point], view: View) -> Vec<f64> {
        self.site_values(&Site::all(points, view.z), view.mode)
    }

    /// Returns the jets at points `[x, y, z]` in the user's units, and `None` outside the domain.
    /// The boundary is inside.
    pub(crate) fn probe(&self, points: &[[f64; 3]], mode: usize) -> Vec<Option<Jet3>> {
        let sites: Vec<_> = points
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map(|&point| admit(&self.problem, point))
            .collect();
        let inside: Vec<_> = sites.iter().flatten().copied().collect();
        let mut jets = self.jets_at(&inside, mode).into_iter();
        sites
            .iter()
            .map(|site| site.and_then(|_| jets.next()))
            .collect()
    }

    /// Returns u and then its gradient at each point. All are undefined outside, and so is what is
    /// unbounded at a corner or a well.
    pub(crate) fn samples(&self, points: &[[f64; 3]], mode: usize) -> Vec<Vec<f64>> {
        let problem = &self.problem;
        let domain = &problem.domain;
        let singular: Vec<_> = problem.singular_corners().collect();
        let mut rows = Vec::with_capacity(points.len());
        for (jet, &[x, y, _]) in self.probe(points, mode).into_iter().zip(points) {
            let mut row = match jet {
                Some(jet) => [jet.plane.value, jet.plane.dx, jet.plane.dy, jet.dz],
                None => [f64::NAN; 4],
            };
            let at = domain.unit_from_user(Point::new(x, y));
            match singular
                .iter()
                .find(|corner| length(at - corner.at) < domain.resolution())
            {
                Some(corner) if corner.kind == CornerKind::Well => row.fill(f64::NAN),
                Some(_) => row[1..].fill(f64::NAN),
                None => {}
            }
            rows.push(row[..=problem.extent.dimension()].into());
        }
        rows
    }

    /// Returns u at points, as in [`Self::probe`].
    pub(crate) fn values_at(&self, points: &[[f64; 3]], mode: usize) -> Vec<Option<f64>> {
        let jets = self.probe(points, mode);
        jets.into_iter().map(|jet| Some(jet?.plane.value)).collect()
    }

    /// Evaluates a field at some points. For the error this gives u, from which the truth is yet to
    /// be subtracted.
    pub(crate) fn field(
        &self,
        points: &[Point],
        field: Field,
        view: View,
        split: Split,
    ) -> Vec<f64> {
        if let Some(elastic) = self.problem.elastic() {
            return self.vector_field(elastic, field, points);
        }
        let sites = Site::all(points, view.z);
        match field {
            Field::Solution | Field::Error => self.site_values(&sites, view.mode),
            Field::Gradient => self.slopes(points, view),
            Field::Network => self.network_part(&sites, view.mode),
            Field::Singular => self.singular_part(&sites, view.mode, split),
            Field::Regular => {
                let whole = self.site_values(&sites, view.mode);
                let singular = self.singular_part(&sites, view.mode, split);
                whole.iter().zip(singular).map(|(u, s)| u - s).collect()
            }
            Field::Residual => {
                let eigenvalue = self.eigenvalues.get(view.mode).or(self.eigenvalues.last());
                let domain = &self.problem.domain;
                let points: &Vec<_> = &points.iter().map(|&p| domain.off_axis(p)).collect();
                let mut jets = self.jets(points, view);
                // Elements leave their second derivatives out of their jets, since only this needs them.
                if let [
                    Summand {
                        body: Body::Elements(field),
                        scale,
                        ..
                    },
                ] = self.shown(view.mode)
                {
                    let unit = scale / self.problem.domain.scale.powi(2);
                    for (jet, laplacian) in jets
                        .iter_mut()
                        .zip(field.laplacians(points, &|p| self.problem.metric(p)))
                    {
                        jet.laplacian = laplacian * unit;
                    }
                }
                self.problem
                    .residuals(points, view.z, &jets, eigenvalue.copied())
            }
            // Only a solid or a flow has the others.
            _ => vec![f64::NAN; points.len()],
        }
    }
}
