//! Sequential minimal optimisation (Platt, 1998), for a quadratic on a box with one equality, as an SVM's dual is.
//!
//! Each step moves two entries, and costs two columns of Q. The first has the steepest way up, and the second promises
//! the greatest decrease beside it (Fan, Chen and Lin, 2005). The steps only come near the face, so they stop early.

use super::{Candidate, Progress, Request};
use crate::linalg::kernel::{Isa, dispatch};
use crate::linalg::symmetric::{Symmetric, row};
use crate::polytope::constraints::Constrained;
use crate::problem::Problem;
use crate::solver::Status;

/// The steps end once the greatest difference of two slopes has fallen to this share of the first.
const REDUCTION: f64 = 1e-3;
const STEPS_PER_ENTRY: u64 = 50;

/// The greatest of the values, and the first place that has it. Eight running maxima fit in vector registers.
#[inline(always)]
fn greatest(values: &[f64]) -> (f64, usize) {
    let ((groups, rest), larger) = (values.as_chunks::<8>(), |a: f64, b: f64| if b > a { b } else { a });
    let lanes =
        groups.iter().fold([f64::NEG_INFINITY; 8], |most, group| std::array::from_fn(|k| larger(most[k], group[k])));
    let most = lanes.iter().chain(rest).copied().fold(f64::NEG_INFINITY, larger);
    let group = groups.iter().position(|group| group.iter().fold(false, |any, value| any | (*value == most)));
    let first = 8 * group.unwrap_or(groups.len());
    (most, first + values[first..].iter().position(|value| *value == most).unwrap_or(0))
}

/// Steps from a feasible y. `None` unless Q is dense, and one equality has every entry.
pub fn descend(problem: &Problem, polytope: &Constrained, request: &Request, y: &[f64]) -> Option<Candidate> {
    let (system, f, n) = (&polytope.system, problem.function.quadratic()?, y.len());
    let Symmetric::Dense(q) = &*f.q else { return None };
    if system.m() != 1 || !system.is_fixed(n) || !system.rows.is_full() {
        return None;
    }
    // All is measured in the terms aⱼyⱼ, of which a step raises one and lowers another by as much.
    let (a, mut y, mut gradient) = (system.rows.values(), y.to_vec(), problem.function.gradient_at(y));
    let per_term: Vec<f64> = a.iter().map(|a| 1.0 / a).collect();
    let diagonal: Vec<f64> = (0..n).map(|j| q[[j, j]] * per_term[j] * per_term[j]).collect();
    let end = |j: usize, rises: bool| polytope.ranges[j][usize::from(rises == (a[j] > 0.0))];
    // −∞ where a term cannot rise, or cannot fall, and else 0.
    let barred = |y: &[f64], j: usize, rises: bool| if y[j] == end(j, rises) { f64::NEG_INFINITY } else { 0.0 };
    let [mut up, mut down] = [true, false].map(|rises| (0..n).map(|j| barred(&y, j, rises)).collect::<Vec<_>>());
    let (mut merits, mut first, flat) = (vec![0.0; n], None, 1e-12 * f.magnitude.largest + f64::MIN_POSITIVE);
    for iterations in 0..STEPS_PER_ENTRY * n as u64 {
        let (i, j, difference, curvature) = dispatch!(Isa::best(), _lanes => {
            let (merits, gradient, per_term, diagonal) = (&mut merits[..n], &gradient[..n], &per_term[..n], &diagonal[..n]);
            let (up, down) = (&up[..n], &down[..n]);
            (0..n).for_each(|l| merits[l] = up[l] - gradient[l] * per_term[l]);
            let (descent, i) = greatest(merits);
            let (column, twice) = (&row(q, i.min(n - 1))[..n], 2.0 * per_term[i.min(n - 1)]);
            let own = diagonal[i.min(n - 1)];
            let pair = |l: usize| {
                let curvature = own + diagonal[l] - twice * column[l] * per_term[l];
                (descent + gradient[l] * per_term[l], if curvature > flat { curvature } else { flat })
            };
            for l in 0..n {
                let (difference, curvature) = pair(l);
                merits[l] = down[l] + difference * difference.abs() / curvature;
            }
            let j = greatest(merits).1.min(n - 1);
            (i, j, pair(j).0 + down[j], pair(j).1)
        });
        let watch = || (request.watch)(&Progress { iterations, objective: f64::NAN, gap: f64::INFINITY });
        let is_near = difference.is_nan() || difference <= REDUCTION * *first.get_or_insert(difference);
        if let Some(status) = is_near.then_some(Status::Converged).or_else(|| (iterations % 64 == 63).then(watch)?) {
            return Some(Candidate::new(y, iterations, status));
        }
        let rooms = [(i, true), (j, false)].map(|(l, rises)| ((end(l, rises) - y[l]) * a[l]).abs());
        let length = (difference / curvature).min(rooms[0]).min(rooms[1]);
        for (l, rises, room) in [(i, true, rooms[0]), (j, false, rooms[1])] {
            let change = if rises { length } else { -length } * per_term[l];
            y[l] = if length == room {
                end(l, rises)
            } else {
                (y[l] + change).clamp(polytope.ranges[l][0], polytope.ranges[l][1])
            };
            (up[l], down[l]) = (barred(&y, l, true), barred(&y, l, false));
            f.q.add_column(l, change, &mut gradient);
        }
    }
    Some(Candidate::new(y, STEPS_PER_ENTRY * n as u64, Status::IterationLimit))
}
