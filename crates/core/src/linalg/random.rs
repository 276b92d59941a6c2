//! Seeded draws that never change: ChaCha streams keyed by a hash, turned into numbers by our own formulas,
//! since rand's distributions may change between versions and call the platform's `libm`.

use ndarray::{Array, Dimension, ShapeBuilder};
use ndarray_rand::RandomExt;
use rand::distr::Distribution;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha20Rng;
use sha2::{Digest, Sha256};

/// Uniform on (0, 1).
fn uniform(rng: &mut (impl RngCore + ?Sized)) -> f64 {
    ((rng.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON
}

/// Standard normal, by Marsaglia's polar method.
struct Normal;

impl Distribution<f64> for Normal {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        loop {
            let (a, b) = (2.0 * uniform(rng) - 1.0, 2.0 * uniform(rng) - 1.0);
            let square = a * a + b * b;
            if square < 1.0 {
                return a * (-2.0 * libm::log(square) / square).sqrt();
            }
        }
    }
}

/// The draws for one purpose. Each purpose has its own stream, so that no key disturbs another's draws.
pub struct Stream(ChaCha20Rng);

impl Stream {
    pub fn new(purpose: &str, seed: u64) -> Self {
        Self(ChaCha20Rng::from_seed(Sha256::digest(format!("awaystep/{purpose}/{seed}")).into()))
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * uniform(&mut self.0)
    }

    pub fn normal(&mut self) -> f64 {
        Normal.sample(&mut self.0)
    }

    pub fn normals<D: Dimension>(&mut self, shape: impl ShapeBuilder<Dim = D>) -> Array<f64, D> {
        Array::random_using(shape, Normal, &mut self.0)
    }

    /// One of 0..n.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.0.next_u64()) * n as u128) >> 64) as usize
    }

    pub fn sign(&mut self) -> f64 {
        if self.below(2) == 0 { 1.0 } else { -1.0 }
    }

    pub fn permutation(&mut self, n: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..n).collect();
        (1..n).rev().for_each(|i| order.swap(i, self.below(i + 1)));
        order
    }

    /// A uniform point of the simplex, with every entry positive.
    pub fn weights(&mut self, n: usize) -> Vec<f64> {
        let draws: Vec<f64> = (0..n).map(|_| -libm::log(uniform(&mut self.0))).collect();
        let total: f64 = draws.iter().sum();
        draws.into_iter().map(|draw| draw / total).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values come from a separate implementation of ChaCha20 and of the three formulas.
    #[test]
    fn the_first_draws_never_change() {
        let mut stream = Stream::new("pin", 7);
        assert_eq!(
            (stream.between(0.0, 1.0), stream.below(1000), stream.normals(1)[0]),
            (0.8419656557025285, 95, 0.6219872947106316)
        );
    }
}
