//! A quadratic on the simplex, at one column of Q an iteration.
//!
//! The iterate is x = w/W with W = Σw. A step toward or away from eⱼ then changes the one weight wⱼ, and
//! v = W·∇f(x) = Qw + W·c by t·(Qⱼ + c). The scalars that step rules need follow by recurrence.
//!
//! On the ℓ1 ball x is the weights of its atoms, and only lengths are the ball's own. So there it serves for steps
//! along directions alone: `jump`, `chord`, `gradient` and their like are about the weights.

use super::anchor::Anchor;
use super::between_atoms::BetweenAtoms;
use super::{BestAtoms, Chord, Direction, Iterate, Line, first_least};
use crate::linalg::aligned::Aligned;
use crate::linalg::kernel::{Extremes, Isa, Scaled, Support, Update, axpy, dot, sweep};
use crate::linalg::{UNIT, norm_1};
use crate::objective::quadratic::Quadratic;
use crate::polytope::{Bounds, Combination, Domain, Geometry, Simplex};

/// Running bounds on rounding error, in units of u.
#[derive(Clone, Copy, Debug, Default)]
struct RoundingBounds {
    /// The error of W, which also bounds that of cᵀw over B.
    total: f64,
    /// The error of an entry of v, over B.
    gradient: f64,
    /// The error of wᵀv, over B.
    product: f64,
    /// A bound on ‖v‖∞/B on the face: W, or W·‖z‖₁ once anchored.
    size: f64,
}

/// What a quadratic keeps when it is restricted to a face.
struct Scale {
    bound: f64,
    terms: f64,
    constant: f64,
}

/// The fast iterate, for a quadratic on the simplex or the ℓ1 ball.
pub struct SimplexQuadratic {
    simplex: Simplex,
    /// The ball, if the weights stand for its points.
    ball: Option<Bounds>,
    q: BetweenAtoms,
    c: Aligned,
    diagonal: Vec<f64>,
    constant: f64,
    /// B, a bound on |Qᵢⱼ| + |cᵢ|, and the terms in an entry of Q.
    bound: f64,
    terms: f64,
    isa: Isa,
    /// uB, times the share of it that is taken for noise.
    noise_unit: f64,

    w: Aligned,
    v: Aligned,
    support: Support,
    extremes: Extremes,
    /// W.
    total: f64,
    /// 1/W.
    scale: f64,
    /// wᵀv.
    product: f64,
    /// cᵀw.
    linear: f64,
    /// ‖w‖².
    square: f64,
    rounding: RoundingBounds,
    fresh: bool,
    anchor: Option<Anchor>,

    direction: Direction,
    curvature: f64,
}

impl SimplexQuadratic {
    pub fn new(f: &Quadratic, weights: &[f64]) -> Self {
        let scale = Scale { bound: f.gradient_scale(1.0), terms: f.magnitude.terms as f64 + 4.0, constant: f.constant };
        Self::build(BetweenAtoms::of_simplex(f.q.clone()), &f.c, scale, weights, None)
    }

    /// On the simplex or the ℓ1 ball.
    pub fn on(f: &Quadratic, bounds: Bounds, weights: &[f64]) -> Self {
        if bounds.is_simplex() {
            return Self::new(f, weights);
        }
        let radius = bounds.radius;
        let c: Vec<f64> = [radius, -radius].iter().flat_map(|end| f.c.iter().map(move |c| end * c)).collect();
        // The radius adds roundings, to the multipliers of x* too.
        let (bound, terms) = (radius * f.gradient_scale(radius), f.magnitude.terms as f64 + 12.0);
        let (q, scale) = (BetweenAtoms::of_ball(f.q.clone(), radius), Scale { bound, terms, constant: f.constant });
        Self { ball: Some(bounds), ..Self::build(q, &c, scale, weights, None) }
    }

