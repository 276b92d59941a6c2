//! The pass that an iteration makes: update the gradient, and find the toward and away vertices.

use super::lanes::{Lanes, greater, lesser};
use super::{Isa, Support, dispatch};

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

/// The least entry of v, and the greatest on the support; and the lowest index that ties with each.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extremes {
    pub low: f64,
    pub high: f64,
    pub least: usize,
    pub greatest: usize,
}

/// Applies `update` to a finite v, and searches the result. An entry within `tie` of an extreme ties with it.
#[inline]
pub fn sweep(isa: Isa, v: &mut [f64], update: Update, support: &Support, tie: f64) -> Extremes {
    if support.listed.is_empty() {
        sweep_as::<true>(isa, v, update, support, tie)
    } else {
        sweep_as::<false>(isa, v, update, support, tie)
    }
}

/// If the support is not listed, the pass itself finds the greatest entry on it, with the other entries `MASKED`.
#[inline(always)]
fn sweep_as<const MASKED: bool>(isa: Isa, v: &mut [f64], update: Update, support: &Support, tie: f64) -> Extremes {
    match update {
        Update::Nothing => dispatch!(isa, s => pass::<_, NOTHING, MASKED>(s, v, 0.0, [&[], &[]], support, tie)),
        Update::One(t, a) => dispatch!(isa, s => pass::<_, ONE, MASKED>(s, v, t, [a, &[]], support, tie)),
        Update::Sum(t, a, b) => dispatch!(isa, s => pass::<_, SUM, MASKED>(s, v, t, [a, b], support, tie)),
        Update::Difference(t, a, b) => {
            dispatch!(isa, s => pass::<_, DIFFERENCE, MASKED>(s, v, t, [a, b], support, tie))
        }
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

/// The extremes so far in each lane, and the last block of 32 entries that beat each by more than a tie. No earlier
/// block of that lane can tie with the final extreme.
struct Leaders<S: Lanes> {
    tie: S::V,
    low: S::V,
    low_at: S::V,
    high: S::V,
    high_at: S::V,
}

impl<S: Lanes> Leaders<S> {
    #[inline(always)]
    fn see(&mut self, s: S, low: S::V, high: S::V, block: S::V) {
        self.low_at = s.if_less(s.add(low, self.tie), self.low, block, self.low_at);
        self.high_at = s.if_less(self.high, s.sub(high, self.tie), block, self.high_at);
        (self.low, self.high) = (s.min(self.low, low), s.max(self.high, high));
    }
}

#[inline(always)]
fn pass<S: Lanes, const KIND: u8, const MASKED: bool>(
    s: S,
    v: &mut [f64],
    t: f64,
    terms: [&[f64]; 2],
    support: &Support,
    tie: f64,
) -> Extremes {
    let n = v.len();
    let (a, b) = (&terms[0][..if KIND >= ONE { n } else { 0 }], &terms[1][..if KIND >= SUM { n } else { 0 }]);
    let (a8, b8) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
    let (a32, b32) = (a8.as_chunks::<4>().0, b8.as_chunks::<4>().0);
    let (v8, rest) = v.as_chunks_mut::<8>();
    let (blocks, loose) = v8.as_chunks_mut::<4>();
    let words = &support.words[..blocks.len()];

    let (times, top, bottom, mut block) =
        (s.splat(t), s.splat(f64::INFINITY), s.splat(f64::NEG_INFINITY), s.splat(0.0));
    let mut leaders = Leaders::<S> { tie: s.splat(tie), low: top, low_at: block, high: bottom, high_at: block };
    let terms_at = |at: usize| -> [&[[f64; 8]]; 2] {
        [if KIND >= ONE { &a32[at] } else { &[] }, if KIND >= SUM { &b32[at] } else { &[] }]
    };
    // Without a mask there are registers to spare, and two blocks share one look at the leaders.
    let pairs = if MASKED { 0 } else { blocks.len() / 2 };
    for pair in 0..pairs {
        let mut low = top;
        for at in [2 * pair, 2 * pair + 1] {
            for (k, entries) in blocks[at].iter_mut().enumerate() {
                low = s.min(low, advance::<S, KIND>(s, entries, times, terms_at(at), k));
            }
        }
        leaders.see(s, low, bottom, block);
        block = s.add(block, s.splat(2.0));
    }
    for at in 2 * pairs..blocks.len() {
        let terms = terms_at(at);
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
    // A lane whose least entry does not tie with the overall least points to the last block. If that holds for all
    // lanes, the least is in the remainder, which is in the last block too.
    let low_at = s.least(s.if_less(s.splat(least + tie), leaders.low, block, leaders.low_at)) as i32 as usize;
    let (high, greatest) = if MASKED {
        let high_at = s.least(s.if_less(leaders.high, s.splat(greatest - tie), block, leaders.high_at)) as i32 as usize;
        (greatest, locate::<S, false>(s, v, greatest - tie, high_at, support))
    } else {
        greatest_listed(s, v, &support.listed, tie)
    };
    Extremes { low: least, high, least: locate::<S, true>(s, v, least + tie, low_at, support), greatest }
}

#[inline(always)]
fn entries(v: &[f64], group: &[u32; 8]) -> [f64; 8] {
    let at = |k: usize| v[group[k] as usize];
    [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)]
}

/// The greatest of the listed entries, and the first that ties with it. The groups are searched as the blocks are.
#[inline(always)]
fn greatest_listed<S: Lanes>(s: S, v: &[f64], listed: &[[u32; 8]], tie: f64) -> (f64, usize) {
    let (mut high, mut high_at, mut at) = (s.splat(f64::NEG_INFINITY), s.splat(0.0), s.splat(0.0));
    for group in listed {
        let new = s.load(entries(v, group));
        high_at = s.if_less(high, s.sub(new, s.splat(tie)), at, high_at);
        (high, at) = (s.max(high, new), s.add(at, s.splat(1.0)));
    }
    let greatest = s.greatest(high);
    let floor = s.splat(greatest - tie);
    for group in listed.iter().skip(s.least(s.if_less(high, floor, at, high_at)) as i32 as usize) {
        let found = s.at_most(floor, s.load(entries(v, group)));
        if found != 0 {
            return (greatest, group[found.trailing_zeros() as usize] as usize);
        }
    }
    (greatest, v.len() - 1)
}

/// From `block` on, the first entry that is at most `limit`; or if not `LOW`, the first of the support that is at least
/// that. It is nearly always in that block or the next, and a whole block takes no branch to mispredict.
#[inline(always)]
fn locate<S: Lanes, const LOW: bool>(s: S, v: &[f64], limit: f64, block: usize, support: &Support) -> usize {
    for block in block..support.words.len() {
        let (entries, wanted, mut found) = (&v[32 * block..], s.splat(limit), 0);
        if let Some(vectors) = entries.as_chunks::<8>().0.first_chunk::<4>() {
            for (k, vector) in vectors.iter().enumerate() {
                let (a, b) = if LOW { (s.load(*vector), wanted) } else { (wanted, s.load(*vector)) };
                found |= u32::from(s.at_most(a, b)) << (8 * k);
            }
        } else {
            for (k, &entry) in entries.iter().enumerate() {
                found |= u32::from(if LOW { entry <= limit } else { entry >= limit }) << k;
            }
        }
        found &= if LOW { u32::MAX } else { support.words[block] };
        if found != 0 {
            return 32 * block + found.trailing_zeros() as usize;
        }
    }
    v.len() - 1
}
