//! The map from the parameters that Adam and L-BFGS train to the coefficients of the terms.
//!
//! A parameter of one makes its term as large as the data. So one learning rate suits any units, any
//! cut-off and the steep high powers of a series.
//!
//! A solid needs more. It bends far at little cost to the loss, and only a delicate sum of many terms can
//! follow that. So its smooth terms are first made orthonormal in the loss, and each singular function
//! brings along the smooth terms that best cancel it on the edges. Its K is still one parameter.

use faer::{Mat, MatRef};

use super::OptimiserState;
use crate::math::algebra::{Span, column, product};

/// This keeps the coefficients of nearly dependent terms bounded.
const RIDGE: f64 = 1e-7;
/// A parameter is left out if its terms cancel to less than this share of the size that they should have.
const LEAST_EFFECT: f64 = 0.1;

pub(super) enum Mixing {
    /// Each coefficient is its own parameter times a number.
    Scales(Vec<f64>),
    /// Each column has the coefficients of one parameter.
    Matrix(Mat<f64>),
}

impl Mixing {
    /// Scales each column of rows to a size.
    pub(super) fn scaled(columns: MatRef<'_, f64>, size: f64) -> Self {
        let norms = columns.col_iter().map(|column| column.norm_l2());
        Self::Scales(
            norms
                .map(|norm| if norm > 0.0 { size / norm } else { 1.0 })
                .collect(),
        )
    }

    /// Makes all but the `singular` columns orthogonal, takes them out of those, and scales all to a size.
    pub(super) fn whitened(columns: MatRef<'_, f64>, singular: &[usize], size: f64) -> Self {
        let (rows, count) = columns.shape();
        let smooth: Vec<_> = (0..count).filter(|term| !singular.contains(term)).collect();
        let span = Span::new(
            Mat::from_fn(rows, smooth.len(), |i, j| columns[(i, smooth[j])]).as_ref(),
            RIDGE,
        );
        let mut matrix = Mat::zeros(count, count);
        for parameter in 0..count {
            let (coordinates, norm) =
                if let Some(place) = smooth.iter().position(|&term| term == parameter) {
                    (
                        Mat::from_fn(smooth.len(), 1, |i, _| f64::from(i == place)),
                        1.0,
                    )
                } else {
                    let mut rest = Mat::from_fn(rows + smooth.len(), 1, |i, _| {
                        if i < rows {
                            columns[(i, parameter)]
                        } else {
                            0.0
                        }
                    });
                    let taken = -span.remove_from(rest.as_mut(), 2);
                    let norm = rest.norm_l2().max(f64::MIN_POSITIVE);
                    matrix[(parameter, parameter)] = size / norm;
                    (taken, norm)
                };
            for (&term, coefficient) in smooth
                .iter()
                .zip(span.coefficients(coordinates.as_ref()).col_as_slice(0))
            {
                matrix[(term, parameter)] = coefficient * size / norm;
            }
        }
        // The terms of a slit's two tips depend on each other. Adam would let a sum that cancels grow without end.
        let effects = product(columns, matrix.as_ref());
        for &parameter in &smooth {
            if effects.col(parameter).norm_l2() < LEAST_EFFECT * size {
                matrix.col_mut(parameter).fill(0.0);
            }
        }
        Self::Matrix(matrix)
    }

    /// Returns the map of a saved run. It is saved since the points that gave it may have been renewed.
    pub(super) fn resumed(memory: &OptimiserState, count: usize) -> Option<Self> {
        if let Some(scales) = memory.list_of_length("scales", count) {
            return Some(Self::Scales(scales.into()));
        }
        let entries = memory.list_of_length("mixing", count * count)?;
        Some(Self::Matrix(
            MatRef::from_column_major_slice(entries, count, count).to_owned(),
        ))
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        match self {
            Self::Scales(scales) => memory.put("scales", scales.clone()),
            Self::Matrix(matrix) => {
                let columns = (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j));
                memory.put("mixing", columns.copied().collect());
            }
        }
    }

    /// Returns what a unit of a parameter adds to its own coefficient.
    pub(super) fn scale(&self, term: usize) -> f64 {
        match self {
            Self::Scales(scales) => scales[term],
            Self::Matrix(matrix) => matrix[(term, term)],
        }
    }

    pub(super) fn coefficients(&self, parameters: &[f64]) -> Vec<f64> {
        match self {
            Self::Scales(scales) => parameters
                .iter()
                .zip(scales)
                .map(|(parameter, scale)| parameter * scale)
                .collect(),
            Self::Matrix(matrix) => product(matrix.as_ref(), column(parameters))
                .col_as_slice(0)
                .into(),
        }
    }

    /// Takes a gradient by the coefficients to one by the parameters.
    pub(super) fn pulled_back(&self, gradient: &[f64]) -> Vec<f64> {
        match self {
            Self::Scales(_) => self.coefficients(gradient),
            Self::Matrix(matrix) => product(matrix.transpose(), column(gradient))
                .col_as_slice(0)
                .into(),
        }
    }
}
