use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::linalg::UNIT;
use crate::linalg::double::Double;
use crate::linalg::real::Real;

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
    // A thin support is listed, and a wide one is masked.
    let widened = |[v, a, b, w]: [Vec<f64>; 4]| [v, a, b, w.iter().map(|w| w + 0.4).collect()];
    for [v, a, b, w] in cases().chain(cases().map(widened)) {
        let (n, support) = (v.len(), Support::of(&w));
        let updates: [(Update, &dyn Fn(usize) -> f64); 4] = [
            (Update::Nothing, &|i| v[i]),
            (Update::One(0.3, &a), &|i| v[i] + 0.3 * a[i]),
            (Update::Sum(0.3, &a, &b), &|i| v[i] + 0.3 * (a[i] + b[i])),
            (Update::Difference(0.3, &a, &b), &|i| v[i] + 0.3 * (a[i] - b[i])),
        ];
        for ((update, entry), tie) in updates.into_iter().flat_map(|update| [0.0, 0.02, 0.4].map(|tie| (update, tie))) {
            let members = || (0..n).filter(|&i| w[i] > 0.0);
            let (low, high) = ((0..n).map(entry).fold(9.0, f64::min), members().map(entry).fold(-9.0, f64::max));
            let least = (0..n).find(|&i| entry(i) <= low + tie).unwrap();
            let greatest = members().find(|&i| entry(i) >= high - tie).unwrap();
            for isa in Isa::available() {
                let mut new = v.clone();
                let found = sweep(isa, &mut new, update, &support, tie);
                assert_eq!(found, Extremes { low, high, least, greatest }, "{isa:?}, n = {n}");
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
        assert_eq!(portable.0.off_face_count, w.iter().zip(&l).filter(|(w, l)| **w > 0.0 && **l > 0.0).count());
        for isa in Isa::available() {
            assert_eq!(all(isa), portable, "{isa:?}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_sigmoids_within_five_roundings() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let drawn = (0..30_001).map(|i| (2.0 * rng.random::<f64>() - 1.0) * [1.0, 30.0, 650.0][i % 3]);
    let edges = [0.0, f64::INFINITY, f64::NEG_INFINITY, -1e300, -720.0, f64::NAN];
    let scores: Vec<f64> = edges.into_iter().chain(drawn).collect();
    let on = |isa| {
        let mut values = scores.clone();
        sigmoids(isa, &mut values);
        values
    };
    let portable = on(Isa::Portable);
    assert_eq!(portable[..4], [0.5, 1.0, 0.0, 0.0]);
    assert!((portable[4] / libm::exp(-720.0) - 1.0).abs() < 1e-10);
    for (&s, &p) in scores.iter().zip(&portable).skip(edges.len()) {
        assert!((Double::of(s).sigmoid() - Double::of(p)).approx().abs() <= 5.0 * UNIT * p, "{s}");
    }
    for values in Isa::available().map(on) {
        assert!(values[5].is_nan() && values[..5] == portable[..5] && values[6..] == portable[6..]);
    }
}

#[test]
fn every_instruction_set_multiplies_like_a_plain_loop() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (depth, width) in [(1, 1), (7, 9), (128, 16), (33, 203)] {
        let x = ndarray::Array2::from_shape_simple_fn((depth, width), || rng.random::<f64>() - 0.5);
        let columns = x.t().as_standard_layout().into_owned();
        let mut both = [(); 2].map(|()| product::Panels::new(depth, width));
        both[0].fill_by_rows(depth, |l| crate::linalg::symmetric::row(&x, l));
        both[1].fill_by_columns(width, &vec![1.0; depth], |j| crate::linalg::symmetric::row(&columns, j));
        for (isa, panels) in Isa::available().flat_map(|isa| both.iter().map(move |panels| (isa, panels))) {
            let mut sums = vec![0.0; width * width];
            panels.add_product(isa, 1.0, &mut sums, width, [width, width], 0);
            for (i, j) in (0..width).flat_map(|i| (i..width).map(move |j| (i, j))) {
                assert_eq!(sums[i * width + j], (0..depth).fold(0.0, |sum, l| sum + x[[l, i]] * x[[l, j]]));
            }
        }
    }
}

#[test]
fn a_support_that_changes_equals_one_made_afresh() {
    let (mut rng, mut weights) = (ChaCha8Rng::seed_from_u64(4), [0.0; 70]);
    let mut support = Support::of(&weights);
    for round in 0..4_000 {
        let (i, member) = (rng.random_range(0..70), rng.random_bool([0.3, 0.9, 0.0, 0.2][round / 1_000]));
        weights[i] = f64::from(member);
        support.set(i, member);
        assert_eq!(support, Support::of(&weights));
    }
}
