//! f(y) = ½yᵀQy + cᵀy + a constant.

use std::sync::Arc;

use super::Objective;
use super::model::Model;
use crate::linalg::double::Double;
use crate::linalg::real::Real;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::{Magnitude, Space, Symmetric};
use crate::linalg::{argmin, gamma, max_abs};

/// A quadratic. Cloning it shares Q.
#[derive(Clone, Debug)]
pub struct Quadratic {
    pub q: Arc<Symmetric>,
    pub c: Vec<f64>,
    pub constant: f64,
    pub magnitude: Magnitude,
    /// If Q and c were summed from other data: a bound on the terms of an entry of c. `magnitude` then describes
    /// those sums too, and their rounding counts as error in the gradient.
    pub formed: Option<f64>,
    /// The samples or returns that they were summed from. Answers and certificates are about those.
    pub definition: Option<Arc<Model>>,
}

impl Quadratic {
    pub fn new(q: Symmetric, c: Vec<f64>) -> Self {
        Self { magnitude: q.magnitude(), q: Arc::new(q), c, constant: 0.0, formed: None, definition: None }
    }

    /// The same function on the simplex, with a level that all of Q or all of c shares moved into the constant,
    /// where it cannot drown the differences between multipliers. Each subtraction is exact (Sterbenz).
    pub fn levelled(&self) -> Self {
        let mut f = self.clone();
        if let (Symmetric::Dense(q), None) = (&*self.q, self.formed) {
            // The first row spares most matrices a pass over the rest.
            let level = if shared_level(q.iter().take(q.ncols()), 0.0) == 0.0 { 0.0 } else { shared_level(q, 0.0) };
            if level != 0.0 && q.iter().any(|entry| *entry != level) {
                f = Self { constant: f.constant + level / 2.0, ..Self::new(Symmetric::Dense(q - level), f.c) };
            }
        }
        let level = f.exact_level().unwrap_or_else(|| shared_level(&f.c, f.magnitude.largest));
        Self { c: f.c.iter().map(|c| c - level).collect(), constant: f.constant + level, ..f }
    }

    /// c's entry at the lowest vertex, if it can be moved into the constant with no rounding. Then a constant added to c
    /// changes no bit of a run.
    fn exact_level(&self) -> Option<f64> {
        let first = *self.c.first().filter(|_| self.formed.is_none())?;
        let is_exact = |a: f64, b: f64| (Double::of(a) - Double::of(b)).parts()[1] == 0.0;
        let level = self.c[argmin(0..self.c.len(), |j| self.q.entry(j, j) / 2.0 + (self.c[j] - first))?];
        (self.c.iter().all(|&c| is_exact(c, level)) && is_exact(self.constant, -level)).then_some(level)
    }

    /// f(y), from the image Qy.
    pub fn value_from<R: Real>(&self, y: &[R], image: &[R]) -> R {
        R::total((0..self.c.len()).map(|i| y[i] * (image[i] * R::of(0.5) + R::of(self.c[i])))) + R::of(self.constant)
    }

    /// A bound on the terms of a gradient entry, where ‖y‖₁ ≤ `extent`.
    pub fn gradient_scale(&self, extent: f64) -> f64 {
        self.magnitude.largest * extent + max_abs(&self.c).max(self.formed.unwrap_or(0.0))
    }

    /// How far an eigenvalue of k rows and columns of Q, as they are computed, may be from the true one.
    pub fn spectral_error(&self, k: usize) -> f64 {
        k as f64 * gamma(self.magnitude.terms) * self.magnitude.largest
    }
}

impl Objective for Quadratic {
    fn dimension(&self) -> usize {
        self.c.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.value_from(x, &self.q.times(x))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(self.q.times(x)).zip(&self.c).for_each(|((out, image), c)| *out = image + c);
    }

    fn lipschitz(&self) -> f64 {
        let spectrum = Spectrum::new(&self.q, Space::Full);
        spectrum.greatest(None).hi.max(-spectrum.least(None).lo).max(0.0)
    }

    fn strong_convexity(&self) -> Option<f64> {
        Some(Spectrum::new(&self.q, Space::Full).least(None).lo).filter(|least| *least > 0.0)
    }
}

/// The least of the values, if they are farther from zero than their spread and `margin` together; otherwise zero.
fn shared_level<'a>(values: impl IntoIterator<Item = &'a f64>, margin: f64) -> f64 {
    let (least, most) = values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &v| (a.min(v), b.max(v)));
    if least.abs().min(most.abs()) > most - least + margin { least } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_is_an_objective() {
        // Q has the eigenvalues 1 and 3.
        let f = Quadratic::new(Symmetric::Dense(ndarray::array![[2.0, 1.0], [1.0, 2.0]]), vec![1.0, -1.0]);
        let mut gradient = [0.0; 2];
        f.gradient(&[1.0, 2.0], &mut gradient);
        assert_eq!((f.value(&[1.0, 2.0]), gradient), (6.0, [5.0, 4.0]));
        assert!((3.0..3.0 + 1e-12).contains(&f.lipschitz()));
        assert!(f.strong_convexity().is_some_and(|mu| (1.0 - 1e-12..=1.0).contains(&mu)));
    }
}
