//! The atoms in use.

/// A set of indices, a bit each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Support {
    pub(super) words: Vec<u32>,
    len: usize,
    /// While there are few, the indices too: ascending, and with the last repeated to fill its group of eight.
    pub(super) listed: Vec<[u32; 8]>,
}

impl Support {
    /// The indices of the positive entries.
    pub fn of(values: &[f64]) -> Self {
        let word = |chunk: &[f64]| chunk.iter().enumerate().fold(0, |bits, (i, &v)| bits | u32::from(v > 0.0) << i);
        let words: Vec<u32> = values.chunks(32).map(word).collect();
        let mut support = Self { len: words.iter().map(|w| w.count_ones() as usize).sum(), words, listed: Vec::new() };
        support.list();
        support
    }

    /// Up to half of all indices, looking each up is faster than masking a whole vector.
    fn list(&mut self) {
        self.listed.clear();
        if self.len <= 16 * self.words.len() {
            let indices: Vec<u32> = self.iter().map(|i| i as u32).collect();
            self.listed.extend(indices.chunks(8).map(|group| std::array::from_fn(|k| group[k.min(group.len() - 1)])));
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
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
            self.relist(i as u32, member);
        }
    }

    #[inline(never)]
    fn relist(&mut self, i: u32, member: bool) {
        if self.listed.is_empty() || self.len > 16 * self.words.len() || self.len == 0 {
            return self.list();
        }
        self.listed.resize(self.listed.len().max(self.len.div_ceil(8)), [0; 8]);
        let (indices, len) = (self.listed.as_flattened_mut(), self.len);
        let place = indices[..if member { len - 1 } else { len }].partition_point(|&j| j < i);
        if member {
            indices.copy_within(place..len - 1, place + 1);
            indices[place] = i;
        } else {
            indices.copy_within(place + 1..len + 1, place);
        }
        let last = indices[len - 1];
        indices[len..].fill(last);
        self.listed.truncate(len.div_ceil(8));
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