    fn build(
        q: BetweenAtoms,
        c: &[f64],
        Scale { bound, terms, constant }: Scale,
        weights: &[f64],
        anchor: Option<Anchor>,
    ) -> Self {
        let n = weights.len();
        let mut iterate = Self {
            simplex: Simplex { n },
            ball: None,
            c: Aligned::copy_of(c),
            diagonal: (0..n).map(|i| q.entry(i, i)).collect(),
            q,
            constant,
            bound,
            terms,
            isa: Isa::best(),
            noise_unit: UNIT * bound,
            w: Aligned::copy_of(weights),
            v: Aligned::zeros(n),
            support: Support::default(),
            extremes: Extremes::default(),
            total: 1.0,
            scale: 1.0,
            product: 0.0,
            linear: 0.0,
            square: 0.0,
            rounding: RoundingBounds::default(),
            fresh: false,
            anchor,
            direction: Direction::Toward(0),
            curvature: 0.0,
        };
        iterate.refresh();
        iterate
    }

    /// The same iterate on the face of x* alone, kept as z = x − x*. It must be known to stay on that face.
    pub fn anchored(&self, point: &[f64], multipliers: &[f64], value: f64) -> Self {
        let face: Vec<usize> = (0..point.len()).filter(|&i| multipliers[i] == 0.0).collect();
        let (q, coordinates) = match self.q.restrict(&face) {
            Some(q) => (q, face),
            None => (self.q.clone(), (0..point.len()).collect()),
        };
        let pick = |values: &[f64]| -> Vec<f64> { coordinates.iter().map(|&i| values[i]).collect() };
        let (dimension, x) = (point.len(), pick(&self.combination().weights));
        let (point, multipliers) = (pick(point), pick(multipliers));
        // With this c, Qx + c = λ* + Qz.
        let c: Vec<f64> = q.times(&point).iter().zip(&multipliers).map(|(q, lambda)| lambda - q).collect();
        let mut anchor =
            Anchor { coordinates, dimension, point, multipliers, value, offset: Vec::new(), checkpoint: 0.0 };
        anchor.take_offset(&x);
        let scale = Scale { bound: self.bound, terms: self.terms, constant: self.constant };
        Self { ball: self.ball, ..Self::build(q, &c, scale, &x, Some(anchor)) }
    }

    /// ‖x − x*‖₁ and f(x) − f(x*), if the iterate is anchored at x*.
    pub fn against_anchor(&self) -> Option<[f64; 2]> {
        let z = self.anchor.as_ref()?.z(&self.w, self.total);
        Some([norm_1(&z), (dot(&z, &self.v) * self.scale / 2.0).max(0.0)])
    }

