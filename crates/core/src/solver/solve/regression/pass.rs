//! A pass over all the data.

use super::working_set::WorkingSet;
use crate::linalg::kernel::axpy;
use crate::linalg::norm_2;

/// The loss's gradient on all features, with the slopes of the samples that it was computed from.
#[derive(Clone)]
pub struct Pass {
    pub slopes: Vec<f64>,
    pub gradient: Vec<f64>,
    /// If the gradient was updated from an earlier one: how far the norms of the two vectors that it was summed from
    /// can exceed the norm of the slopes. The bound on its rounding error needs this.
    pub surplus: f64,
}

impl Pass {
    /// The pass at the set's point. If sparse data leave many slopes as they were at the `first` pass, only the other
    /// rows are read.
    pub fn over(set: &WorkingSet, first: Option<&Self>) -> Self {
        let (slopes, share, a) = (set.point.fit.slopes.clone(), set.f.share::<f64>(), &set.f.a);
        if let Some(first) = first.filter(|_| !a.is_dense()) {
            let (change, mut gradient) = (difference(&slopes, &first.slopes), first.gradient.clone());
            let surplus = 2.0 * norm_2(&change);
            if change.iter().filter(|change| **change != 0.0).count() < change.len() * 3 / 4
                && surplus < 8.0 * norm_2(&slopes)
            {
                axpy(share, &a.transpose_times(&change), &mut gradient);
                return Self { slopes, gradient, surplus };
            }
        }
        Self { gradient: a.transpose_times(&slopes).into_iter().map(|g| share * g).collect(), slopes, surplus: 0.0 }
    }
}

/// `new` − `old`.
pub fn difference(new: &[f64], old: &[f64]) -> Vec<f64> {
    new.iter().zip(old).map(|(new, old)| new - old).collect()
}
