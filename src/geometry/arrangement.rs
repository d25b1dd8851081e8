//! Lays the regions over the boundary: splits each edge at the vertices that lie on it, and finds
//! the material on each side.

use super::domain::Interface;
use super::pieces::{self, Piece};
use super::{Contour, EdgeShape, Flaw, Frame, Geometry, Location, Role, corners, simplicity};
use crate::math::{Curve, coordinates, winding};

/// A domain that has its edges and interfaces, but no wedges yet.
struct Arrangement {
    geometry: Geometry,
    /// The piece that each edge was made from.
    edge_pieces: Vec<Piece>,
    /// The pieces of all the regions' borders, as they were drawn.
    border_pieces: Vec<Piece>,
}

impl Arrangement {
    /// Checks that the contours bound a domain, and that the regions lie within it.
    fn new(frame: Frame, outlines: &[impl Contour]) -> Result<Self, Flaw> {
        let mut known = Vec::new();
        let mut boundaries = Vec::new();
        for (k, contour) in outlines.iter().enumerate() {
            if contour.role() != Role::Well {
                boundaries.push(pieces::trace(&frame, outlines, k, &mut known)?);
            }
        }
        let inner = outlines.iter().skip(1);
        let region_count = inner
            .filter(|contour| contour.role() == Role::Region)
            .count();
        let regions = boundaries.split_off(boundaries.len() - region_count);

        simplicity::check(&frame, &boundaries)?;
        let mut geometry = Geometry::empty(frame);
        geometry.borders.push(Vec::new());
        for region in &regions {
            simplicity::check(&frame, std::slice::from_ref(region))?;
            geometry
                .borders
                .push(region.iter().map(|piece| piece.curve).collect());
        }
        geometry.sort_materials();
        if !regions.is_empty() {
            geometry.interfaces = lay_regions(&geometry, &mut boundaries, &regions)?;
        }
        for pieces in &boundaries {
            geometry.add_loop(pieces);
        }
        Ok(Self {
            geometry,
            edge_pieces: boundaries.concat(),
            border_pieces: regions.concat(),
        })
    }

    /// Finds and checks the wedge at each corner.
    fn finish(self, outlines: &[impl Contour]) -> Result<Geometry, Flaw> {
        let mut geometry = self.geometry;
        let labels = corners::labels(&geometry, outlines, &self.edge_pieces, &self.border_pieces);
        geometry.wedges = corners::wedges(&geometry, &labels)?;
        simplicity::check_shared_vertices(&geometry)?;
        Ok(geometry)
    }
}

impl Geometry {
    /// Checks a drawing, and finds its edges, interfaces and wedges.
    pub(crate) fn new(outlines: &[impl Contour]) -> Result<Self, Flaw> {
        Arrangement::new(Frame::new(outlines)?, outlines)?.finish(outlines)
    }

    fn add_loop(&mut self, pieces: &[Piece]) {
        let first = self.edges.len();
        self.loops.push(first..first + pieces.len());
        self.edges.extend(pieces.iter().map(|piece| EdgeShape {
            curve: piece.curve,
            id: piece.id,
            is_crack: piece.is_crack_of(pieces),
            material: piece.material,
        }));
    }
}

/// Splits the boundaries at the regions' vertices, gives each piece its material, and returns the
/// interfaces.
fn lay_regions(
    geometry: &Geometry,
    boundaries: &mut [Vec<Piece>],
    regions: &[Vec<Piece>],
) -> Result<Vec<Interface>, Flaw> {
    let resolution = geometry.resolution();
    let all_pieces = boundaries.iter().chain(regions).flatten();
    let vertices: Vec<_> = all_pieces.map(|piece| piece.curve.start).collect();
    for boundary in boundaries.iter_mut() {
        *boundary = pieces::split_loop(boundary, &vertices, resolution);
    }
    let mut borders = Vec::new();
    for (region, material) in regions.iter().zip(1..) {
        for piece in pieces::split_loop(region, &vertices, resolution) {
            borders.push(Piece { material, ..piece });
        }
    }
    let overlay = RegionOverlay {
        geometry,
        regions,
        edges: boundaries.concat(),
        borders,
    };

    let mut interfaces = Vec::new();
    for k in 0..overlay.borders.len() {
        overlay.check_crossings(k)?;
    }
    overlay.check_nesting()?;
    for k in 0..overlay.borders.len() {
        interfaces.extend(overlay.interface(k)?);
    }
    for edge in boundaries.iter_mut().flatten() {
        edge.material = overlay.material_left_of(edge);
    }
    Ok(interfaces)
}

