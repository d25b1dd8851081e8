//! Integrates a weak form over the elements: its residual, and its tangent at each point.
//!
//! Both the functions and the rules are products of one in ξ and one in η. So each sum over an
//! element's points is two products of small matrices (*sum factorisation*). With Nξ for the shape
//! functions at the points of the first rule,
//!
//! ```text
//! values at the points = Nξᵀ · coefficients · Nη,      residual = Nξ · weighted integrand · Nηᵀ.
//! ```

use faer::Mat;
use rayon::prelude::*;

use super::shapes::Table;
use super::space::PIN;
use super::space::{Element, Space};
use crate::math::algebra::{add_product, product};
use crate::math::{Point, dot, length};
use crate::physics::{Channels, Fault, Hold, Integrand, WeakForm};

/// For the value and the two derivatives, this says whether ξ and η are differentiated.
pub(super) const DERIVATIVES: [[usize; 2]; 3] = [[0, 0], [1, 0], [0, 1]];
/// A thread takes at least this many elements.
pub(super) const LEAST_SHARE: usize = 8;

/// The rules in ξ and in η, over an element or along one of its sides.
#[derive(Clone, Copy)]
pub(super) struct Quadrature(pub(super) [&'static Table; 2]);

impl Quadrature {
    pub(super) fn inside(space: &Space) -> Self {
        Self([&space.tables().inside; 2])
    }

    fn along(space: &Space, side: usize) -> Self {
        let tables = space.tables();
        let mut pair = [&tables.inside, &tables.ends[side % 2]];
        pair.rotate_left(side / 2);
        Self(pair)
    }

    pub(super) fn zeros(self) -> Mat<f64> {
        Mat::zeros(self.0[0].rule.len(), self.0[1].rule.len())
    }

    /// Lists each point's place in a matrix, with its coordinates and its weight.
    pub(super) fn points(self) -> impl Iterator<Item = ((usize, usize), [f64; 2], f64)> {
        self.0[1]
            .rule
            .iter()
            .enumerate()
            .flat_map(move |(j, &(eta, across))| {
                let row = self.0[0].rule.iter().enumerate();
                row.map(move |(i, &(xi, along))| ((i, j), [xi, eta], along * across))
            })
    }

    fn functions(self, channel: usize) -> [&'static Mat<f64>; 2] {
        [0, 1].map(|axis| &self.0[axis].functions[DERIVATIVES[channel][axis]])
    }

    /// Evaluates one channel of a function at the points.
    pub(super) fn evaluate(self, channel: usize, coefficients: &Mat<f64>) -> Mat<f64> {
        let [of_xi, of_eta] = self.functions(channel);
        product(
            product(of_xi.transpose(), coefficients.as_ref()).as_ref(),
            of_eta.as_ref(),
        )
    }

    /// Adds the sum over the points of some factors times one channel of each function.
    pub(super) fn add_tested(self, channel: usize, factors: &Mat<f64>, sums: &mut Mat<f64>) {
        let [of_xi, of_eta] = self.functions(channel);
        let partial = product(of_xi.as_ref(), factors.as_ref());
        add_product(sums.as_mut(), 1.0, partial.as_ref(), of_eta.transpose());
    }
}

/// One entry of the tangent at the points of a quadrature, with their weights.
pub(super) struct Coupling {
    pub(super) quadrature: Quadrature,
    /// These are the component and the channel of the test function.
    pub(super) test: [usize; 2],
    pub(super) trial: [usize; 2],
    pub(super) factors: Mat<f64>,
}

/// The derivative of one element's residual by its coefficients.
pub(super) struct Tangent(pub(super) Vec<Coupling>);

/// A weak form at one u.
pub(super) struct Linearisation {
    /// In a held entry, this is u less its given value.
    pub(super) residual: Vec<f64>,
    pub(super) tangents: Vec<Tangent>,
}

/// Takes the factors of a function's channels in x and y to those of its channels in ξ and η, and
/// multiplies them by a weight.
#[inline]
fn pulled_back([value, dx, dy]: Channels, [of_xi, of_eta]: [Point; 2], weight: f64) -> Channels {
    let slope = Point::new(dx, dy) * weight;
    [value * weight, dot(of_xi, slope), dot(of_eta, slope)]
}

/// Does that to each column of a matrix, and returns the columns as rows.
#[inline]
fn pulled_back_columns(
    [a, b, c]: [Channels; 3],
    gradients: [Point; 2],
    weight: f64,
) -> [Channels; 3] {
    [
        pulled_back([a[0], b[0], c[0]], gradients, weight),
        pulled_back([a[1], b[1], c[1]], gradients, weight),
        pulled_back([a[2], b[2], c[2]], gradients, weight),
    ]
}

/// The weighted integrands at the points of one quadrature, in the channels of ξ and η.
struct Samples<const C: usize> {
    quadrature: Quadrature,
    integrands: Vec<Integrand<C>>,
}

impl<const C: usize> Samples<C> {
    fn inside(
        space: &Space,
        form: &impl WeakForm<C>,
        element: &Element,
        u: &[Mat<f64>; C],
    ) -> Result<Self, Fault> {
        let quadrature = Quadrature::inside(space);
        let is_zero = u.iter().all(|own| own.norm_max() == 0.0);
        let u = (!is_zero).then(|| {
            u.each_ref()
                .map(|own| [0, 1, 2].map(|channel| quadrature.evaluate(channel, own)))
        });
        let mut integrands = Vec::with_capacity(space.tables().inside.rule.len().pow(2));
        for (index, coordinates, weight) in quadrature.points() {
            let placement = space.place(element, coordinates);
            let gradients = placement.gradients();
            let weight = weight * placement.area();
            let mut channels = [Channels::default(); C];
            for (own, [value, by_xi, by_eta]) in channels.iter_mut().zip(u.iter().flatten()) {
                let gradient = gradients[0] * by_xi[index] + gradients[1] * by_eta[index];
                *own = [value[index], gradient.re, gradient.im];
            }
            let mut integrand = form.inside(element.material, placement.at, channels)?;
            for factors in &mut integrand.residual {
                *factors = pulled_back(*factors, gradients, weight);
            }
            for block in integrand.tangent.as_flattened_mut() {
                // The first pass pulls the test function's channels back, and the second the trial's.
                *block = pulled_back_columns(
                    pulled_back_columns(*block, gradients, weight),
                    gradients,
                    1.0,
                );
            }
            integrands.push(integrand);
        }
        Ok(Self {
            quadrature,
            integrands,
        })
    }

    fn along(
        space: &Space,
        form: &impl WeakForm<C>,
        (element, side, edge): (&Element, usize, usize),
        u: &[Mat<f64>; C],
    ) -> Result<Self, Fault> {
        let quadrature = Quadrature::along(space, side);
        let u = u.each_ref().map(|own| quadrature.evaluate(0, own));
        let mut integrands = Vec::new();
        for (index, coordinates, weight) in quadrature.points() {
            let placement = space.place(element, coordinates);
            let weight = weight * length(placement.tangents[side / 2]);
            let mut integrand =
                form.on_edge(edge, placement.at, u.each_ref().map(|own| own[index]))?;
            let tangent = integrand.tangent.as_flattened_mut().as_flattened_mut();
            for entry in integrand.residual.iter_mut().chain(tangent).flatten() {
                *entry *= weight;
            }
            integrands.push(integrand);
        }
        Ok(Self {
            quadrature,
            integrands,
        })
    }

    /// Collects one entry of the integrands in a matrix, unless it is zero at every point.
    fn entry(&self, read: impl Fn(&Integrand<C>) -> f64) -> Option<Mat<f64>> {
        self.integrands.iter().find(|own| read(own) != 0.0)?;
        let mut entries = self.quadrature.zeros();
        for (j, column) in self.integrands.chunks(entries.nrows()).enumerate() {
            for (entry, integrand) in entries.col_as_slice_mut(j).iter_mut().zip(column) {
                *entry = read(integrand);
            }
        }
        Some(entries)
    }

    fn add_to(&self, residual: &mut [Mat<f64>; C], tangent: &mut Tangent) {
        let quadrature = self.quadrature;
        let channels = (0..C).flat_map(|c| (0..3).map(move |i| [c, i]));
        for test @ [c, i] in channels.clone() {
            if let Some(factors) = self.entry(|integrand| integrand.residual[c][i]) {
                quadrature.add_tested(i, &factors, &mut residual[c]);
            }
            for trial @ [d, j] in channels.clone() {
                if let Some(factors) = self.entry(|integrand| integrand.tangent[c][d][i][j]) {
                    tangent.0.push(Coupling {
                        quadrature,
                        test,
                        trial,
                        factors,
                    });
                }
            }
        }
    }
}

fn zeros<const C: usize>(space: &Space) -> [Mat<f64>; C] {
    std::array::from_fn(|_| Mat::zeros(space.degree + 1, space.degree + 1))
}

fn integrate<const C: usize>(
    space: &Space,
    form: &impl WeakForm<C>,
    element: &Element,
    u: &[f64],
) -> Result<([Mat<f64>; C], Tangent), Fault> {
    let u = space.gather::<C>(element, u);
    let mut residual = zeros(space);
    let mut tangent = Tangent(Vec::new());
    Samples::inside(space, form, element, &u)?.add_to(&mut residual, &mut tangent);
    for (side, edge) in element.edges.into_iter().enumerate() {
        if let Some(edge) = edge.filter(|&edge| form.hold(edge) == Hold::Free) {
            Samples::along(space, form, (element, side, edge), &u)?
                .add_to(&mut residual, &mut tangent);
        }
    }
    Ok((residual, tangent))
}

impl Linearisation {
    /// `given` has the values of the held entries.
    pub(super) fn new<const C: usize>(
        space: &Space,
        form: &impl WeakForm<C>,
        u: &[f64],
        given: &[f64],
    ) -> Result<Self, Fault> {
        let elements = space.elements.par_iter().with_min_len(LEAST_SHARE);
        let locals: Vec<_> = elements
            .map(|element| integrate(space, form, element, u))
            .collect();
        let (residuals, tangents): (Vec<_>, Vec<_>) =
            locals.into_iter().collect::<Result<_, _>>()?;
        let mut residual = space.scatter::<C>(&residuals, |entry, share| *entry += share);
        let numbers = space.corner_numbers();
        for load in form.loads() {
            for (c, size) in load.size.into_iter().enumerate() {
                residual[C * numbers[&load.corner] + c] -= size;
            }
        }
        for &pin in &space.pins {
            residual[pin] += PIN * u[pin];
        }
        for entry in space.held_entries::<C>() {
            residual[entry] = u[entry] - given[entry];
        }
        Ok(Self { residual, tangents })
    }

    /// Returns the change of the residual along a vector.
    pub(super) fn apply<const C: usize>(&self, space: &Space, vector: &[f64]) -> Vec<f64> {
        let pairs = space
            .elements
            .par_iter()
            .zip(&self.tangents)
            .with_min_len(LEAST_SHARE);
        let locals: Vec<_> = pairs
            .map(|(element, tangent)| {
                let coefficients = space.gather::<C>(element, vector);
                let mut change = zeros::<C>(space);
                for Coupling {
                    quadrature,
                    test,
                    trial,
                    factors,
                } in &tangent.0
                {
                    let mut values = quadrature.evaluate(trial[1], &coefficients[trial[0]]);
                    faer::zip!(&mut values, factors)
                        .for_each(|faer::unzip!(value, factor)| *value *= factor);
                    quadrature.add_tested(test[1], &values, &mut change[test[0]]);
                }
                change
            })
            .collect();
        let mut change = space.scatter::<C>(&locals, |entry, share| *entry += share);
        for &pin in &space.pins {
            change[pin] += PIN * vector[pin];
        }
        for entry in space.held_entries::<C>() {
            change[entry] = vector[entry];
        }
        change
    }
}
