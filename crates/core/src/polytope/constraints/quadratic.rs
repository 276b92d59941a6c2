//! A quadratic on a polytope of bounds and rows, by a primal active-set method.
//!
//! Some variables that are not basic move together, as the superbasic ones of Murtagh and Saunders's MINOS do. The
//! Hessian along their edges has a Cholesky factor, which is updated as they come and go. Each step has an exact line
//! search, so a factor that is inexact, as it is where the Hessian is singular or indefinite, costs only more steps.

use ndarray::Array2;

use super::basis::Rates;
use super::cursor::{Block, Cursor};
use crate::linalg::cholesky::Cholesky;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{UNIT, argmin, kernel};

/// The share of its terms that a sum in doubles is taken to lose.
const ROUNDING: f64 = 16.0 * UNIT;
/// The most Newton steps on one face.
const REFINEMENTS: usize = 3;

/// gᵀd + ½dᵀHd, for the move d from the cursor.
pub struct LocalModel<'a> {
    /// g, and a bound on the error of each entry.
    pub gradient: Vec<f64>,
    pub errors: Vec<f64>,
    /// s, with |Hⱼₗ| ≤ sⱼsₗ.
    pub sizes: &'a [f64],
    /// Adds t times column j of H to a vector.
    pub add_column: &'a dyn Fn(usize, f64, &mut [f64]),
}

/// The way to a local minimiser.
pub struct Descent {
    /// The whole move of y, which has digits that the cursor's own point has lost.
    pub shift: Vec<f64>,
    pub steps: u64,
    /// False if the steps ran out or were stopped, or the face is too large to factorise.
    pub is_finished: bool,
}

struct ActiveSet<'a, 'b> {
    cursor: &'a mut Cursor,
    model: LocalModel<'b>,
    /// Its members are the superbasic variables.
    factor: Cholesky,
    shift: Vec<f64>,
}

/// Takes the cursor to a local minimiser, or as far as `go_on` allows.
pub fn minimise(cursor: &mut Cursor, model: LocalModel, go_on: impl Fn(u64) -> bool) -> Descent {
    let (most, shift) = (1_000 + 20 * cursor.x.len() as u64, vec![0.0; cursor.system.n]);
    let mut set = ActiveSet { cursor, model, factor: Cholesky::default(), shift };
    let (steps, is_finished) = set.descend(|step| step < most && go_on(step));
    set.cursor.refresh();
    Descent { shift: set.shift, steps, is_finished }
}

