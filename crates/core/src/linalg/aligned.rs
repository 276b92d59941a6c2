//! Storage that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use ndarray::{Array1, Array2, Axis, Slice};

const LINE: usize = 64;

/// A vector whose first entry lies on a cache line.
#[derive(Debug)]
pub struct Aligned {
    padded: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        let mut padded = vec![0.0; len + LINE / 8];
        let start = (LINE - padded.as_ptr().addr() % LINE) % LINE / 8;
        padded.truncate(start + len);
        Self { padded, start }
    }

    pub fn copy_of(values: &[f64]) -> Self {
        let mut aligned = Self::zeros(values.len());
        aligned.copy_from_slice(values);
        aligned
    }

    /// A square matrix of zeros.
    pub fn square(n: usize) -> Array2<f64> {
        let Self { padded, start } = Self::zeros(n * n);
        Array1::from_vec(padded)
            .slice_axis_move(Axis(0), Slice::from(start..))
            .into_shape_with_order((n, n))
            .expect("n² entries")
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.padded[self.start..]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.padded[self.start..]
    }
}
