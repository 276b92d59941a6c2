//! f's own range: the scale against which an error in f is small or not.

use super::Problem;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, widen};
use crate::linalg::sparse::combine_rows;
use crate::objective::function::Defined;
use crate::polytope::Link;

/// How many vertices are tried.
const VERTICES: usize = 3;

impl Problem {
    /// f(x) in 31 digits. A model's gradient would cost a pass over all its data.
    fn precise_value(&self, x: &[f64]) -> Double {
        let x = widen(x);
        let Defined::Model(f) = self.defined() else { return self.evaluate(&x).value };
        let y = self.own_point(&x).y;
        let image = combine_rows(f.a.columns(), &y);
        f.value(&y, &image, &f.fit(&image, 0.0))
    }

    /// The centre, unless it is the simplex's, and a few of the vertices at which f is likely to be low.
    pub(super) fn find_landmarks(&self) -> Vec<(Option<usize>, Double)> {
        let (n, radius) = (self.dimension(), self.bounds.radius);
        let mut landmarks: Vec<(Option<usize>, Double)> = Vec::new();
        let value = |point: Option<usize>| {
            let mut y = vec![0.0; n];
            point.inspect(|&j| y[j] = radius);
            self.precise_value(&y)
        };
        if self.bounds.link == Link::Oracle {
            let points =
                (0..VERTICES as u64).map(|index| self.polytope.vertex(index)).chain([self.polytope.barycenter()]);
            landmarks.extend(points.map(|x| (None, self.precise_value(&self.bounds.point(&x)))));
        } else if let Some(f) = self.standard_quadratic() {
            let mut heights: Vec<(f64, usize)> = (0..n).map(|j| (f.q.entry(j, j) / 2.0 + f.c[j], j)).collect();
            let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            let highest = heights.iter().copied().max_by(order).filter(|_| n > VERTICES);
            heights.select_nth_unstable_by(VERTICES.min(n) - 1, order);
            heights.truncate(VERTICES);
            heights.sort_by(order);
            // A Q that was summed from data cannot be trusted to tell its lowest vertices apart, unless they differ well.
            let is_clear = heights.get(1).is_some_and(|second| second.0 - heights[0].0 > 1e-6 * self.precision().0);
            let at = |j: usize| match f.definition {
                Some(_) if !is_clear => value(Some(j)),
                _ => Double::of(f.q.entry(j, j) / 2.0) + Double::of(f.c[j]) + Double::of(f.constant),
            };
            landmarks.extend(heights.into_iter().chain(highest).map(|(_, j)| (Some(j), at(j))));
        } else {
            let mut flattest: Vec<usize> = (0..n).collect();
            flattest.sort_by(|&a, &b| self.sizes().roots[a].total_cmp(&self.sizes().roots[b]));
            // A column of zeros says nothing of the range, and so the steepest is tried too.
            let chosen = (0..n).filter(|&place| place < VERTICES || place + 1 == n).map(|place| Some(flattest[place]));
            let centre = (!self.is_on_simplex()).then_some(None);
            landmarks.extend(centre.into_iter().chain(chosen).map(|point| (point, value(point))));
        }
        landmarks.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
        landmarks
    }

    /// The vertex of the simplex with the least f among those tried.
    pub(crate) fn low_vertex(&self) -> usize {
        self.landmarks().iter().find_map(|landmark| landmark.0).unwrap_or(0)
    }

    /// How far f rises above a `value` near its least, at a point of the domain. It is no more than max f − min f.
    ///
    /// The lowest such point is taken, so that a huge ball or one huge column does not make every error look small.
    /// On the simplex, and by an oracle, the lowest vertex may be nearly optimal, and is passed over.
    pub(crate) fn range(&self, value: Double, error: f64) -> f64 {
        let landmarks = self.landmarks().iter().skip(usize::from(matches!(self.bounds.link, Link::Sum | Link::Oracle)));
        let lowest = landmarks.map(|landmark| (landmark.1 - value).approx()).find(|rise| *rise > error);
        // A local minimum may lie above them all.
        let fall = self.landmarks().first().map(|landmark| (value - landmark.1).approx()).filter(|fall| *fall > error);
        lowest.or(fall).unwrap_or(0.0)
    }
}
