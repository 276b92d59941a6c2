//! The atoms in use.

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

    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.words.iter().enumerate().flat_map(|(at, &word)| ones(word).map(move |bit| 32 * at + bit))
    }
}

#[inline(always)]
fn ones(mut word: u32) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