    pub fn view(&self) -> Scaled<'_> {
        Scaled { weights: &self.w, gradient: &self.v, support: &self.support, scale: self.scale, mean: self.mean() }
    }

    /// A bound on the ℓ1 distance from the x that `view` gives to the iterate.
    pub fn weight_error(&self) -> f64 {
        UNIT * (self.rounding.total * self.scale + 2.0)
    }

    pub fn isa(&self) -> Isa {
        self.isa
    }

    /// xᵀ∇f(x).
    #[inline]
    fn mean(&self) -> f64 {
        self.product * self.scale * self.scale
    }

    #[inline(always)]
    fn read(&self) -> BestAtoms<f64> {
        let Extremes { low, high, least, greatest } = self.extremes;
        let away_slope = if self.support.len() > 1 { high * self.scale - self.mean() } else { 0.0 };
        let (gap, noise) = (self.mean() - low * self.scale, self.noise_unit * self.multiplier_rounding());
        BestAtoms { toward: least, gap, away: greatest, away_slope, noise }
    }

    /// The noise, in the units of v.
    #[inline]
    fn tie(&self) -> f64 {
        self.noise_unit * self.multiplier_rounding() * self.total
    }

    /// The error of λ = v/W − wᵀv/W², in units of uB.
    #[inline]
    fn multiplier_rounding(&self) -> f64 {
        let RoundingBounds { total, gradient, product, size } = self.rounding;
        (2.0 * gradient + (2.0 * total * size + product) * self.scale) * self.scale
    }

    /// The most that `multiplier_rounding` may reach, relative to the size of v. It allows some 32·|S| steps between
    /// refreshes, each of which reads |S| columns.
    #[inline]
    fn budget(&self) -> f64 {
        384.0 * (self.support.len() as f64 + self.terms + 16.0)
    }

    /// wⱼ, less the weight of its opposite atom.
    #[inline(always)]
    fn net_weight(&self, j: usize) -> f64 {
        self.q.opposite(j).map_or(self.w[j], |opposite| self.w[j] - self.w[opposite])
    }

    /// The sum of the weights other than wⱼ, without cancellation.
    #[inline]
    fn rest(&self, j: usize) -> f64 {
        let rest = self.total - self.w[j];
        if rest > self.total / 16.0 { rest } else { self.support.iter().filter(|&i| i != j).map(|i| self.w[i]).sum() }
    }

    /// ‖d‖² and dᵀQd for d = eⱼ − x close to the vertex eⱼ, where the recurrences cancel.
    #[cold]
    fn near_vertex(&self, j: usize, curvature: f64) -> (f64, f64) {
        let mut d: Vec<f64> = self.w.iter().map(|w| -w * self.scale).collect();
        d[j] = self.rest(j) * self.scale;
        let norm = self.q.norm(&d);
        (norm, if norm < 1e-6 { dot(&d, &self.q.times(&d)) } else { curvature })
    }

    /// wⱼ += t, and all that follows from it but the change in v and wᵀv.
    #[inline(always)]
    fn shift(&mut self, j: usize, t: f64) {
        self.square += t * (2.0 * self.net_weight(j) + t);
        self.linear += t * self.c[j];
        self.w[j] += t;
        self.support.set(j, self.w[j] > 0.0);
        if let Some(anchor) = &mut self.anchor {
            anchor.offset[j] += t;
        }
    }

    /// Adds the rounding errors of a step that moves the weight |t|.
    #[inline(always)]
    fn add_rounding(&mut self, t: f64) {
        let rounding = &mut self.rounding;
        rounding.size = if self.anchor.is_some() { rounding.size + 2.0 * t } else { self.total };
        rounding.product +=
            4.0 * t * (rounding.total + rounding.gradient) + 8.0 * (rounding.size + t) * (self.total + t);
        rounding.total += self.total + 4.0 * t;
        rounding.gradient += rounding.size + 2.0 * self.terms * t;
        self.fresh = false;
    }

    /// The step that adds t to wⱼ.
    #[inline(always)]
    fn single(&mut self, j: usize, t: f64) {
        let (v, c) = (self.v[j], self.c[j]);
        self.product += t * (v + (v - c * self.total + self.linear) + t * (self.diagonal[j] + c));
        self.shift(j, t);
        self.total += t;
        self.scale = 1.0 / self.total;
        self.add_rounding(t.abs());
        let tie = self.tie();
        let update = self.q.add_column(j, t, &self.c, &mut self.v);
        self.extremes = sweep(self.isa, &mut self.v, update, &self.support, tie);
    }

    /// The step that moves t from one weight to another.
    fn transfer(&mut self, from: usize, to: usize, t: f64) {
        let (v, c) = (self.v[to] - self.v[from], self.c[to] - self.c[from]);
        self.product += t * (v + (v - c * self.total) + t * self.curvature);
        self.shift(from, -t);
        self.shift(to, t);
        self.add_rounding(2.0 * t);
        let tie = self.tie();
        let update = self.q.add_difference(to, from, t, &mut self.v);
        self.extremes = sweep(self.isa, &mut self.v, update, &self.support, tie);
    }

    /// Sums the weights afresh, and keeps the sum far from overflow by an exact scaling.
    fn resum(&mut self) {
        self.total = self.support.iter().map(|i| self.w[i]).sum();
        if !(1e-9..1e9).contains(&self.total) {
            let factor = libm::ldexp(1.0, -libm::ilogb(self.total));
            self.w.iter_mut().for_each(|w| *w *= factor);
            self.total *= factor;
            self.support = Support::of(&self.w);
        }
        // Weights that were meant to sum to 1 are x itself.
        if (self.total - 1.0).abs() <= UNIT * self.support.len() as f64 {
            self.total = 1.0;
        }
    }
}

impl Iterate for SimplexQuadratic {
    type R = f64;

