//! Complex matrices of at most four rows, by Gaussian elimination with full pivoting.

use super::Point;

const MOST: usize = 4;

/// Only the first entries count, as many as the matrix has rows.
pub(crate) type SmallVector = [Point; MOST];

#[derive(Clone, Copy)]
pub(crate) struct SmallMatrix {
    pub(crate) size: usize,
    pub(crate) rows: [SmallVector; MOST],
}

/// These are the factors L and U of a matrix whose rows and columns have been reordered.
pub(crate) struct SmallFactors {
    factors: SmallMatrix,
    row_order: [usize; MOST],
    column_order: [usize; MOST],
    sign: f64,
}

impl SmallMatrix {
    pub(crate) fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Point) -> Self {
        let mut rows = [[Point::ZERO; MOST]; MOST];
        for (i, row) in rows[..size].iter_mut().enumerate() {
            for (j, slot) in row[..size].iter_mut().enumerate() {
                *slot = entry(i, j);
            }
        }
        Self { size, rows }
    }

    /// Finds the largest entry from the row and the column `first` on.
    fn pivot(&self, first: usize) -> [usize; 2] {
        let mut best = [first; 2];
        for i in first..self.size {
            for j in first..self.size {
                if self.rows[i][j].l1_norm() > self.rows[best[0]][best[1]].l1_norm() {
                    best = [i, j];
                }
            }
        }
        best
    }

    pub(crate) fn factor(mut self) -> SmallFactors {
        let mut row_order = [0, 1, 2, 3];
        let mut column_order = row_order;
        let mut sign = 1.0;
        for k in 0..self.size {
            let [row, column] = self.pivot(k);
            self.rows.swap(k, row);
            row_order.swap(k, row);
            for entries in &mut self.rows {
                entries.swap(k, column);
            }
            column_order.swap(k, column);
            if (row == k) != (column == k) {
                sign = -sign;
            }
            let upper = self.rows[k];
            if upper[k] == Point::ZERO {
                break;
            }
            for lower in &mut self.rows[k + 1..self.size] {
                let factor = lower[k] / upper[k];
                lower[k] = factor;
                for j in k + 1..self.size {
                    lower[j] -= factor * upper[j];
                }
            }
        }
        SmallFactors {
            factors: self,
            row_order,
            column_order,
            sign,
        }
    }
}

impl SmallFactors {
    fn pivots(&self) -> impl Iterator<Item = Point> {
        (0..self.factors.size).map(|k| self.factors.rows[k][k])
    }

    pub(crate) fn determinant(&self) -> Point {
        self.pivots().product::<Point>() * self.sign
    }

    /// Counts the pivots that are smaller than a bound.
    pub(crate) fn nullity(&self, bound: f64) -> usize {
        self.pivots()
            .filter(|pivot| pivot.l1_norm() < bound)
            .count()
    }

    /// Solves the first `rank` rows of Ux = y. The other unknowns keep the values that y has there.
    fn backward(&self, mut y: SmallVector, rank: usize) -> SmallVector {
        let SmallMatrix { size, rows } = self.factors;
        for k in (0..rank).rev() {
            let known: Point = (k + 1..size).map(|j| rows[k][j] * y[j]).sum();
            y[k] = (y[k] - known) / rows[k][k];
        }
        let mut x = [Point::ZERO; MOST];
        for (column, value) in self.column_order.into_iter().zip(y) {
            x[column] = value;
        }
        x
    }

    pub(crate) fn solve(&self, right: SmallVector) -> SmallVector {
        let SmallMatrix { size, rows } = self.factors;
        let mut y = self.row_order.map(|row| right[row]);
        for k in 0..size {
            let known: Point = (0..k).map(|j| rows[k][j] * y[j]).sum();
            y[k] -= known;
        }
        self.backward(y, size)
    }

    /// Returns a basis of the null space, if that has so many dimensions.
    pub(crate) fn null_vectors(&self, nullity: usize) -> Vec<SmallVector> {
        let rank = self.factors.size - nullity;
        let vectors = (rank..self.factors.size).map(|free| {
            let mut y = [Point::ZERO; MOST];
            y[free] = Point::ONE;
            self.backward(y, rank)
        });
        vectors.collect()
    }
}