/// The boundary and the regions' borders, each split at all the vertices of the others.
struct RegionOverlay<'a> {
    geometry: &'a Geometry,
    regions: &'a [Vec<Piece>],
    edges: Vec<Piece>,
    borders: Vec<Piece>,
}

impl RegionOverlay<'_> {
    /// Finds the piece that runs along a curve, in the same direction.
    fn along<'p>(&self, pieces: &'p [Piece], curve: Curve) -> Option<&'p Piece> {
        let resolution = self.geometry.resolution();
        pieces
            .iter()
            .find(|other| other.curve.matches(curve, resolution))
    }

    /// Refuses border piece `k` if it crosses the boundary or the border of an earlier region.
    fn check_crossings(&self, k: usize) -> Result<(), Flaw> {
        let piece = &self.borders[k];
        let resolution = self.geometry.resolution();
        for other in self.edges.iter().chain(&self.borders[..k]) {
            let may_meet = other.id.outline == piece.id.outline
                || other.curve.matches(piece.curve, resolution)
                || other.curve.matches(piece.curve.reversed(), resolution);
            if !may_meet {
                let cure = "keep the region within its bounds, with a vertex wherever they meet";
                simplicity::must_not_cross(self.geometry, piece, other, cure)?;
            }
        }
        Ok(())
    }

    /// Tells whether a border piece lies within a region. It does so if the region is on its left.
    fn is_within(&self, piece: &Piece, material: usize) -> bool {
        let resolution = self.geometry.resolution();
        let own = self
            .borders
            .iter()
            .filter(|other| other.material == material);
        for other in own {
            if other.curve.matches(piece.curve, resolution) {
                return true;
            }
            if other.curve.matches(piece.curve.reversed(), resolution) {
                return false;
            }
        }
        self.geometry.is_in_region(material, piece.curve.middle())
    }

    /// Refuses two regions that share some ground, unless one lies wholly inside the other.
    fn check_nesting(&self) -> Result<(), Flaw> {
        let order = &self.geometry.precedence;
        for own in self.borders.chunk_by(|a, b| a.material == b.material) {
            let material = own[0].material;
            for &other in order.iter().skip_while(|&&inner| inner != material).skip(1) {
                let Some(inside) = own.iter().find(|piece| self.is_within(piece, other)) else {
                    continue;
                };
                let is_nested = own.iter().all(|piece| self.is_within(piece, other));
                let mut outer = self.borders.iter().filter(|piece| piece.material == other);
                if !is_nested || outer.all(|piece| self.is_within(piece, material)) {
                    return Err(self.overlap(inside, other));
                }
            }
        }
        Ok(())
    }

    /// Returns the innermost material on the left of a border piece.
    fn material_left_of(&self, piece: &Piece) -> usize {
        let mut order = self.geometry.precedence.iter().copied();
        order
            .find(|&material| self.is_within(piece, material))
            .unwrap_or(0)
    }

    /// Returns the interface that border piece `k` makes. It makes none on the boundary, and of the
    /// regions that share a border only the last one makes it.
    fn interface(&self, k: usize) -> Result<Option<Interface>, Flaw> {
        let piece = &self.borders[k];
        let curve = piece.curve;
        if self.along(&self.edges, curve).is_some() {
            return Ok(None);
        }
        if self.along(&self.edges, curve.reversed()).is_some()
            || winding(self.edges.iter().map(|edge| edge.curve), curve.middle()) <= 0
        {
            let cure = "move it inside the outline, and out of the holes";
            return Err(self.refusal(piece, "lies outside the domain", cure));
        }
        let later = &self.borders[k + 1..];
        if self
            .along(later, curve)
            .or(self.along(later, curve.reversed()))
            .is_some()
        {
            return Ok(None);
        }
        let opposite = Piece {
            curve: curve.reversed(),
            ..*piece
        };
        let materials = [piece, &opposite].map(|side| self.material_left_of(side));
        Ok(Some(Interface { curve, materials }))
    }

    fn overlap(&self, piece: &Piece, material: usize) -> Flaw {
        let what = format!("overlaps {}", self.regions[material - 1][0].id.owner);
        let cure = "move them apart, draw them side by side, or put one wholly inside the other";
        self.refusal(piece, &what, cure)
    }

    fn refusal(&self, piece: &Piece, what: &str, cure: &str) -> Flaw {
        let at = self.geometry.user_from_unit(piece.curve.middle());
        let why = format!("{what} at {}: {cure}", coordinates(at));
        Flaw::new(Location::Outline(piece.id.owner), why).at(at)
    }
}