impl ActiveSet<'_, '_> {
    /// The parts of a direction that change y.
    fn of_y<'r>(&self, rates: &'r Rates) -> impl Iterator<Item = (usize, f64)> + use<'r> {
        let n = self.shift.len();
        rates.iter().copied().filter(move |part| part.0 < n)
    }

    /// H times a direction.
    fn image(&self, rates: &Rates) -> Vec<f64> {
        let mut image = Vec::with_capacity(self.cursor.x.len());
        image.resize(self.shift.len(), 0.0);
        self.of_y(rates).for_each(|(j, rate)| (self.model.add_column)(j, rate, &mut image));
        image
    }

    /// The Hessian between the edge of one variable and every edge, and the least curvature along it that rounding
    /// lets us tell from zero.
    fn hessian_row(&self, v: usize) -> (Vec<f64>, f64) {
        let edge = self.cursor.edge(v, 1.0);
        let length: f64 = self.of_y(&edge).map(|(j, rate)| rate.abs() * self.model.sizes[j]).sum();
        (self.cursor.reduced(self.image(&edge), 1), ROUNDING * length * length)
    }

    /// Makes superbasic as many free variables as add curvature.
    fn factorise(&mut self) {
        let free = self.cursor.free();
        let (mut hessian, mut floors) = (Array2::zeros((free.len(), free.len())), Vec::new());
        for (&v, mut line) in free.iter().zip(hessian.rows_mut()) {
            let (row, floor) = self.hessian_row(v);
            line.iter_mut().zip(&free).for_each(|(entry, &other)| *entry = row[other]);
            floors.push(1e3 * floor);
        }
        let is_curved = |factor: &Cholesky| (0..free.len()).all(|a| factor.pivot(a) > floors[a]);
        self.factor = Cholesky::new(hessian.clone()).filter(is_curved).unwrap_or_else(|| {
            let mut factor = Cholesky::default();
            for (a, &floor) in floors.iter().enumerate() {
                factor.push(a, |b| hessian[[a, b]], hessian[[a, a]], 0.0);
                let last = factor.members().len() - 1;
                if factor.pivot(last) <= floor {
                    factor.remove(last);
                }
            }
            factor
        });
        self.factor.renumber(|a| Some(free[a]));
    }

    /// The slope along each edge, and its error.
    fn slopes(&self) -> (Vec<f64>, Vec<f64>) {
        let slopes = self.cursor.reduced(self.model.gradient.clone(), 2);
        let errors = self.model.errors.iter().zip(&self.model.gradient).map(|(error, g)| error + ROUNDING * g.abs());
        let errors = self.cursor.cost_errors(errors.collect(), &slopes, ROUNDING);
        (slopes, errors)
    }

    /// Takes the Newton direction for these slopes of the superbasic variables, with an exact line search. Gives the
    /// bound that ended it, if one did.
    fn step(&mut self, mut slopes: Vec<f64>) -> Option<Block> {
        let before = slopes.clone();
        self.factor.solve(&mut slopes);
        let moves = self.factor.members().iter().zip(&slopes).map(|(&v, rate)| (v, -rate)).collect();
        let rates = self.cursor.basis.followed(&self.cursor.system, moves);
        let (image, descent) = (self.image(&rates), kernel::dot(&before, &slopes));
        let curvature: f64 = self.of_y(&rates).map(|(j, rate)| rate * image[j]).sum();
        let free_length = if curvature > 0.0 { descent / curvature } else { f64::INFINITY };
        let block = self.cursor.block(&rates, false).filter(|block| block.length <= free_length);
        let length = Some(block.map_or(free_length, |block| block.length)).filter(|length| length.is_finite())?;

        self.cursor.advance(&rates, length);
        kernel::axpy(length, &image, &mut self.model.gradient);
        let moved: f64 = self.of_y(&rates).map(|(j, rate)| length * rate.abs() * self.model.sizes[j]).sum();
        kernel::axpy(UNIT * moved, self.model.sizes, &mut self.model.errors);
        self.of_y(&rates).for_each(|(j, rate)| self.shift[j] += length * rate);
        block
    }

    /// Holds the variable that ended a step. A basic one changes places with the superbasic one that moves it most.
    fn hold(&mut self, block: Block) {
        let members = self.factor.members().to_vec();
        if let Some(place) = members.iter().position(|&v| v == block.variable) {
            self.factor.remove(place);
            return self.cursor.hold(block, block.variable);
        }
        let (rates, units) =
            (self.cursor.basis.rates_of(&self.cursor.system, block.variable), &self.cursor.system.units);
        let place = argmin(0..members.len(), |a| -rates[members[a]].abs() * units[members[a]]).unwrap_or(0);
        let entering = members[place];
        self.factor.eliminate(place, |v| -rates[v] / rates[entering]);
        self.cursor.hold(block, entering);
    }

    /// By turns, goes to the minimiser on the face, and frees the variable with the steepest way down. Gives the number
    /// of steps, and whether they reached their end.
    fn descend(&mut self, go_on: impl Fn(u64) -> bool) -> (u64, bool) {
        if self.cursor.free().len() > DENSE_LIMIT {
            return (0, false);
        }
        self.factorise();
        let (mut refinements, mut stalled, mut is_factor_fresh) = (0, 0, true);
        for count in 0.. {
            if !go_on(count) || self.factor.members().len() > DENSE_LIMIT {
                return (count, false);
            }
            let (slopes, errors) = self.slopes();
            let is_level = |margin: f64| self.factor.members().iter().all(|&v| slopes[v].abs() <= margin * errors[v]);
            let own: Vec<f64> = self.factor.members().iter().map(|&v| slopes[v]).collect();
            let block = if refinements < REFINEMENTS && !is_level(1.0) {
                refinements += 1;
                self.step(own)
            } else if !is_factor_fresh && !is_level(1e4) {
                (refinements, is_factor_fresh) = (0, true);
                self.factorise();
                continue;
            } else {
                let Some(v) = self.entering(&slopes, &errors, stalled) else { return (count, true) };
                let (row, floor) = self.hessian_row(v);
                // With no curvature at all, the edge is taken to be far longer than any polytope.
                let floor = floor.max(1e-40 * slopes[v].abs() / self.cursor.system.units[v]);
                self.factor.push(v, |other| row[other], row[v], floor);
                (refinements, is_factor_fresh) = (1, false);
                self.step(own.iter().map(|_| 0.0).chain([slopes[v]]).collect())
            };
            stalled = if block.is_some_and(|block| block.length == 0.0) { stalled + 1 } else { 0 };
            if let Some(block) = block {
                self.hold(block);
                (refinements, is_factor_fresh) = (0, false);
            }
        }
        unreachable!("the count has no end")
    }

    /// The variable with the steepest way down. After many steps of no length, they take turns, which breaks a cycle.
    fn entering(&self, slopes: &[f64], errors: &[f64], stalled: usize) -> Option<usize> {
        let (cursor, mut is_member) = (&*self.cursor, vec![false; slopes.len()]);
        self.factor.members().iter().for_each(|&v| is_member[v] = true);
        let descends = |&v: &usize| slopes[v].abs() > errors[v] && !is_member[v] && cursor.can_descend(v, slopes[v]);
        let candidates: Vec<usize> = (0..slopes.len()).filter(descends).collect();
        if stalled > 40 + cursor.basis.tight.len() && !candidates.is_empty() {
            return Some(candidates[stalled / 300 % candidates.len()]);
        }
        argmin(candidates, |v| -slopes[v].abs() * cursor.system.units[v])
    }
}
