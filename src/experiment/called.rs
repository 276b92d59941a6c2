//! A user's own method or step rule that is a function which we call, and the tests of its answers.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::time::Instant;

use super::supplied::Iterates;
use crate::linalg::kernel::dot;
use crate::linalg::norm_1;
use crate::polytope::SLACK;
use crate::problem::Problem;
use crate::solver::algorithm::{Algorithm, Next, State};
use crate::solver::costs::Costs;
use crate::solver::step::line_search::{Line, LineSearch};
use crate::stop;
use crate::theory::Instance;

/// The answers of a function during one run. Where x* depends on the run, the run is made twice, and the function must
/// answer alike both times.
pub struct Answers {
    /// What messages call the function, as in "the method `mine`".
    author: String,
    /// A hash of each answer, if the run is made twice.
    hashes: Option<RefCell<Vec<u64>>>,
}

impl Answers {
    pub fn new(author: String, instance: &Instance) -> Rc<Self> {
        Rc::new(Self { author, hashes: (!instance.has_one_limit()).then(RefCell::default) })
    }

    fn fail(&self, k: u64, what: &str) -> ! {
        stop::with(format!("{}, at {}: {what}", self.author, stop::place(Some(k))).into())
    }

    /// Sees the answer with this number from 0, which belongs to iteration k.
    fn see(&self, number: u64, k: u64, answer: &[f64]) {
        let Some(hashes) = &self.hashes else { return };
        let (mut hashes, mut hash) = (hashes.borrow_mut(), DefaultHasher::new());
        answer.iter().for_each(|value| value.to_bits().hash(&mut hash));
        match hashes.get(number as usize) {
            None => hashes.push(hash.finish()),
            Some(&first) if first == hash.finish() => {}
            Some(_) => self.fail(
                k,
                "it answers differently the second time. Unless f is known to be convex, a run is made once to find \
                 its limit and once to measure it; draw from `problem.seed`, and keep no state between runs",
            ),
        }
    }
}

pub struct CalledMethod<'a> {
    pub iterates: Box<dyn Iterates>,
    pub problem: &'a Problem,
    pub zero_below: f64,
    pub answers: &'a Answers,
}

impl Algorithm for CalledMethod<'_> {
    fn next(&mut self, x: &impl State) -> Next {
        let (Problem { polytope, bounds, .. }, k) = (self.problem, x.iteration());
        if polytope.is_declared() && k > 0 {
            // A polytope that is known only by its oracle allows one test of a point: no point of the polytope is lower
            // along the gradient than the best vertex.
            let gradient = x.gradient();
            let lead = polytope.least(&gradient) - dot(&gradient, &x.point());
            if lead > 2.0 * x.noise() + SLACK * bounds.radius * norm_1(&gradient) {
                let why = format!("its point is better than the best vertex by {lead:e}, so it is not in the polytope");
                self.answers.fail(k, &why);
            }
        }
        let Some((y, costs)) = self.iterates.next() else { return Next::Stop };
        self.answers.see(k, k + 1, &y);
        // The loop counts one gradient for each iterate.
        x.charge(Costs { gradients: costs.gradients.saturating_sub(1), ..costs });
        Next::Point(polytope.iterate_near(&y, self.zero_below).unwrap_or_else(|why| self.answers.fail(k + 1, &why)))
    }
}

pub struct CalledRule {
    pub rule: Box<dyn LineSearch>,
    pub answers: Rc<Answers>,
}

impl LineSearch for CalledRule {
    fn length(&mut self, line: &Line) -> f64 {
        let (rule, k) = (&mut self.rule, line.iteration);
        let alpha = line.admit(rule.length(line)).unwrap_or_else(|why| self.answers.fail(k, &why));
        self.answers.see(k, k, &[alpha]);
        alpha
    }
}

/// The seconds that a method takes from x₀ to each of the `wanted` iterations, with nothing measured.
pub fn seconds(mut iterates: Box<dyn Iterates>, wanted: &[u64]) -> Vec<f64> {
    let (began, mut done) = (Instant::now(), 0);
    let reach = |&k: &u64| {
        (std::mem::replace(&mut done, k)..k).try_for_each(|_| iterates.next().map(drop))?;
        Some(began.elapsed().as_secs_f64())
    };
    wanted.iter().map_while(reach).collect()
}
