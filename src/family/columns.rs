//! The mean and the spread of each feature.

use crate::linalg::double::Double;
use crate::linalg::real::Real;
use crate::linalg::sparse::Sparse;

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

    pub fn root_mean_square(&self, j: usize) -> f64 {
        libm::hypot(self.means[j].approx(), self.deviations[j])
    }

    pub fn centred(&self, matrix: &Sparse) -> Sparse {
        self.map(matrix, |_| 1.0)
    }

    pub fn standardized(&self, matrix: &Sparse) -> Sparse {
        self.map(matrix, |j| self.deviations[j])
    }

    fn map(&self, matrix: &Sparse, divisor: impl Fn(usize) -> f64) -> Sparse {
        let mut dense = matrix.to_dense();
        for ((_, j), entry) in dense.indexed_iter_mut() {
            let centred = Double::of(*entry) - self.means[j];
            *entry = if self.deviations[j] > 0.0 { (centred / Double::of(divisor(j))).approx() } else { 0.0 };
        }
        Sparse::from_dense(&dense)
    }
}
