//! The exact minimiser of a quadratic on the ℓ1 ball, by an active-set method that updates one Cholesky factor.

use ndarray::Array2;

use super::curvature::Written;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::kernel::dot;
use crate::linalg::{argmin, norm_1};
use crate::stop;

/// A pivot is raised to this share of its diagonal entry. A column that depends on the others then gives a long step
/// along their flat direction, which ends where one of them leaves.
const FLAT: f64 = 1e-11;

/// The coordinates in use, with the Hessian on them factorised.
#[derive(Default)]
pub struct Basis {
    members: Vec<usize>,
    signs: Vec<f64>,
    factor: Cholesky,
}

/// The quadratic gᵀ(z − x) + ½(z − x)ᵀH(z − x) on a ball. Slopes within `negligible` of the level are not followed.
pub struct Program<'a> {
    pub hessian: &'a Written,
    pub g: &'a [f64],
    pub x: &'a [f64],
    pub radius: f64,
    pub negligible: f64,
}

impl Basis {
    /// On the support of z, unless the Hessian is singular there.
    pub fn of(hessian: &Written, z: &[f64]) -> Option<Self> {
        let members: Vec<usize> = (0..z.len()).filter(|&j| z[j] != 0.0).collect();
        let k = members.len();
        let mut part = vec![0.0; k * k];
        for (a, line) in part.chunks_mut(k.max(1)).enumerate() {
            let row = hessian.row(members[a]);
            line[a..].iter_mut().zip(&members[a..]).for_each(|(entry, &j)| *entry = row[j]);
        }
        let factor = Cholesky::new(Array2::from_shape_vec((k, k), part).ok()?)?;
        let is_curved = members.iter().enumerate().all(|(a, &j)| factor.pivot(a) > FLAT * hessian.row(j)[j]);
        is_curved.then(|| Self { signs: members.iter().map(|&j| z[j].signum()).collect(), members, factor })
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Follows the coordinates to their new places. Those that have none leave.
    pub fn renumber(&mut self, place: impl Fn(usize) -> Option<usize>) {
        for a in (0..self.members.len()).rev() {
            match place(self.members[a]) {
                Some(new) => self.members[a] = new,
                None => self.remove(a),
            }
        }
    }

    fn remove(&mut self, a: usize) {
        self.members.remove(a);
        self.signs.remove(a);
        self.factor.remove(a);
    }

    fn push(&mut self, hessian: &Written, j: usize, sign: f64) {
        let row = hessian.row(j);
        self.factor.push(self.members.iter().map(|&i| row[i]).collect(), row[j], FLAT * row[j]);
        self.members.push(j);
        self.signs.push(sign);
    }

    /// Makes the members the support of z.
    fn adopt(&mut self, hessian: &Written, z: &[f64]) {
        self.renumber(|j| (z[j] != 0.0).then_some(j));
        let mut is_member = vec![false; z.len()];
        for (&j, sign) in self.members.iter().zip(&mut self.signs) {
            (is_member[j], *sign) = (true, z[j].signum());
        }
        (0..z.len()).filter(|&j| z[j] != 0.0 && !is_member[j]).for_each(|j| self.push(hessian, j, z[j].signum()));
    }

    /// Goes to the minimiser on the face, or on a smaller one. Returns the multiplier λ of the radius.
    fn settle(&mut self, z: &mut [f64], slopes: &[f64], radius: f64, mut level: f64) -> f64 {
        // slope + λ·sign, which is small near the end, so that the two solves do not cancel.
        let mut residual: Vec<f64> =
            self.members.iter().zip(&self.signs).map(|(&j, s)| slopes[j] + level * s).collect();
        while !self.members.is_empty() {
            stop::poll();
            let (mut back, mut inward) = (residual.clone(), self.signs.clone());
            self.factor.solve_all(&mut [&mut back, &mut inward]);
            let slack = radius - norm_1(z);
            let rise = (-(dot(&self.signs, &back) + slack) / dot(&self.signs, &inward)).max(-level);
            let step: Vec<f64> = back.iter().zip(&inward).map(|(back, inward)| -back - rise * inward).collect();
            let shrinking = (0..step.len()).filter(|&a| step[a] * self.signs[a] < 0.0);
            let share = shrinking.map(|a| (z[self.members[a]] / step[a]).abs()).fold(1.0, f64::min);
            level += rise;
            for a in (0..step.len()).rev() {
                let j = self.members[a];
                let is_out = step[a] * self.signs[a] < 0.0 && (z[j] / step[a]).abs() <= share;
                z[j] = if is_out { 0.0 } else { z[j] + share * step[a] };
                residual[a] = (1.0 - share) * (residual[a] + rise * self.signs[a]);
                if is_out {
                    residual.remove(a);
                    self.remove(a);
                }
            }
            if share >= 1.0 {
                break;
            }
        }
        level
    }

    /// From a feasible z, and a guess at λ. No more than `rank` coordinates are independent.
    pub fn minimise(
        &mut self,
        program: &Program,
        z: &mut [f64],
        mut level: f64,
        rank: usize,
        go_on: impl Fn() -> bool,
    ) {
        let &Program { hessian, g, x, radius, negligible } = program;
        self.adopt(hessian, z);
        let (mut slopes, mut idle, mut value) = (hessian.slopes(g, x, z), 0, f64::INFINITY);
        for round in (0..4 * z.len() + 8).take_while(|round| round % 16 != 15 || go_on()) {
            level = self.settle(z, &slopes, radius, level);
            // So many fit exactly, and one fewer would too.
            if self.members.len() > rank {
                (0..self.members.len() - rank).for_each(|_| self.thin(z));
                level = self.settle(z, &hessian.slopes(g, x, z), radius, level);
            }
            slopes = hessian.slopes(g, x, z);
            let new = (0..z.len()).map(|j| (g[j] + slopes[j]) * (z[j] - x[j])).sum::<f64>();
            idle += usize::from(round > 0 && new >= std::mem::replace(&mut value, new));
            let excess = |j: usize| slopes[j].abs() - level * (1.0 + 1e-14) - negligible;
            let outside = (0..z.len()).filter(|&j| z[j] == 0.0 && excess(j) > 0.0 && hessian.row(j)[j] > 0.0);
            let mut eager: Vec<(f64, usize)> = outside.map(|j| (excess(j) / hessian.row(j)[j].sqrt(), j)).collect();
            if eager.is_empty() || idle > 2 {
                break;
            }
            eager.sort_by(|a, b| b.0.total_cmp(&a.0));
            let k = self.members.len();
            let count = if idle > 0 { 1 } else { (2 + k / 16).min(rank.saturating_sub(k) / 2).max(1) };
            for (place, (_, j)) in eager.into_iter().take(count).enumerate() {
                self.push(hessian, j, -slopes[j].signum());
                let last = self.members.len() - 1;
                // A feature that depends on the others can only save some of the radius, and does that alone.
                if last >= rank || self.factor.pivot(last) < 2.0 * FLAT * hessian.row(j)[j] {
                    if place > 0 || level == 0.0 {
                        self.remove(last);
                    }
                    break;
                }
            }
            if self.members.len() == k {
                break;
            }
        }
    }

    /// Follows a flat direction inwards until a member leaves. With a raised pivot, such a direction is nearly all of
    /// any solution.
    fn thin(&mut self, z: &mut [f64]) {
        let mut outward = self.signs.clone();
        self.factor.solve(&mut outward);
        let shrinking = (0..outward.len()).filter(|&a| outward[a] * self.signs[a] > 0.0);
        let Some(first) = argmin(shrinking, |a| z[self.members[a]] / outward[a]) else { return };
        let length = z[self.members[first]] / outward[first];
        for (a, &j) in self.members.iter().enumerate() {
            z[j] = if a == first {
                0.0
            } else {
                ((z[j] - length * outward[a]) * self.signs[a]).max(0.0) * self.signs[a] + 0.0
            };
        }
        self.remove(first);
    }
}
