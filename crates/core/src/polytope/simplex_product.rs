//! A product of simplices: the coordinates fall into consecutive blocks, and each block sums to 1.

use std::ops::Range;

use super::atoms::{Atom, Combination};
use super::bounds::{Bounds, Link};
use super::geometry::{Geometry, Planting, are_weights, nonnegative, sums_to_one};
use super::threshold::onto_simplex;
use super::{Face, Polytope};
use crate::linalg::argmin;
use crate::linalg::real::Real;

pub struct SimplexProduct {
    n: usize,
    blocks: usize,
    /// Where each block starts, and then n. It is empty if the blocks have one size.
    starts: Vec<usize>,
}

impl SimplexProduct {
    pub fn equal(n: usize, blocks: usize) -> Self {
        Self { n, blocks, starts: Vec::new() }
    }

    /// The sizes must be positive.
    pub fn of_sizes(sizes: &[usize]) -> Self {
        let ends = sizes.iter().scan(0, |end, size| {
            *end += size;
            Some(*end)
        });
        Self { n: sizes.iter().sum(), blocks: sizes.len(), starts: [0].into_iter().chain(ends).collect() }
    }

    fn start(&self, block: usize) -> usize {
        self.starts.get(block).copied().unwrap_or_else(|| block * (self.n / self.blocks.max(1)).max(1))
    }

    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.blocks).map(|block| self.start(block)..self.start(block + 1))
    }

    /// The sizes of the blocks that have more than one vertex.
    fn varying(&self) -> impl Iterator<Item = usize> {
        self.ranges().map(|block| block.len()).filter(|&size| size > 1 || self.starts.is_empty())
    }

    pub fn nearest<R: Real>(&self, point: &[R]) -> Vec<R> {
        self.ranges().flat_map(|block| onto_simplex(&point[block], 1.0)).collect()
    }

    fn vertex_on(&self, ones: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut vertex = vec![0.0; self.n];
        ones.for_each(|i| vertex[i] = 1.0);
        vertex
    }
}

impl Polytope for SimplexProduct {
    fn dimension(&self) -> usize {
        self.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        self.vertex_on(self.ranges().filter_map(|block| argmin(block, |i| gradient[i])))
    }

    fn squared_diameter(&self) -> f64 {
        2.0 * self.varying().count().max(1) as f64
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(self.nearest(point))
    }

    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let (mut firsts, mut directions, mut delta, mut vertices) = (Vec::new(), Vec::new(), f64::INFINITY, 1.0);
        for block in self.ranges() {
            let (on, off): (Vec<usize>, Vec<usize>) = block.partition(|&i| point[i] > tolerance);
            let first = *on.first()?;
            directions.extend(on[1..].iter().map(|&i| vec![(first, -1.0), (i, 1.0)]));
            delta = off.iter().fold(delta, |least, &i| least.min(gradient[i] - gradient[first]));
            vertices *= on.len() as f64;
            firsts.push(first);
        }
        Some(Face { vertex: self.vertex_on(firsts.into_iter()), directions, delta, vertices: Some(vertices) })
    }

    /// The upper end is the distance from the face that has half of each block.
    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        let own = |size: usize| [size / 2, size.div_ceil(2)].map(|half| 1.0 / half.max(1) as f64).iter().sum::<f64>();
        let upper = match self.starts.is_empty() {
            true => own(self.start(1)) / self.blocks as f64,
            false => 1.0 / self.varying().map(|size| 1.0 / own(size)).sum::<f64>().max(0.5),
        };
        Some([1.0 / self.n as f64, upper])
    }
}

impl Geometry for SimplexProduct {
    fn name(&self) -> &'static str {
        "simplex-product"
    }

    fn bounds(&self) -> Bounds {
        Bounds { n: self.n, radius: 1.0, extent: self.blocks as f64, link: Link::Oracle, has_own_limits: false }
    }

    fn fault(&self) -> Option<(&'static str, String)> {
        let Self { n, blocks, .. } = *self;
        match blocks {
            0 => Some(("domain", "a product of simplices needs `blocks`, their number, or `block_sizes`".into())),
            _ if self.starts.is_empty() && !n.is_multiple_of(blocks) => {
                Some(("blocks", format!("{n} variables make no {blocks} equal blocks; give `blocks` a divisor of {n}")))
            }
            _ => None,
        }
    }

    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        let y = nonnegative(self, y)?;
        for (number, block) in (1..).zip(self.ranges()) {
            sums_to_one(self, y[block].iter().sum(), || format!("block {number}"))?;
        }
        Ok(y)
    }

    fn contains(&self, y: &[f64]) -> bool {
        self.ranges().all(|block| are_weights(y[block].iter(), self.n))
    }

    /// Takes the first entry that is left in each block, until a block has none.
    fn decompose(&self, y: &[f64]) -> Combination {
        let (mut left, mut blocks) = (y.to_vec(), self.ranges().collect::<Vec<_>>());
        Combination::distinct(std::iter::from_fn(|| {
            let firsts =
                blocks.iter_mut().map(|block| block.clone().find(|&i| left[i] > 0.0).inspect(|&i| block.start = i));
            Some(Atom::peel(firsts.collect::<Option<_>>()?, &mut left))
        }))
    }

    fn has_fixed_sum(&self) -> bool {
        true
    }

    fn limits(&self, _: usize) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn most_planted(&self) -> usize {
        self.n - self.blocks + 1
    }

    /// Each block has its first coordinate in the order of the draws, and the next ones add the dimensions.
    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        let (mut is_begun, mut dimensions) = (vec![false; self.blocks], 1..planting.support);
        let block_of: Vec<usize> =
            self.ranges().enumerate().flat_map(|(number, block)| block.map(move |_| number)).collect();
        let [mut point, gradient] = planting.by_coordinate(|drawn| {
            let is_first = !std::mem::replace(&mut is_begun[block_of[drawn.coordinate]], true);
            if is_first || dimensions.next().is_some() { (drawn.weight, 0.0) } else { (0.0, drawn.spread.max(1.0)) }
        });
        for block in self.ranges() {
            let block = &mut point[block];
            let sum: f64 = block.iter().sum();
            block.iter_mut().for_each(|y| *y /= sum);
        }
        [point, gradient]
    }

    fn block_sizes(&self) -> Option<Vec<usize>> {
        (!self.starts.is_empty()).then(|| self.ranges().map(|block| block.len()).collect())
    }

    /// One vertex for each place in the largest block. A smaller block goes round again.
    fn barycenter(&self) -> Combination {
        let across =
            |place: usize| (Atom::of(self.ranges().map(|block| (block.start + place % block.len(), 1.0))), 1.0);
        Combination::distinct((0..self.ranges().map(|block| block.len()).max().unwrap_or(1)).map(across))
    }
}
