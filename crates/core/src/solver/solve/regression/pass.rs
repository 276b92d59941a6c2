//! A pass over all the data.

use super::working_set::WorkingSet;
use crate::linalg::kernel::axpy;
use crate::linalg::norm_2;

/// The loss's gradient on all features, for the slopes of the last pass over the data.
#[derive(Clone)]
pub struct Pass {
    pub slopes: Vec<f64>,
    pub gradient: Vec<f64>,
    /// How much larger than the slopes the vectors were that it was summed from.
    pub surplus: f64,
}

impl Pass {
    /// Where a sparse fit leaves most slopes as they were at the `first` pass, only the other rows are read.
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

pub fn difference(new: &[f64], old: &[f64]) -> Vec<f64> {
    new.iter().zip(old).map(|(new, old)| new - old).collect()
}
