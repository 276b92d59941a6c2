use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::linalg::argmin;

/// Vectors of every length around the block sizes; half of them coarse, so that there are many ties.
fn cases() -> impl Iterator<Item = [Vec<f64>; 4]> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    (1..140).chain([1000, 1003]).flat_map(|n| [(n, false), (n, true)]).map(move |(n, coarse)| {
        let mut draw = || if coarse { f64::from(rng.random_range(-2..3)) } else { rng.random::<f64>() - 0.5 };
        let mut vectors: [Vec<f64>; 4] = std::array::from_fn(|_| (0..n).map(|_| draw()).collect());
        vectors[3][n / 2] = 1.0;
        vectors
    })
}

#[test]
fn every_instruction_set_sweeps_like_a_plain_loop() {
    for [v, a, b, w] in cases() {
        let (n, support) = (v.len(), Support::of(&w));
        let updates: [(Update, &dyn Fn(usize) -> f64); 4] = [
            (Update::Nothing, &|i| v[i]),
            (Update::One(0.3, &a), &|i| v[i] + 0.3 * a[i]),
            (Update::Sum(0.3, &a, &b), &|i| v[i] + 0.3 * (a[i] + b[i])),
            (Update::Difference(0.3, &a, &b), &|i| v[i] + 0.3 * (a[i] - b[i])),
        ];
        for (update, entry) in updates {
            let least = argmin(0..n, entry).unwrap();
            let greatest = argmin((0..n).filter(|&i| w[i] > 0.0), |i| -entry(i)).unwrap();
            for isa in Isa::available() {
                let mut new = v.clone();
                assert_eq!(sweep(isa, &mut new, update, &support), Extremes { least, greatest }, "{isa:?}, n = {n}");
                assert!((0..n).all(|i| new[i].to_bits() == entry(i).to_bits()), "{isa:?}, n = {n}");
            }
        }
    }
}

#[test]
fn every_instruction_set_gives_the_portable_sums() {
    for [v, x, l, w] in cases() {
        let l: Vec<f64> = l.iter().map(|l| l.max(0.0)).collect();
        let (support, off_face) = (Support::of(&w), Support::of(&l));
        let iterate = Scaled { weights: &w, gradient: &v, support: &support, scale: 0.7, mean: 0.1 };
        let all = |isa| {
            let mut y = v.clone();
            dispatch!(isa, s => axpy_with(s, 0.3, &x, &mut y));
            (compare(isa, &iterate, &x, &l, &off_face), dispatch!(isa, s => dot_with(s, &v, &x)).to_bits(), y)
        };
        let portable = all(Isa::Portable);
        let distance: f64 = w.iter().zip(&x).map(|(w, x)| (0.7 * w - x).abs()).sum();
        assert!((portable.0.distance - distance).abs() < 1e-10);
        assert_eq!(portable.0.stray, w.iter().zip(&l).filter(|(w, l)| **w > 0.0 && **l > 0.0).count());
        for isa in Isa::available() {
            assert_eq!(all(isa), portable, "{isa:?}");
        }
    }
}
