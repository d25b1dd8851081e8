//! The meshes of a problem. They are finer round some places, each of which has a size of its own:
//!
//! ```text
//! longest side at p = min over the places of (size + |p − place|).
//! ```

use super::corner::Flank;
use super::{Corner, Domain, Edge, MAX_SCREENING, Problem};
use crate::geometry::{Growth, Mesh};
use crate::math::formula::Formula;
use crate::math::{Point, length};
use crate::physics::Fault;

/// No side in unit coordinates is longer.
const WIDEST: f64 = 3.0;
/// A corner's series is in powers of αr. Its first few terms serve for sides up to this over α.
const SERIES_REACH: f64 = 4.0;
/// The size of a peak may span about so many of the data's own scales.
const PEAK_SCALES: f64 = 80.0;

/// The elements round a peak have this share of its size.
const ELEMENT_SHARE: f64 = 0.4;
/// A formula is read at these depths from a face, to see whether it is smooth there.
const ROUGHNESS_DEPTHS: [f64; 3] = [1e-4, 1e-6, 1e-8];
/// It counts as smooth if it changes with at least this power of the depth.
const SMOOTH_POWER: f64 = 0.75;

/// A place round which a mesh is finer.
struct FinePlace {
    at: Point,
    /// The longest side at the place itself.
    size: f64,
}

fn size_at(places: &[FinePlace], p: Point) -> f64 {
    places
        .iter()
        .map(|place| place.size + length(p - place.at))
        .fold(f64::INFINITY, f64::min)
}

/// Makes the mesh with the fewest nodes that is still graded towards the corners.
pub(super) fn coarsest(domain: &Domain) -> Result<Mesh, Fault> {
    Ok(Mesh::grown(domain, &|_| f64::INFINITY, Growth::Sparing)?)
}

impl Mesh {
    /// Does what [`Self::halved_at`] does, and reports a failure as a fault of the problem.
    pub(crate) fn refined(&self, domain: &Domain, marked: &[bool]) -> Result<Self, Fault> {
        Ok(self.halved_at(domain, marked)?)
    }
}

impl Problem {
    /// Returns a coarse mesh, for samples of the data.
    pub(crate) fn base_mesh(&self) -> &Mesh {
        self.base_mesh.get_or_init(|| {
            Mesh::new(&self.domain, &|_| f64::INFINITY).unwrap_or_else(|_| self.coarsest.clone())
        })
    }

    /// Returns [`Self::base_mesh`], unless all the data are constant. Then any mesh will do.
    pub(super) fn sampling_mesh(&self) -> &Mesh {
        if self.formulas.are_constant() {
            &self.coarsest
        } else {
            self.base_mesh()
        }
    }

    /// Makes a graded mesh with sides no longer than `size`, and shorter at the fine places.
    pub(crate) fn mesh(&self, size: f64) -> Result<Mesh, Fault> {
        let places = self.fine_places();
        Ok(Mesh::new(&self.domain, &|p| size_at(&places, p).min(size))?)
    }

    /// Makes the first mesh of the direct solve, which pays dearly for each node.
    pub(crate) fn solver_mesh(&self) -> Result<Mesh, Fault> {
        let places = self.fine_places();
        if places.is_empty() {
            return Ok(self.coarsest.clone());
        }
        Ok(Mesh::grown(
            &self.domain,
            &|p| size_at(&places, p),
            Growth::Sparing,
        )?)
    }

    /// Makes the first mesh of the finite elements. They see less of a peak than a patch does.
    pub(crate) fn element_mesh(&self) -> Result<Mesh, Fault> {
        if self.peaks.is_empty() {
            return Ok(self.coarsest.clone());
        }
        let places: Vec<_> = self
            .peaks
            .iter()
            .map(|peak| FinePlace {
                at: peak.site.at,
                size: ELEMENT_SHARE * peak.size,
            })
            .collect();
        Ok(Mesh::grown(
            &self.domain,
            &|p| size_at(&places, p),
            Growth::Sparing,
        )?)
    }

    /// Returns the depth over which a reaction makes u settle from a face inwards. That of a source
    /// which falls with u counts too.
    pub(crate) fn element_layer_depth(&self) -> f64 {
        let mut steepest: f64 = 0.0;
        for face in 0..self.domain.face_count() {
            let (curve, material) = self.domain.face(face);
            let at = self.domain.beside(face, curve.middle());
            let v = self.start_at(at);
            let of_source = self
                .source_at(material, at, v)
                .map_or(0.0, |source| -source.by_v);
            let [least, _] = self.conductivity_or_nan(material, at, v).eigenvalues();
            steepest = steepest.max((self.reaction() + of_source) / least);
        }
        steepest.sqrt().recip()
    }

