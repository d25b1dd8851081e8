//! The corner functions of Williams (J. Appl. Mech. 19, 1952). Near a corner,
//!
//! ```text
//! u ≈ u(vertex) + Σ Re(K r^λ U(θ)).
//! ```
//!
//! Each function is scaled by its traction on a *reference ray*: the first interface, or else an edge
//! that is held or slides, or else the bisector. There `σ_θθ` is Re(K r^(λ−1))/√(2π), in the user's units.
//! If the function has hardly any `σ_θθ` there, `σ_rθ` takes its place. At a crack or a notch, that makes K
//! the usual `K_I` or `K_II`. A complex λ has two real functions, for the two parts of its K.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::spectrum::{Amplitudes, Layer, Spectrum};
use super::{CornerLog, Elastic, ElasticData, Material, Motion, Power, State, Support};
use crate::geometry::Wedge;
use crate::math::{Point, Root};
use crate::physics::diffusion::Domain;

/// An exponent this close to one counts as one. Two roots that meet there have only half their digits.
const TIE: f64 = 1e-7;
/// `σ_θθ` scales a function unless it is below this share of `σ_rθ`.
const LEAST_OPENING: f64 = 0.3;
/// The first exponent of any wedge is below 2 and this over its angle.
const FIRST_ROOT: f64 = 4.5;
/// A traction below this share of a function's own size is rounding.
const VANISHING: f64 = 1e-7;

/// This says what the K of a function stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Loading {
    /// It opens a crack or a notch, which is mode I.
    Opening,
    /// It shears one, which is mode II.
    Shearing,
    /// It belongs to any other real exponent.
    General,
    /// It is the real part of a complex K, whose imaginary part is the next.
    RealPart,
    ImaginaryPart,
}

impl Loading {
    /// Names the K in plain text.
    pub(crate) fn name(self) -> &'static str {
        ["K_I", "K_II", "K", "Re K", "Im K"][self as usize]
    }
}

/// This is one real corner function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WilliamsFunction {
    pub(crate) exponent: Point,
    pub(crate) loading: Loading,
    /// Each sector has the powers of λ and of its conjugate, for z from the sector's start.
    pub(crate) sectors: Vec<[Power; 2]>,
}

impl WilliamsFunction {
    /// Takes the real part of a multiple of a complex solution.
    fn new(exponent: Point, mode: &[Amplitudes], factor: Point, loading: Loading) -> Self {
        let sectors = mode.iter().map(|amplitudes| {
            let [a, a_star, b, b_star] = amplitudes.map(|amplitude| 0.5 * factor * amplitude);
            let own = Power {
                exponent,
                has_log: false,
                phi: a,
                psi: b,
            };
            [
                own,
                Power {
                    exponent: exponent.conj(),
                    phi: a_star.conj(),
                    psi: b_star.conj(),
                    ..own
                },
            ]
        });
        Self {
            exponent,
            loading,
            sectors: sectors.collect(),
        }
    }

    pub(crate) fn motion(&self, sector: usize, at: CornerLog, kappa: f64) -> Motion {
        let [own, conjugate] = self.sectors[sector];
        own.motion(at, kappa) + conjugate.motion(at, kappa)
    }
}

/// These are Moffatt's eddies (J. Fluid Mech. 18, 1964), which a complex leading exponent makes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Eddies {
    pub(crate) exponent: Point,
    /// Each eddy is this many times smaller than the last.
    pub(crate) size_ratio: f64,
    /// Its stream function is this many times weaker.
    pub(crate) strength_ratio: f64,
}

/// This is what elasticity knows of one corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Williams {
    spectrum: Spectrum,
    /// These are the sectors, with their moduli in units of the domain's least.
    layers: Vec<Layer>,
    is_flow: bool,
    /// This is true if no edge here has data, which would outweigh the corner's own functions.
    is_at_rest: bool,
    /// This is the user's length of one unit.
    scale: f64,
    /// This is the domain's least modulus, in the user's units.
    modulus: f64,
    /// These are the functions whose exponents have a real part below one.
    pub(crate) functions: Vec<WilliamsFunction>,
    /// This is the first exponent other than 1, which is a rigid turn or a uniform stress.
    pub(crate) leading: Point,
}

