//! The checked drawing, in unit coordinates: centred, and scaled so that its longer side spans [−1, 1].
//!
//! Every edge has the domain on its left, and corner `i` is at the start of edge `i`. Inner corners come after those.
//! A *face* is an edge or one side of an interface. The edges come first, and then each interface, forwards and back.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::arrangement::{self, Piece};
use super::{
    Bend, BoundaryOperator, Condition, Corner, CornerKind, Fault, Outline, Owner, Place, Role,
    Sector, VertexId,
};
use super::{simplicity, wedges};
use crate::math::{Curve, Point, bounds, length, winding};
use crate::notation::rounded;

pub(crate) const MAX_VERTICES: usize = 2000;
/// The largest α, times half the domain's size. A mesh is graded down to 1/α, which must stay far above rounding.
const MAX_ALPHA: f64 = 1e8;
/// The largest ratio of two conductivities. The poorer one's flux must not be lost in the rounding of the other's.
const MAX_CONTRAST: f64 = 1e8;

/// Points closer than this, in unit coordinates, coincide.
const COINCIDENT: f64 = 1e-10;
/// Some fifty roundings of a unit coordinate: enough to fix a point's side of an edge, and too little to change u.
pub(super) const HAIR: f64 = 1e-14;

/// An edge of the drawing, or a piece of one: half of a circle, or the stretch between two vertices of regions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Edge {
    pub(crate) curve: Curve,
    /// What the user calls the operator.
    pub(crate) condition: Condition,
    /// The condition, divided by the conductivity beside it.
    pub(crate) operator: BoundaryOperator,
    /// The draft's vertex that carries this edge's data.
    pub(crate) id: VertexId,
    /// Whether the outline walks this edge in both directions.
    pub(crate) is_crack: bool,
    pub(crate) material: usize,
}

impl Edge {
    /// A point of the edge, moved just far enough into the domain to tell the faces of a crack apart.
    pub(crate) fn just_inside(&self, p: Point) -> Point {
        p - self.curve.normal(p) * HAIR
    }
}