    #[inline(always)]
    fn best_atoms(&mut self) -> BestAtoms<f64> {
        let (best_atoms, is_too_noisy) =
            (self.read(), self.multiplier_rounding() > self.budget() * self.rounding.size * self.scale);
        let mut stale = is_too_noisy || !(1e-18..1e18).contains(&self.total);
        if let Some(anchor) = &mut self.anchor {
            // The error is relative to z at the last refresh, so refresh as z shrinks.
            let spread = best_atoms.gap + best_atoms.away_slope;
            anchor.checkpoint = anchor.checkpoint.max(spread);
            stale |= spread < anchor.checkpoint / 1024.0;
        }
        if stale && self.refresh() { self.read() } else { best_atoms }
    }

    fn least_active(&self, tie: f64) -> usize {
        first_least(self.support.iter(), |i| self.v[i], tie * self.total).1
    }

    #[inline]
    fn multiplier(&self, i: usize) -> f64 {
        self.v[i] * self.scale - self.mean()
    }

    fn scale_noise(&mut self, share: f64) {
        (self.noise_unit, self.fresh) = (share * UNIT * self.bound, false);
    }

    #[inline(always)]
    fn aim(&mut self, direction: Direction) -> Line<f64> {
        let s = self.scale;
        let (norm, curvature) = match direction {
            Direction::Toward(j) | Direction::Away(j) => {
                let norm = 1.0 - 2.0 * self.net_weight(j) * s + self.square * s * s;
                let curvature = self.diagonal[j] - 2.0 * (self.v[j] * s - self.c[j]) + (self.mean() - self.linear * s);
                if norm < 1.0 / 1024.0 { self.near_vertex(j, curvature) } else { (norm, curvature) }
            }
            Direction::Pair { from, to } => {
                let norm = if self.q.opposite(from) == Some(to) { 4.0 } else { 2.0 };
                (norm, self.diagonal[from] + self.diagonal[to] - 2.0 * self.q.entry(to, from))
            }
        };
        let cap = match direction {
            Direction::Toward(_) => 1.0,
            Direction::Away(j) => self.w[j] / self.rest(j),
            Direction::Pair { from, .. } => self.w[from] * s,
        };
        (self.direction, self.curvature) = (direction, curvature);
        let norm_error = self.q.square * UNIT * self.budget() * (1024.0 * norm).min(1.0);
        Line { norm: self.q.square * norm, norm_error, cap, curvature: Some(curvature), local_norm: None }
    }

    #[inline]
    fn rise(&self, alpha: f64) -> (f64, f64) {
        (alpha * alpha * self.curvature / 2.0, 2.0 * alpha * alpha * UNIT * self.bound * self.budget())
    }

    fn derivative(&self, alpha: f64, slope: f64) -> (f64, f64) {
        (alpha * self.curvature - slope, 1.0)
    }

    fn is_convex(&self) -> bool {
        false
    }

    #[inline(always)]
    fn advance(&mut self, alpha: f64, maximal: bool) {
        match self.direction {
            Direction::Toward(i) if maximal => {
                let mut vertex = vec![0.0; self.w.len()];
                vertex[i] = 1.0;
                self.restart(&Combination::of(vertex));
            }
            Direction::Toward(i) => self.single(i, alpha * self.total / (1.0 - alpha)),
            Direction::Away(j) => {
                let (before, t) = (self.total, alpha * self.total / (1.0 + alpha));
                self.single(j, -if maximal { self.w[j] } else { t.min(self.w[j]) });
                // W has lost most of its digits when one weight was nearly all of it.
                if self.total < before / 1024.0 {
                    self.refresh();
                }
            }
            Direction::Pair { from, to } => {
                self.transfer(from, to, if maximal { self.w[from] } else { (alpha * self.total).min(self.w[from]) });
            }
        }
    }