impl Williams {
    /// Gives each wedge of a domain its functions.
    pub(in crate::physics) fn of_domain(domain: &Domain, data: &ElasticData) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::with_capacity(domain.wedges.len());
        for wedge in &domain.wedges {
            let mut own = Self::unsolved(domain, data, wedge);
            match all
                .iter()
                .rfind(|other| other.spectrum == own.spectrum && other.layers == own.layers)
            {
                Some(alike) => {
                    own = Self {
                        is_at_rest: own.is_at_rest,
                        ..alike.clone()
                    }
                }
                None => own.solve(),
            }
            all.push(own);
        }
        all
    }

    fn unsolved(domain: &Domain, data: &ElasticData, wedge: &Wedge) -> Self {
        let layers: Vec<_> = wedge
            .sectors
            .iter()
            .map(|sector| Layer {
                angle: sector.angle,
                material: data.materials[domain.face(sector.faces[0]).1]
                    .in_units_of(domain.conductivity),
            })
            .collect();
        let supports = wedge
            .edges
            .map(|edges| edges.map(|edge| domain.edges[edge].condition.support()));
        Self {
            spectrum: Spectrum::new(&layers, supports),
            layers,
            is_flow: data.is_flow,
            is_at_rest: wedge
                .edges
                .iter()
                .flatten()
                .all(|&edge| data.load(domain, edge).is_zero()),
            scale: domain.scale,
            modulus: domain.conductivity,
            functions: Vec::new(),
            leading: Point::ONE,
        }
    }

    fn solve(&mut self) {
        self.functions = self.functions_below(1.0 - TIE);
        if let Some(first) = self.functions.first() {
            self.leading = first.exponent;
            return;
        }
        let roots = self
            .spectrum
            .roots(2.0 + FIRST_ROOT / self.spectrum.angle());
        let mut exponents = roots.iter().map(|root| root.value);
        self.leading = exponents
            .find(|exponent| exponent.re > 1.0 + TIE)
            .unwrap_or(Point::ONE);
    }

    /// Returns the supports of the edges at θ = 0 and at θ = ω. An inner point has none.
    pub(crate) fn supports(&self) -> Option<[Support; 2]> {
        self.spectrum.supports
    }

    pub(crate) fn material(&self, sector: usize) -> Material {
        self.layers[sector].material
    }

    /// Tells whether two edges that nothing holds meet in one solid.
    pub(crate) fn is_notch(&self) -> bool {
        !self.is_flow && self.layers.len() == 1 && self.supports() == Some([Support::Loaded; 2])
    }

    /// Tells whether a free edge goes straight on as a line of symmetry, as in half a model of a crack.
    fn is_half_crack(&self) -> bool {
        use Support::{Loaded, Sliding};
        let is_symmetric = matches!(self.supports(), Some([Loaded, Sliding] | [Sliding, Loaded]));
        !self.is_flow
            && self.layers.len() == 1
            && is_symmetric
            && (self.spectrum.angle() - PI).abs() < 1e-9
    }

    pub(crate) fn is_crack(&self) -> bool {
        self.is_notch() && self.spectrum.angle() > TAU - 1e-9
    }

    /// Tells whether the stress has no bound, and changes its sign ever faster towards the vertex.
    pub(crate) fn oscillates(&self) -> bool {
        self.functions
            .iter()
            .any(|function| function.exponent.im != 0.0)
    }

    pub(crate) fn eddies(&self) -> Option<Eddies> {
        let exponent = self.leading;
        let size_ratio = (PI / exponent.im).exp();
        (self.is_flow && self.is_at_rest && exponent.im > 0.0).then(|| Eddies {
            exponent,
            size_ratio,
            strength_ratio: size_ratio.powf(exponent.re + 1.0),
        })
    }

    /// Returns the sector of the reference ray, and the ray's angle from that sector's start.
    fn reference_ray(&self) -> (usize, f64) {
        let angle = self.layers[0].angle;
        match self.supports() {
            _ if self.layers.len() > 1 => (1, 0.0),
            Some([Support::Held, _] | [Support::Sliding, Support::Loaded]) => (0, 0.0),
            Some([_, Support::Held] | [Support::Loaded, Support::Sliding]) => (0, angle),
            _ => (0, 0.5 * angle),
        }
    }

    /// Returns the complex `σ_θθ` and `σ_rθ` of a solution on the reference ray, at r = 1.
    fn reference_traction(&self, exponent: Point, mode: &[Amplitudes]) -> [Point; 2] {
        let (sector, theta) = self.reference_ray();
        let material = self.material(sector);
        let [real, imaginary] = [Point::ONE, -Point::I].map(|part| {
            let function = WilliamsFunction::new(exponent, mode, part, Loading::General);
            let state = function
                .motion(sector, CornerLog::polar(1.0, theta), material.kappa)
                .state(material);
            state.traction(Point::I * Point::cis(theta)) * Point::cis(-theta)
        });
        [
            Point::new(real.im, imaginary.im),
            Point::new(real.re, imaginary.re),
        ]
    }

    /// Combines two solutions of one exponent into one with no `σ_rθ`, and one with no `σ_θθ`.
    fn separated(&self, exponent: Point, modes: Vec<Vec<Amplitudes>>) -> Vec<Vec<Amplitudes>> {
        let [first, second] = &modes[..] else {
            return modes;
        };
        let [of_first, of_second] =
            [first, second].map(|mode| self.reference_traction(exponent, mode));
        let determinant = of_first[0] * of_second[1] - of_first[1] * of_second[0];
        if determinant.norm() < VANISHING * self.size(first) * self.size(second) {
            return modes;
        }
        let without = |part: usize| {
            let sectors = first.iter().zip(second);
            sectors
                .map(|(a, b)| [0, 1, 2, 3].map(|k| a[k] * of_second[part] - b[k] * of_first[part]))
                .collect()
        };
        vec![without(1), without(0)]
    }

    /// Returns about the size of a solution's stress beside the reference ray.
    fn size(&self, mode: &[Amplitudes]) -> f64 {
        let (sector, _) = self.reference_ray();
        let amplitudes = mode[sector].iter().map(|amplitude| amplitude.norm());
        amplitudes.sum::<f64>() * self.material(sector).shear
    }

    /// Returns the real functions of one root, each scaled for its K.
    fn functions_of(&self, root: Root) -> Vec<WilliamsFunction> {
        let exponent = root.value;
        // The second factor moves the phase of r^λ from unit coordinates to the user's.
        let wanted = Point::cis(exponent.im * self.scale.ln()) / (self.modulus * TAU.sqrt());
        let mut functions = Vec::new();
        for mode in self.separated(exponent, self.spectrum.modes(root)) {
            let [opening, shear] = self.reference_traction(exponent, &mode);
            let opens = opening.norm() >= LEAST_OPENING * shear.norm();
            let traction = if opens { opening } else { shear };
            let size = self.size(&mode);
            let factor = wanted
                / if traction.norm() > VANISHING * size {
                    traction
                } else {
                    size.into()
                };
            let loading = match (self.is_notch() || self.is_half_crack(), opens) {
                _ if exponent.im != 0.0 => Loading::RealPart,
                (true, true) => Loading::Opening,
                (true, false) => Loading::Shearing,
                (false, _) => Loading::General,
            };
            functions.push(WilliamsFunction::new(exponent, &mode, factor, loading));
            if exponent.im != 0.0 {
                functions.push(WilliamsFunction::new(
                    exponent,
                    &mode,
                    factor * Point::I,
                    Loading::ImaginaryPart,
                ));
            }
        }
        functions
    }

    /// Lists the functions whose exponents are below a bound. Those of whole exponents are
    /// polynomials in each sector, and are left out.
    pub(crate) fn functions_below(&self, bound: f64) -> Vec<WilliamsFunction> {
        let mut roots = self.spectrum.roots(bound);
        roots.retain(|root| (root.value - root.value.re.round()).norm() > TIE);
        roots
            .into_iter()
            .flat_map(|root| self.functions_of(root))
            .collect()
    }

    /// Returns the dual functions, with the exponent −λ, of all the functions that share one λ.
    pub(super) fn duals(&self, group: &[WilliamsFunction]) -> Vec<WilliamsFunction> {
        let exponent = -group[0].exponent;
        let parts = &[Point::ONE, Point::I][..=usize::from(exponent.im != 0.0)];
        let root = Root {
            value: exponent,
            nullity: group.len() / parts.len(),
        };
        let mut duals = Vec::new();
        for mode in self.spectrum.modes(root) {
            duals.extend(
                parts
                    .iter()
                    .map(|&part| WilliamsFunction::new(exponent, &mode, part, Loading::General)),
            );
        }
        duals
    }

    /// Returns a function's state in one sector of a wedge, at the wedge's polar coordinates.
    pub(super) fn state(
        &self,
        function: &WilliamsFunction,
        wedge: &Wedge,
        sector: usize,
        [r, theta]: [f64; 2],
    ) -> State {
        let from = wedge.sectors[sector].from;
        let material = self.material(sector);
        let motion = function.motion(sector, CornerLog::polar(r, theta - from), material.kappa);
        motion.in_frame(wedge.ray(from)).state(material)
    }
}

impl<'a> Elastic<'a> {
    pub(crate) fn williams(self, corner: usize) -> &'a Williams {
        let williams = self.domain().corners[corner].williams.as_ref();
        williams.expect("each corner of an elastic problem has its functions")
    }

    /// Lists each singular function with its corner, in the order of a solution's intensities.
    pub(crate) fn singular_functions(self) -> impl Iterator<Item = (usize, &'a WilliamsFunction)> {
        (0..self.domain().corners.len()).flat_map(move |corner| {
            self.williams(corner)
                .functions
                .iter()
                .map(move |function| (corner, function))
        })
    }
}