    /// Returns the power of the distance from a face that a formula goes with there, unless the formula
    /// is smooth. A change that is tiny beside its value, or beside its `usual` size, is rounding.
    fn power_at_face(&self, formula: &Formula, usual: f64, face: usize) -> Option<f64> {
        let domain = &self.domain;
        let (curve, _) = domain.face(face);
        let on_face = curve.point(0.381);
        let unit = curve.length().min(1.0) * curve.normal(on_face);
        let [far, near, nearest] = ROUGHNESS_DEPTHS.map(|depth| {
            let p = domain.user_from_unit(on_face - unit * depth);
            formula.value([p.re, p.im, self.formulas.start_at(p)])
        });
        let change = (near - nearest).abs();
        let power = (change / (far - near).abs()).log(ROUGHNESS_DEPTHS[2] / ROUGHNESS_DEPTHS[1]);
        (power < SMOOTH_POWER && change > 1e-6 * near.abs().max(usual) && !domain.is_axis(face))
            .then_some(power)
    }

    /// Where the source or k goes as a low power of the distance from a face, a strip along that face
    /// leaves an error that goes as a power of its depth. This lists the latter for each such face.
    pub(crate) fn rough_faces(&self) -> Vec<Option<f64>> {
        let powers = (0..self.domain.face_count()).map(|face| {
            let (_, material) = self.domain.face(face);
            let source = &self.formulas.sources[material].formula;
            let entries = self.formulas.media[material].formulas();
            let formulas = entries
                .map(|entry| (entry, 0.0))
                .chain([(source, self.unit_of_source())]);
            let varying = formulas.filter(|(formula, _)| formula.constant().is_none());
            let least = varying
                .filter_map(|(formula, usual)| self.power_at_face(formula, usual, face))
                .reduce(f64::min)?;
            // The load is tested with functions that vanish on an essential edge.
            let is_held = self.domain.edges.get(face).is_some_and(Edge::is_essential);
            Some(least + 1.0 + f64::from(is_held))
        });
        powers.collect()
    }

    /// Tells whether a corner lies in one material, between straight edges that each hold a constant
    /// or let nothing through. Beside its own functions, u then has no term as strong as r there.
    pub(crate) fn is_pure(&self, corner: &Corner) -> bool {
        // In a solid, a uniform stress goes as r. Only at a crack is that a whole power of the leading term.
        if let Some(williams) = &corner.williams {
            return williams.is_crack() && !corner.is_curved();
        }
        let is_idle = |flank: &Flank| {
            let edge = &self.domain.edges[flank.edge];
            let data = self.edge_data(flank.edge);
            let constant = data.value.constant();
            let lets_nothing_through = edge.operator.alpha == 0.0 && constant == Some(0.0);
            edge.curve.is_straight()
                && (lets_nothing_through || edge.is_essential() && constant.is_some())
        };
        corner.sectors.len() == 1
            && corner
                .flanks
                .is_some_and(|flanks| flanks.iter().all(is_idle))
    }

    /// Lists the peaks of the data, and the corners whose series hold only nearby.
    fn fine_places(&self) -> Vec<FinePlace> {
        let peaks = self.peaks.iter().map(|peak| FinePlace {
            at: peak.site.at,
            size: peak.size,
        });
        let corners = self.domain.corners.iter().map(|corner| FinePlace {
            at: corner.at,
            size: SERIES_REACH / corner.transfer(),
        });
        peaks
            .chain(corners.filter(|place| place.size < WIDEST))
            .collect()
    }

    /// Returns the least depth over which u may settle from the boundary inwards, in unit
    /// coordinates. Screening, a prism's modes and narrow peaks of the edges' data each set one.
    pub(crate) fn layer_depth(&self) -> f64 {
        let wavenumber = self
            .extent
            .mode(2)
            .map_or(0.0, |mode| mode.wavenumber * self.domain.scale);
        let of_equation = self.reaction().sqrt().hypot(wavenumber).recip();
        self.peaks
            .iter()
            .filter(|peak| peak.edge.is_some())
            .map(|peak| (peak.size / PEAK_SCALES).max(1.0 / MAX_SCREENING))
            .fold(of_equation, f64::min)
    }
}