    fn refresh(&mut self) -> bool {
        if self.fresh {
            return false;
        }
        let size = if let Some(anchor) = &mut self.anchor {
            let size = anchor.rebase(&mut self.w, self.total);
            self.v.copy_from_slice(&anchor.multipliers);
            self.q.add_product(&anchor.offset, &mut self.v);
            (self.support, self.total) = (Support::of(&self.w), 1.0);
            size
        } else {
            self.support = Support::of(&self.w);
            self.resum();
            self.v.fill(0.0);
            self.q.add_product(&self.w, &mut self.v);
            axpy(self.total, &self.c, &mut self.v);
            self.total
        };
        self.scale = 1.0 / self.total;
        (self.product, self.linear, self.square) = (dot(&self.w, &self.v), dot(&self.w, &self.c), self.q.norm(&self.w));
        let depth = 2.0 * (self.support.len() as f64 + self.terms);
        self.rounding = RoundingBounds {
            total: depth * self.total,
            gradient: depth * size,
            product: 2.0 * depth * size * self.total,
            size,
        };
        let tie = self.tie();
        (self.extremes, self.fresh) = (sweep(self.isa, &mut self.v, Update::Nothing, &self.support, tie), true);
        true
    }

    fn restart(&mut self, x: &Combination) {
        self.w.copy_from_slice(&x.weights);
        if let Some(anchor) = &mut self.anchor {
            anchor.take_offset(&x.weights);
        }
        (self.total, self.fresh) = (1.0, false);
        self.refresh();
    }

    fn jump(&mut self, y: &[f64]) {
        self.restart(&Combination::of(y.to_vec()));
    }

    fn chord(&self, to: &[f64]) -> Chord {
        let d: Vec<f64> = to.iter().zip(self.w.iter()).map(|(to, w)| to - w * self.scale).collect();
        let (slope, size) = (-(0..d.len()).map(|i| d[i] * self.multiplier(i)).sum::<f64>(), norm_1(&d));
        let rise_error = size * size * UNIT * self.bound * self.budget();
        Chord { slope, norm: dot(&d, &d), rise: dot(&d, &self.q.times(&d)) / 2.0, rise_error }
    }

    fn hessian_times(&self, d: &[f64]) -> (Vec<f64>, f64) {
        (self.q.times(d), 16.0 * UNIT * self.terms)
    }

    fn polytope(&self) -> &dyn Geometry {
        &self.simplex
    }

    fn domain(&self) -> Option<Domain> {
        Some(Domain::Simplex)
    }

    fn gradient(&self) -> Vec<f64> {
        self.v.iter().map(|v| v * self.scale).collect()
    }

    fn weight(&self, atom: usize) -> f64 {
        self.w.get(atom).map_or(0.0, |w| w * self.scale)
    }

    fn slots(&self) -> Combination {
        self.combination()
    }

    fn support_size(&self) -> usize {
        self.support.len()
    }

    fn in_whole_problem(&self, direction: Direction) -> Direction {
        self.anchor.as_ref().map_or(direction, |anchor| direction.renumbered(|atom| anchor.coordinates[atom]))
    }

    fn combination(&self) -> Combination {
        let total: f64 = self.support.iter().map(|i| self.w[i]).sum();
        let x = self.w.iter().map(|w| w / total);
        let Some(anchor) = &self.anchor else { return Combination::of(x.collect()) };
        let mut full = vec![0.0; anchor.dimension];
        anchor.coordinates.iter().zip(x).for_each(|(&i, x)| full[i] = x);
        Combination::of(full)
    }

    fn point(&self) -> Vec<f64> {
        if let Some(ball) = self.ball {
            return ball.point(&self.combination());
        }
        let x = self.combination().weights;
        let total: f64 = x.iter().sum();
        x.into_iter().map(|x| x / total).collect()
    }

    fn value(&self) -> f64 {
        match &self.anchor {
            Some(anchor) => anchor.value + dot(&anchor.z(&self.w, self.total), &self.v) * self.scale / 2.0,
            None => (self.mean() + self.linear * self.scale) / 2.0 + self.constant,
        }
    }

    fn value_and_gap(&mut self) -> (f64, f64) {
        self.refresh();
        let (least, s) = (self.extremes.low, self.scale);
        (self.value(), self.support.iter().fold(0.0, |sum, i| sum + self.w[i] * (self.v[i] - least)) * s * s)
    }
}
