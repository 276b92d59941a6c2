//! 1/(1 + e⁻ˢ) over a vector. It has no branch, no call and no fused operation, so every instruction set gives the
//! same bits.

use super::{Isa, dispatch};

/// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
const LN_2: [f64; 2] = [6.931_471_803_691_238e-1, 1.908_214_929_270_587_7e-10];

/// 1.5·2⁵². Adding it rounds a number to an integer, which is then in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// 1/k! for k from 13 down to 2.
const TAYLOR: [f64; 12] = {
    let (mut terms, mut factorial, mut k) = ([0.0; 12], 1.0, 2);
    while k < 14 {
        factorial *= k as f64;
        terms[13 - k] = 1.0 / factorial;
        k += 1;
    }
    terms
};

/// eᵗ = 2ᵏeʳ with |r| ≤ ½ ln 2, for t ≤ 0.
#[inline(always)]
fn exp(t: f64) -> f64 {
    let t = if t < -750.0 { -750.0 } else { t };
    let rounded = t * std::f64::consts::LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = (t - k * LN_2[0]) - k * LN_2[1];
    let mut tail = TAYLOR[0];
    for term in &TAYLOR[1..] {
        tail = tail * r + term;
    }
    // 2ᵏ may underflow, and 2ᵏ⁺¹²⁸ does not.
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023 + 128) << 52);
    (1.0 + (r + r * r * tail)) * power * f64::from_bits((1023 - 128) << 52)
}

/// Replaces each s by 1/(1 + e⁻ˢ), within five roundings unless it underflows.
pub fn sigmoids(isa: Isa, values: &mut [f64]) {
    dispatch!(isa, _lanes => for s in values {
        let small = exp(-s.abs());
        *s = (if *s > 0.0 { 1.0 } else { small }) / (1.0 + small);
    });
}
