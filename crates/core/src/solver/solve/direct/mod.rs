//! A convex quadratic on the simplex or the cube, for a support too large to be found one coordinate at a time.
//!
//! Each round solves on a face, fixes every coordinate that left its bounds, and frees every one whose multiplier is
//! negative (Hintermüller, Ito and Kunisch, 2002). That mostly ends in a few rounds. Where it does not, an interior-point
//! method gives it a better face to start from.

mod interior;
mod system;

use interior::Interior;
use system::{Equations, System};

use crate::linalg::UNIT;
use crate::linalg::kernel::lanes::greater;
use crate::linalg::kernel::{axpy, sum};
use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;

/// The most rounds from one face, and the most steps of the interior-point method.
const ROUNDS: usize = 30;
const STEPS: usize = 80;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Low,
    Free,
    High,
}

/// Minimise f within the `limits` of a coordinate. With no upper one, Σx = 1.
struct Program<'a> {
    f: &'a Quadratic,
    limits: [f64; 2],
}

impl Program<'_> {
    fn has_fixed_sum(&self) -> bool {
        self.limits[1].is_infinite()
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut g = self.f.c.clone();
        self.f.q.add_product(x, &mut g);
        g
    }

    /// The minimiser on the affine hull of a face, from a point near it.
    fn settle(&self, equations: &mut Equations, places: &[Place], x: &mut [f64], g: &[f64]) {
        let level = self.level(places, g);
        let mut step: Vec<f64> = g.iter().map(|g| level - g).collect();
        equations.step(&mut step, 1.0 - sum(x));
        axpy(1.0, &step, x);
    }

    /// The multiplier of the sum. At the minimiser on a face it is the slope of any free coordinate.
    fn level(&self, places: &[Place], g: &[f64]) -> f64 {
        places.iter().position(|place| *place == Place::Free).filter(|_| self.has_fixed_sum()).map_or(0.0, |j| g[j])
    }

    /// Moves the coordinates that are in the wrong place, and counts them.
    fn exchange(&self, places: &mut [Place], x: &[f64], g: &[f64]) -> usize {
        let (level, [lo, hi]) = (self.level(places, g), self.limits);
        let unevenness =
            places.iter().zip(g).map(|(place, g)| if *place == Place::Free { (g - level).abs() } else { 0.0 });
        let spread = unevenness.fold(0.0, greater);
        let (noise, mut count) = (2.0 * spread + 4.0 * UNIT * level.abs(), 0);
        for (j, place) in places.iter_mut().enumerate() {
            let new = match *place {
                Place::Free if x[j] <= lo => Place::Low,
                Place::Free if x[j] >= hi => Place::High,
                Place::Low if g[j] - level < -noise => Place::Free,
                Place::High if g[j] > noise => Place::Free,
                same => same,
            };
            count += usize::from(std::mem::replace(place, new) != new);
        }
        count
    }

    /// Goes on while the wrong places get fewer. `Ok` has the minimiser, and `Err` tells whether Q factorised.
    fn rounds(
        &self,
        system: &mut System,
        mut places: Vec<Place>,
        mut x: Vec<f64>,
        go_on: &impl Fn() -> bool,
    ) -> Result<Vec<f64>, bool> {
        let (mut fewest, mut lapses) = (usize::MAX, 0);
        for _ in (0..ROUNDS).take_while(|_| go_on()) {
            for (x, place) in x.iter_mut().zip(&places) {
                *x = match place {
                    Place::Low => self.limits[0],
                    Place::Free => *x,
                    Place::High => self.limits[1],
                };
            }
            let (mut equations, mut g) = (system.on_face(self, &places).ok_or(false)?, self.gradient(&x));
            let mut wrong = 0;
            // A face that looks right is solved on again, which takes off the ridge and most of the rounding.
            for _ in 0..2 {
                self.settle(&mut equations, &places, &mut x, &g);
                g = self.gradient(&x);
                wrong = self.exchange(&mut places, &x, &g);
                if !sum(&x).is_finite() {
                    return Err(true);
                }
                if wrong > 0 {
                    break;
                }
            }
            if wrong == 0 {
                return Ok(x);
            }
            lapses += usize::from(wrong > fewest - fewest / 4 || wrong == fewest);
            fewest = fewest.min(wrong);
            if lapses > if wrong < 8 { 4 } else { 1 } {
                break;
            }
        }
        Err(true)
    }
}

/// The solver, with the factors that it can use again on another problem with the same Q.
#[derive(Default)]
pub struct Direct(Option<System>);

impl Direct {
    /// The minimiser, from a guess y at it. `None` if it is not found, as when Q is not convex.
    pub fn minimise(
        &mut self,
        problem: &Problem,
        f: &Quadratic,
        y: &[f64],
        go_on: impl Fn() -> bool,
    ) -> Option<Vec<f64>> {
        let [lo, hi] = if problem.is_on_simplex() { [0.0, f64::INFINITY] } else { problem.polytope.limits(0) };
        let program = Program { f, limits: [lo, hi] };
        let system = self.0.get_or_insert_with(|| System::new(&program));
        let place = |&y: &f64| match y {
            _ if y <= lo => Place::Low,
            _ if y >= hi => Place::High,
            _ => Place::Free,
        };
        match program.rounds(system, y.iter().map(place).collect(), y.to_vec(), &go_on) {
            Ok(x) => return Some(x),
            // With a small support, steps do better than factorisations of all Q.
            Err(true)
                if matches!(system, System::Sparse(_))
                    || 8 * y.iter().filter(|y| place(y) == Place::Free).count() > y.len() => {}
            Err(_) => return None,
        }
        let mut interior = Interior::new(&program);
        let (mut last, mut tries) = (interior.places(), 0);
        for _ in (0..STEPS).take_while(|_| go_on()) {
            let has_moved = interior.advance(system).is_some();
            let places = interior.places();
            let changed = places.iter().zip(&last).filter(|(new, old)| new != old).count();
            if !has_moved || tries > 2 {
                break;
            }
            if interior.is_near() && changed <= y.len() / 500 {
                if let Ok(x) = program.rounds(system, places.clone(), interior.x.clone(), &go_on) {
                    return Some(x);
                }
                tries += 1;
            }
            last = places;
        }
        None
    }
}
