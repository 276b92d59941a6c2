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

#[inline(always)]
fn pass<S: Lanes, const KIND: u8>(s: S, v: &mut [f64], t: f64, terms: [&[f64]; 2], support: &Support) -> Extremes {
    let n = v.len();
    let (a, b) = (&terms[0][..if KIND >= ONE { n } else { 0 }], &terms[1][..if KIND >= SUM { n } else { 0 }]);
    let (a8, b8) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
    let (a32, b32) = (a8.as_chunks::<4>().0, b8.as_chunks::<4>().0);
    let (v8, rest) = v.as_chunks_mut::<8>();
    let (blocks, loose) = v8.as_chunks_mut::<4>();
    let words = &support.words[..blocks.len()];

    // Only the extreme values are tracked, in 32 lanes. The lane that wins then says where to look.
    let times = s.splat(t);
    let (mut low, mut high) = ([s.splat(f64::INFINITY); 4], [s.splat(f64::NEG_INFINITY); 4]);
    for at in 0..blocks.len() {
        let terms: [&[[f64; 8]]; 2] =
            [if KIND >= ONE { &a32[at] } else { &[] }, if KIND >= SUM { &b32[at] } else { &[] }];
        let bits = words[at].to_le_bytes();
        for k in 0..4 {
            let new = advance::<S, KIND>(s, &mut blocks[at][k], times, terms, k);
            low[k] = s.min(low[k], new);
            high[k] = s.max_where(bits[k], high[k], new);
        }
    }
    let bits = support.words.get(blocks.len()).map_or([0; 4], |word| word.to_le_bytes());
    for k in 0..3 {
        if k < loose.len() {
            let new = advance::<S, KIND>(s, &mut loose[k], times, [a8, b8], 4 * blocks.len() + k);
            low[k] = s.min(low[k], new);
            high[k] = s.max_where(bits[k], high[k], new);
        }
    }
    let mut least = s.least(s.min(s.min(low[0], low[1]), s.min(low[2], low[3])));
    let mut greatest = s.greatest(s.max(s.max(high[0], high[1]), s.max(high[2], high[3])));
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
    Extremes {
        least: locate(v, least, winners(s, low, least), |_| true),
        greatest: locate(v, greatest, winners(s, high, greatest), |i| support.contains(i)),
    }
}

/// A bit for each of the 32 lanes that holds `value`.
#[inline(always)]
fn winners<S: Lanes>(s: S, lanes: [S::V; 4], value: f64) -> u32 {
    let value = s.splat(value);
    let bytes =
        [s.equal(lanes[0], value), s.equal(lanes[1], value), s.equal(lanes[2], value), s.equal(lanes[3], value)];
    u32::from_le_bytes(bytes)
}

/// The first allowed index of `value`: in a winning lane, or else among the last few entries.
#[inline(always)]
fn locate(v: &[f64], value: f64, winners: u32, allowed: impl Fn(usize) -> bool) -> usize {
    let mut first = v.len();
    for lane in ones(winners) {
        let mut i = lane;
        while i < first && !(v[i] == value && allowed(i)) {
            i += 32;
        }
        first = first.min(i);
    }
    if first < v.len() { first } else { (v.len() & !7..v.len()).find(|&i| v[i] == value && allowed(i)).unwrap_or(0) }
}
