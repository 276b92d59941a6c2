//! The pass that an iteration makes: update the gradient, and find the toward and away vertices.

use super::lanes::{Lanes, greater, lesser};
use super::{Isa, dispatch};

/// A set of indices, a bit each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Support {
    pub(super) words: Vec<u32>,
    len: usize,
}

impl Support {
    /// The indices of the positive entries.
    pub fn of(values: &[f64]) -> Self {
        let word = |chunk: &[f64]| chunk.iter().enumerate().fold(0, |bits, (i, &v)| bits | u32::from(v > 0.0) << i);
        let words: Vec<u32> = values.chunks(32).map(word).collect();
        Self { len: words.iter().map(|w| w.count_ones() as usize).sum(), words }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn contains(&self, i: usize) -> bool {
        self.words[i / 32] >> (i % 32) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, member: bool) {
        if self.contains(i) != member {
            self.words[i / 32] ^= 1 << (i % 32);
            self.len = if member { self.len + 1 } else { self.len - 1 };
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(at, &word)| ones(word).map(move |bit| 32 * at + bit))
    }
}

#[inline(always)]
fn ones(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// What the pass adds to v.
#[derive(Clone, Copy)]
pub enum Update<'a> {
    Nothing,
    /// t·a.
    One(f64, &'a [f64]),
    /// t·(a + b).
    Sum(f64, &'a [f64], &'a [f64]),
    /// t·(a − b).
    Difference(f64, &'a [f64], &'a [f64]),
}

/// Where v is least, and where it is greatest on the support. Ties go to the lowest index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extremes {
    pub least: usize,
    pub greatest: usize,
}

/// Applies `update` to a finite v, and searches the result.
#[inline]
pub fn sweep(isa: Isa, v: &mut [f64], update: Update, support: &Support) -> Extremes {
    match update {
        Update::Nothing => dispatch!(isa, s => pass::<_, NOTHING>(s, v, 0.0, [&[], &[]], support)),
        Update::One(t, a) => dispatch!(isa, s => pass::<_, ONE>(s, v, t, [a, &[]], support)),
        Update::Sum(t, a, b) => dispatch!(isa, s => pass::<_, SUM>(s, v, t, [a, b], support)),
        Update::Difference(t, a, b) => dispatch!(isa, s => pass::<_, DIFFERENCE>(s, v, t, [a, b], support)),
    }
}

// The variants of `Update`, as the constants that Rust allows as generic arguments.
const NOTHING: u8 = 0;
const ONE: u8 = 1;
const SUM: u8 = 2;
const DIFFERENCE: u8 = 3;

/// Updates eight entries of v from the same eight of a and b.
#[inline(always)]
fn advance<S: Lanes, const KIND: u8>(s: S, v: &mut [f64; 8], t: S::V, terms: [&[[f64; 8]]; 2], at: usize) -> S::V {
    let term = match KIND {
        NOTHING => return s.load(*v),
        ONE => s.load(terms[0][at]),
        SUM => s.add(s.load(terms[0][at]), s.load(terms[1][at])),
        _ => s.sub(s.load(terms[0][at]), s.load(terms[1][at])),
    };
    let new = s.add(s.load(*v), s.mul(t, term));
    *v = s.unload(new);
    new
}

/// The extremes so far in each lane, and the first block of 32 entries in which each was met.
struct Leaders<S: Lanes> {
    low: S::V,
    low_at: S::V,
    high: S::V,
    high_at: S::V,
}

impl<S: Lanes> Leaders<S> {
    #[inline(always)]
    fn see(&mut self, s: S, low: S::V, high: S::V, block: S::V) {
        self.low_at = s.if_less(low, self.low, block, self.low_at);
        self.high_at = s.if_less(self.high, high, block, self.high_at);
        (self.low, self.high) = (s.min(self.low, low), s.max(self.high, high));
    }
}

#[inline(always)]
fn pass<S: Lanes, const KIND: u8>(s: S, v: &mut [f64], t: f64, terms: [&[f64]; 2], support: &Support) -> Extremes {
    let n = v.len();
    let (a, b) = (&terms[0][..if KIND >= ONE { n } else { 0 }], &terms[1][..if KIND >= SUM { n } else { 0 }]);
    let (a8, b8) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
    let (a32, b32) = (a8.as_chunks::<4>().0, b8.as_chunks::<4>().0);
    let (v8, rest) = v.as_chunks_mut::<8>();
    let (blocks, loose) = v8.as_chunks_mut::<4>();
    let words = &support.words[..blocks.len()];

    let (times, top, bottom, mut block) =
        (s.splat(t), s.splat(f64::INFINITY), s.splat(f64::NEG_INFINITY), s.splat(0.0));
    let mut leaders = Leaders::<S> { low: top, low_at: block, high: bottom, high_at: block };
    for at in 0..blocks.len() {
        let terms: [&[[f64; 8]]; 2] =
            [if KIND >= ONE { &a32[at] } else { &[] }, if KIND >= SUM { &b32[at] } else { &[] }];
        let bits = words[at].to_le_bytes();
        let mut low = advance::<S, KIND>(s, &mut blocks[at][0], times, terms, 0);
        let mut high = s.max_where(bits[0], bottom, low);
        for k in 1..4 {
            let new = advance::<S, KIND>(s, &mut blocks[at][k], times, terms, k);
            (low, high) = (s.min(low, new), s.max_where(bits[k], high, new));
        }
        leaders.see(s, low, high, block);
        block = s.add(block, s.splat(1.0));
    }
    let bits = support.words.get(blocks.len()).map_or([0; 4], |word| word.to_le_bytes());
    for (k, entries) in loose.iter_mut().enumerate() {
        let new = advance::<S, KIND>(s, entries, times, [a8, b8], 4 * blocks.len() + k);
        leaders.see(s, new, s.max_where(bits[k], bottom, new), block);
    }
    let (mut least, mut greatest) = (s.least(leaders.low), s.greatest(leaders.high));
    let done = n - rest.len();
    for (i, v) in (done..).zip(rest) {
        match KIND {
            NOTHING => {}
            ONE => *v += t * a[i],
            SUM => *v += t * (a[i] + b[i]),
            _ => *v += t * (a[i] - b[i]),
        }
        least = lesser(least, *v);
        greatest = greater(greatest, if support.contains(i) { *v } else { f64::NEG_INFINITY });
    }
    // A lane that is beaten points to the last block, which holds the winner if all are.
    let low_at = s.least(s.if_less(s.splat(least), leaders.low, block, leaders.low_at)) as i32 as usize;
    let high_at = s.least(s.if_less(leaders.high, s.splat(greatest), block, leaders.high_at)) as i32 as usize;
    Extremes {
        least: locate(s, v, least, low_at, u32::MAX),
        greatest: locate(s, v, greatest, high_at, support.words.get(high_at).copied().unwrap_or(0)),
    }
}

/// The first index of `value` in a block, among the `allowed` ones. A whole block takes no branch to mispredict.
#[inline(always)]
fn locate<S: Lanes>(s: S, v: &[f64], value: f64, block: usize, allowed: u32) -> usize {
    let (entries, wanted) = (&v[32 * block..], s.splat(value));
    let mut found = 0;
    if let Some(vectors) = entries.as_chunks::<8>().0.first_chunk::<4>() {
        for (k, vector) in vectors.iter().enumerate() {
            found |= u32::from(s.equal(s.load(*vector), wanted)) << (8 * k);
        }
    } else {
        for (k, entry) in entries.iter().enumerate() {
            found |= u32::from(*entry == value) << k;
        }
    }
    (32 * block + (found & allowed).trailing_zeros() as usize).min(v.len() - 1)
}
