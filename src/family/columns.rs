//! The mean and the spread of each feature.

use crate::linalg::double::Double;
use crate::linalg::real::Real;
use crate::linalg::sparse::Sparse;

/// A column whose standard deviation is below this share of its mean is taken for a constant that was rounded, as a sum
/// of shares is. That is some 40 units in the last place, which also covers numbers that were printed with 15 digits.
const ROUNDING: f64 = 1e-14;

/// The moments of a matrix's columns. The means have extra digits, so that a large offset costs none.
pub struct Columns {
    pub means: Vec<Double>,
    /// Standard deviations with the divisor m, as in scikit-learn and glmnet. A constant column has exactly 0.
    pub deviations: Vec<f64>,
}

impl Columns {
    pub fn of(matrix: &Sparse) -> Self {
        let ((m, n), columns) = (matrix.shape(), matrix.transpose());
        let moments = |j: usize| {
            let (values, count) = (columns.row(j).map(|entry| Double::of(entry.1)), Double::of(m as f64));
            if let Some(first) =
                values.clone().next().filter(|&first| values.len() == m && values.clone().all(|a| a == first))
            {
                return (first, 0.0);
            }
            let mean = Double::total(values.clone()) / count;
            let zeros = Double::of((m - values.len()) as f64) * mean * mean;
            (mean, ((zeros + Double::total(values.map(|a| (a - mean) * (a - mean)))) / count).approx().sqrt())
        };
        let (means, deviations) = (0..n).map(moments).unzip();
        Self { means, deviations }
    }

    /// Whether a column varies by more than rounding.
    pub fn varies(&self, j: usize) -> bool {
        self.deviations[j] > ROUNDING * self.means[j].approx().abs()
    }

    pub fn root_mean_square(&self, j: usize) -> f64 {
        libm::hypot(self.means[j].approx(), self.deviations[j])
    }

    pub fn centred(&self, matrix: &Sparse) -> Sparse {
        self.map(matrix, |j| (self.deviations[j] > 0.0).then_some(1.0))
    }

    /// A column that does not vary becomes zero, since its rounding errors would become a feature like any other.
    pub fn standardized(&self, matrix: &Sparse) -> Sparse {
        self.map(matrix, |j| self.varies(j).then_some(self.deviations[j]))
    }

    /// Centres each column and divides it. One with no divisor becomes zero.
    fn map(&self, matrix: &Sparse, divisor: impl Fn(usize) -> Option<f64>) -> Sparse {
        let mut dense = matrix.to_dense();
        for ((_, j), entry) in dense.indexed_iter_mut() {
            let centred = Double::of(*entry) - self.means[j];
            *entry = divisor(j).map_or(0.0, |divisor| (centred / Double::of(divisor)).approx());
        }
        Sparse::from_dense(&dense)
    }
}