/// A piece of a region's border inside the domain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Interface {
    pub(crate) curve: Curve,
    /// To its left and to its right.
    pub(crate) materials: [usize; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Material {
    /// In units of [`Domain::conductivity`], and so at least one.
    pub(crate) conductivity: f64,

    /// The conductivity that limits the flux through it: the poorest on its best way to an edge that holds u.
    pub(crate) bottleneck: f64,
    /// Of a region.
    pub(super) border: Vec<Curve>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Domain {
    pub(super) centre: Point,
    /// The user's length of one unit.
    pub(crate) scale: f64,
    /// The spacing of floats at the user's coordinates, in unit coordinates.
    pub(crate) rounding: f64,
    /// The least of the user's conductivities. The solvers see the equation divided by it.
    pub(crate) conductivity: f64,
    pub(crate) edges: Vec<Edge>,
    pub(crate) interfaces: Vec<Interface>,
    /// Those of the interfaces that the drawing does not have.
    pub(crate) cuts: Vec<Curve>,
    pub(crate) corners: Vec<Corner>,
    /// The edges of the outer outline, then those of each hole.
    pub(crate) loops: Vec<Range<usize>>,
    /// The loops that are held at an unknown constant.
    pub(crate) floating: Vec<usize>,
    /// What is in no region, and then each region.
    pub(crate) materials: Vec<Material>,
}

impl Domain {
    pub(crate) fn new(outlines: &[Outline]) -> Result<Self, Fault> {
        let mut domain = Self::framing(outlines)?;
        domain.add_materials(outlines)?;
        let mut known = Vec::new();
        let loops = (0..outlines.len()).filter(|&outline| outlines[outline].role != Role::Well);
        let loops: Vec<_> = loops
            .map(|k| domain.pieces(outlines, k, &mut known))
            .collect::<Result<_, _>>()?;
        let (boundaries, regions) = loops.split_at(loops.len() + 1 - domain.materials.len());
        simplicity::check(&domain, boundaries)?;
        for (k, region) in regions.iter().enumerate() {
            simplicity::check(&domain, std::slice::from_ref(region))?;
            domain.materials[k + 1].border = region.iter().map(|piece| piece.curve).collect();
        }
        let (boundaries, interfaces) = arrangement::arrange(&domain, boundaries, regions)?;
        domain.interfaces = interfaces;
        for pieces in &boundaries {
            domain.add_loop(outlines, pieces)?;
        }
        domain.find_bottlenecks();
        domain.corners = wedges::corners(
            &domain,
            &wedges::labels(&domain, outlines, &boundaries.concat(), &regions.concat()),
        )?;
        simplicity::check_corners(&domain).map(|()| domain)
    }

    /// A domain with the frame of the outer outline, and no edges yet.
    fn framing(outlines: &[Outline]) -> Result<Self, Fault> {
        let count = outlines.iter().flatten().count();
        let whole = Place::Outline(Owner::Outline);
        if count > MAX_VERTICES {
            return Err(Fault::new(
                whole,
                format!("has {count} vertices: the limit is {MAX_VERTICES}, so simplify it"),
            ));
        }
        VertexId::all(outlines).try_for_each(|id| check_numbers(&outlines[id.outline], id))?;
        let [low, high] = bounds(outlines.iter().take(1).flat_map(Outline::curves));
        let scale = 0.5 * (high.re - low.re).max(high.im - low.im);
        if scale <= 0.0 {
            return Err(too_few(Owner::Outline));
        }
        let rounding = f64::EPSILON * low.l1_norm().max(high.l1_norm()) / scale;
        if scale < 1e-60 || rounding > 1e-5 {
            let message = "is too small for the digits of its coordinates: enlarge it, or move it nearer to the origin";
            return Err(Fault::new(whole, message));
        }
        Ok(Self {
            centre: 0.5 * (low + high),
            scale,
            rounding,
            ..Self::default()
        })
    }

    /// The same frame, with nothing in it.
    pub(super) fn emptied(&self) -> Self {
        Self {
            centre: self.centre,
            scale: self.scale,
            rounding: self.rounding,
            ..Self::default()
        }
    }

    fn add_materials(&mut self, outlines: &[Outline]) -> Result<(), Fault> {
        let all = || (0..outlines.len()).filter(|&k| k == 0 || outlines[k].role == Role::Region);
        let refuse = |k: usize, cure: String| {
            let message = format!("is {}: {cure}", rounded(outlines[k].conductivity, 10));
            Err(Fault::new(
                Place::Conductivity(Owner::of(outlines, k)),
                message,
            ))
        };
        if let Some(k) = all().find(|&k| !(1e-60..1e60).contains(&outlines[k].conductivity)) {
            return refuse(
                k,
                "give a positive number. A perfect insulator is a hole with Neumann edges".into(),
            );
        }
        self.conductivity = all()
            .map(|k| outlines[k].conductivity)
            .fold(f64::INFINITY, f64::min);
        if let Some(k) =
            all().find(|&k| outlines[k].conductivity > MAX_CONTRAST * self.conductivity)
        {
            let cure = "A perfect conductor is a floating hole";
            return refuse(
                k,
                format!("keep it within {MAX_CONTRAST:e} times the lowest. {cure}"),
            );
        }
        let material = |outline: usize| Material {
            conductivity: outlines[outline].conductivity / self.conductivity,
            bottleneck: 1.0,
            border: Vec::new(),
        };
        self.materials = all().map(material).collect();
        Ok(())
    }

    /// An outline's edges, without repeated neighbours, and with the domain or the region on their left. Their ends
    /// join the `known` points, and are moved onto any of those that they coincide with.
    fn pieces(
        &self,
        outlines: &[Outline],
        outline: usize,
        known: &mut Vec<Point>,
    ) -> Result<Vec<Piece>, Fault> {
        let ring = &outlines[outline];
        let first = VertexId::new(outlines, outline, 0);
        let mut snapped = |p: Point| {
            let p = self.unit_from_user(p);
            known
                .iter()
                .copied()
                .find(|&q| (p - q).norm_sqr() < self.resolution().powi(2))
                .unwrap_or_else(|| {
                    known.push(p);
                    p
                })
        };
        let mut pieces: Vec<Piece> = Vec::new();
        for (index, curve) in
            (0..ring.len()).flat_map(|index| ring.edge(index).map(move |curve| (index, curve)))
        {
            let id = VertexId { index, ..first };
            let curve = Curve {
                start: snapped(curve.start),
                end: snapped(curve.end),
                ..curve
            };
            let twin = pieces
                .iter()
                .map(|piece| piece.curve.reversed())
                .find(|twin| twin.matches(curve, self.resolution()));
            let start = ring.radius().is_none().then_some(id);
            pieces.extend((curve.start != curve.end).then_some(Piece {
                curve: twin.unwrap_or(curve),
                id,
                start,
                material: 0,
            }));
        }
        let is_curved = pieces.iter().any(|piece| !piece.curve.is_straight());
        if pieces.len()
            < if is_curved || matches!(first.owner, Owner::Hole(_)) {
                2
            } else {
                3
            }
        {
            return Err(too_few(first.owner));
        }
        let area: f64 = pieces
            .iter()
            .map(|piece| piece.curve.swept(pieces[0].curve.start))
            .sum();
        if area != 0.0 && (area > 0.0) == matches!(first.owner, Owner::Hole(_)) {
            let turned = |k: usize| Piece {
                curve: pieces[k].curve.reversed(),
                start: pieces[(k + 1) % pieces.len()].start,
                ..pieces[k]
            };
            return Ok((0..pieces.len()).rev().map(turned).collect());
        }
        Ok(pieces)
    }

    fn add_loop(&mut self, outlines: &[Outline], pieces: &[Piece]) -> Result<(), Fault> {
        let ring = &outlines[pieces[0].id.outline];
        self.floating
            .extend((ring.role == Role::Floating).then_some(self.loops.len()));
        self.loops
            .push(self.edges.len()..self.edges.len() + pieces.len());
        for &Piece {
            curve,
            id,
            material,
            ..
        } in pieces
        {
            let condition = if ring.role == Role::Floating {
                Condition::Dirichlet
            } else {
                ring[id.index].condition
            };
            let alpha = ring[id.index].alpha;
            let unit = self.scale / (self.conductivity * self.materials[material].conductivity);
            if condition.has_alpha() {
                check_alpha(alpha, MAX_ALPHA / unit, id)?;
            }
            let is_crack = pieces.iter().any(|other| other.curve == curve.reversed());
            self.edges.push(Edge {
                curve,
                condition,
                operator: condition.operator(alpha * unit),
                id,
                is_crack,
                material,
            });
        }
        Ok(())
    }

    fn find_bottlenecks(&mut self) {
        for (i, edge) in self.edges.iter().enumerate() {
            let hold = if self.floating_of(i).is_some() {
                0.0
            } else {
                edge.operator.alpha.min(1.0)
            };
            let material = &mut self.materials[edge.material];
            material.bottleneck = material.bottleneck.max(hold * material.conductivity);
        }
        for _ in 1..self.materials.len() {
            for [own, other] in self.interfaces.iter().flat_map(
                |&Interface {
                     materials: [a, b], ..
                 }| [[a, b], [b, a]],
            ) {
                let through = self.materials[other]
                    .bottleneck
                    .min(self.materials[own].conductivity);
                self.materials[own].bottleneck = self.materials[own].bottleneck.max(through);
            }
        }
    }

    /// How many times less accurate than u the energy and the fluxes may be. The L² norm hardly sees the slope in a
    /// good conductor; the power of the contrast is measured on checkerboards.
    pub(crate) fn amplification(&self) -> f64 {
        self.materials.iter().fold(1.0, |most, material| {
            material.conductivity.powf(0.25).max(most)
        })
    }

    /// The least distance at which two points are distinct.
    pub(crate) fn resolution(&self) -> f64 {
        COINCIDENT.max(4.0 * self.rounding)
    }

    pub(crate) fn unit_from_user(&self, p: Point) -> Point {
        (p - self.centre) / self.scale
    }

    pub(crate) fn user_from_unit(&self, p: Point) -> Point {
        self.centre + p * self.scale
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = Curve> {
        self.edges.iter().map(|edge| edge.curve)
    }

    /// Those of the edges, and then of the interfaces.
    pub(super) fn all_curves(&self) -> impl Iterator<Item = Curve> {
        self.curves()
            .chain(self.interfaces.iter().map(|interface| interface.curve))
    }

    pub(crate) fn face_count(&self) -> usize {
        self.edges.len() + 2 * self.interfaces.len()
    }

    /// A face, and the material on its left.
    pub(crate) fn face(&self, face: usize) -> (Curve, usize) {
        let Some(k) = face.checked_sub(self.edges.len()) else {
            return (self.edges[face].curve, self.edges[face].material);
        };
        let Interface { curve, materials } = self.interfaces[k / 2];
        ([curve, curve.reversed()][k % 2], materials[k % 2])
    }

    /// The sector at the start of a face, with its corner.
    pub(crate) fn sector_of(&self, face: usize) -> (usize, Sector) {
        let own = |i: usize| {
            Some((
                i,
                *self.corners[i]
                    .sectors
                    .iter()
                    .find(|sector| sector.faces[0] == face)?,
            ))
        };
        (face..self.edges.len())
            .chain(0..self.corners.len())
            .find_map(own)
            .expect("every face starts a sector")
    }

    /// The other side of an interface.
    pub(crate) fn twin(&self, face: usize) -> Option<usize> {
        Some(self.edges.len() + (face.checked_sub(self.edges.len())? ^ 1))
    }

    /// A point of a face, moved just far enough to its left to be in its material.
    pub(crate) fn beside(&self, face: usize, p: Point) -> Point {
        p - self.face(face).0.normal(p) * HAIR
    }

    pub(crate) fn material_at(&self, p: Point) -> usize {
        self.materials
            .iter()
            .position(|material| winding(material.border.iter().copied(), p) != 0)
            .unwrap_or(0)
    }

    /// These two are in units of [`Self::conductivity`].
    pub(crate) fn conductivity_at(&self, p: Point) -> f64 {
        self.materials[self.material_at(p)].conductivity
    }

    pub(crate) fn conductivity_by(&self, face: usize) -> f64 {
        self.materials[self.face(face).1].conductivity
    }

    /// Whether `p` is inside. On the boundary the answer may be either.
    pub(crate) fn contains(&self, p: Point) -> bool {
        winding(self.curves(), p) > 0
    }

    /// The distance from `p` to the boundary.
    pub(crate) fn distance(&self, p: Point) -> f64 {
        self.curves()
            .map(|curve| curve.distance(p))
            .fold(f64::INFINITY, f64::min)
    }

    /// The point at which to evaluate `p`: itself if it is inside, a hair inside if it is on the boundary.
    pub(crate) fn admit(&self, p: Point) -> Option<Point> {
        let near = 10.0 * self.resolution();
        let edges = self.edges.iter().map(|edge| (edge.curve.distance(p), edge));
        let (distance, edge) = edges.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let within = |reach: f64| {
            self.corners
                .iter()
                .map(|corner| corner.at)
                .find(|&at| length(p - at) < reach)
        };
        if distance > HAIR && self.contains(p) {
            Some(if self.interfaces.is_empty() {
                p
            } else {
                within(HAIR).unwrap_or(p)
            })
        } else {
            within(near)
                .or_else(|| (distance < near).then(|| edge.just_inside(edge.curve.nearest(p))))
        }
    }

    pub(crate) fn area(&self) -> f64 {
        self.curves().map(|curve| curve.swept(Point::ZERO)).sum()
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.curves().map(Curve::length).sum()
    }

    /// The conditions in use, in the order in which they are declared.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = Condition> {
        Condition::VARIANTS
            .iter()
            .copied()
            .filter(|&condition| self.edges.iter().any(|edge| edge.condition == condition))
    }

    /// The name of the part of a loss that the natural edges make.
    pub(crate) fn natural_title(&self) -> String {
        let natural = self
            .conditions()
            .filter(|&condition| condition != Condition::Dirichlet);
        let mut titles: Vec<_> = natural.map(Condition::title).collect();
        titles.extend((self.interfaces.len() + self.floating.len() > 0).then_some("Fluxes"));
        // A prism's cap may be the only one.
        if titles.is_empty() {
            Condition::Neumann.title().into()
        } else {
            titles.join(", ")
        }
    }

    /// The place of an edge's loop among the floating ones.
    pub(crate) fn floating_of(&self, edge: usize) -> Option<usize> {
        self.floating
            .iter()
            .position(|&hole| self.loops[hole].contains(&edge))
    }

    /// Whether some edge resists a change of u by a constant.
    pub(crate) fn is_held(&self) -> bool {
        self.edges
            .iter()
            .enumerate()
            .any(|(i, edge)| edge.operator.alpha > 0.0 && self.floating_of(i).is_none())
    }

    pub(crate) fn wells(&self) -> impl Iterator<Item = &Corner> {
        self.corners[self.edges.len()..]
            .iter()
            .filter(|corner| corner.kind == CornerKind::Well)
    }
}

fn check_numbers(ring: &Outline, id: VertexId) -> Result<(), Fault> {
    let is_finite = |p: Point| p.l1_norm() <= 1e60;
    let at = ring[id.index].at;
    let next = ring[(id.index + 1) % ring.len()].at;
    let (place, why) = match ring[id.index].bend {
        _ if !is_finite(at) => (
            Place::Vertex(id),
            "has a coordinate that is not a finite number below 1e60: correct it",
        ),
        Bend::Circle(radius) if !(radius > 0.0 && radius < 1e60) => (
            Place::Outline(id.owner),
            "has a radius that is not a positive number: correct it",
        ),
        Bend::Through(_) if at == next => (
            Place::Edge(id),
            "is an arc that ends where it starts: give a `circle`, or two arcs",
        ),
        Bend::Through(p)
            if !is_finite(p)
                || p == at
                || p == next
                || ring.edge(id.index).any(|arc| arc.bulge.abs() > 1e6) =>
        {
            (
                Place::Edge(id),
                "is no arc, since its `through` point is at or in line beyond its ends: move that to its middle",
            )
        }
        _ => return Ok(()),
    };
    Err(Fault::new(place, why))
}

fn check_alpha(alpha: f64, most: f64, edge: VertexId) -> Result<(), Fault> {
    let cure = if alpha > most {
        "beyond that, make it a Dirichlet edge"
    } else {
        "∂u/∂n points outward, so cooling has α > 0"
    };
    let message = format!(
        "has alpha = {}: on this domain its limits are 0 and {most:.2e}; {cure}",
        rounded(alpha, 10)
    );
    if (0.0..=most).contains(&alpha) {
        Ok(())
    } else {
        Err(Fault::new(Place::Edge(edge), message))
    }
}

fn too_few(owner: Owner) -> Fault {
    let least = if matches!(owner, Owner::Hole(_)) {
        "three distinct vertices, or two for a slit"
    } else {
        "three distinct vertices"
    };
    Fault::new(Place::Outline(owner), format!("needs at least {least}"))
}
