//! An objective on a polytope: its constants, its values with their errors, and an iterate that moves on it.

pub mod costs;
mod declared;
pub mod evaluation;
pub mod face;
pub mod hessian;
pub mod hull;
pub mod iterate;
pub mod on_face;
pub mod range;
pub mod slopes;
pub mod smoothness;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use smoothness::Smoothness;

use crate::linalg::double::Double;
use crate::linalg::max_abs;
use crate::linalg::real::Real;
use crate::linalg::symmetric::Space;
use crate::objective::constants::{Constants, Convexity, Origin};
use crate::objective::function::Function;
use crate::objective::model::Model;
use crate::objective::probe::{Probe, Room};
use crate::objective::quadratic::Quadratic;
use crate::objective::sizes::Sizes;
use crate::objective::smooth::SmoothIn;
use crate::polytope::{Bounds, Combination, Domain, Geometry, Gradient};

/// Data must lie between this and its inverse in size, so that no product overflows or vanishes.
pub const SCALE_LIMIT: f64 = 1e100;

/// A function to minimise over a polytope.
///
/// [`solve`](Self::solve) finds its answer fast. [`check`](Self::check) runs the pure algorithm on it, and tests the
/// paper's results on that run.
#[derive(Clone)]
pub struct Problem {
    /// The function that steps evaluate, and the quadratic as it was given, before a common level was taken out.
    #[doc(hidden)]
    pub function: Function,
    written: Option<Quadratic>,
    #[doc(hidden)]
    pub polytope: Arc<dyn Geometry>,
    #[doc(hidden)]
    pub bounds: Bounds,
    /// The polytope's name, if it is built in.
    #[doc(hidden)]
    pub domain: Option<Domain>,
    /// The atoms, one a row, if the simplex stands for their hull; and the function of their combination.
    #[doc(hidden)]
    pub hull: Option<Array2<f64>>,
    #[doc(hidden)]
    pub inner: Option<Function>,
    #[doc(hidden)]
    pub given_lipschitz: Option<f64>,
    constants: OnceLock<Constants>,
    convexity: OnceLock<Convexity>,
    precision: OnceLock<(f64, usize)>,
    sizes: OnceLock<Sizes>,
    reference_points: OnceLock<Vec<(Option<usize>, Double)>>,
    /// The first start of a black box that was found to be inside its domain.
    admitted_start: OnceLock<Combination>,
}

// None of this is part of the public interface, which `library.rs` has.
#[doc(hidden)]
impl Problem {
    pub fn assemble(function: Function, domain: Domain) -> Self {
        let polytope = domain.polytope(function.dimension());
        Self { domain: Some(domain), ..Self::over(function, polytope) }
    }

    pub fn over(function: Function, polytope: Arc<dyn Geometry>) -> Self {
        let bounds = polytope.bounds();
        let written = function.quadratic().cloned();
        let function = written.as_ref().filter(|_| bounds.is_simplex()).map_or(function, |f| f.levelled().into());
        Self {
            function,
            written,
            polytope,
            bounds,
            domain: None,
            hull: None,
            inner: None,
            given_lipschitz: None,
            constants: OnceLock::new(),
            convexity: OnceLock::new(),
            precision: OnceLock::new(),
            sizes: OnceLock::new(),
            reference_points: OnceLock::new(),
            admitted_start: OnceLock::new(),
        }
    }

    /// The function as it was given.
    pub fn as_written(&self) -> Function {
        self.written.clone().map_or_else(|| self.function.clone(), Function::from)
    }

    /// ∇f, for an oracle that takes only gradients.
    pub fn gradient_for_oracle(&self) -> Gradient {
        let f = self.as_written();
        Box::new(move |y| {
            let (f, mut gradient) = (f.objective(), vec![f64::NAN; y.len()]);
            f.value(y).is_finite().then(|| f.gradient(y, &mut gradient));
            gradient.iter().all(|entry| entry.is_finite()).then_some(gradient)
        })
    }

    /// The function in the user's own data, from which nothing was rounded. On a hull it takes the atoms' combination.
    pub(crate) fn defined_in<R: Real>(&self) -> &dyn SmoothIn<R> {
        self.inner.as_ref().unwrap_or(&self.function).defined_in()
    }

    /// Whether f is a user's function, of which only values, gradients and declared constants are known.
    pub fn is_black_box(&self) -> bool {
        self.defined_in::<f64>().is_black_box()
    }

    /// Whether the steps see f as a black box. On a hull they see any f so, unless it is quadratic.
    pub fn steps_are_black_box(&self) -> bool {
        self.function.is_black_box()
    }

    /// f in the user's own data, if it is a loss of a linear model. It is for fast paths alone.
    pub fn model(&self) -> Option<&Model> {
        self.inner.as_ref().unwrap_or(&self.function).model()
    }

    /// The function that the steps evaluate, if it is a regression's loss. It is for fast paths alone.
    pub fn regression(&self) -> Option<&Model> {
        self.function.model().filter(|f| self.function.quadratic().is_none() && f.is_nonnegative())
    }

    /// Whether f's form proves it convex, with no factorisation and no user's word.
    pub fn is_convex_by_form(&self) -> bool {
        !self.is_black_box() && self.defined_in::<f64>().modulus().is_some()
    }

    /// A modulus μ that needs no factorisation: a ridge, a declared modulus, or 0. The weights of a hull have none.
    pub fn modulus_by_form(&self) -> f64 {
        self.defined_in::<f64>().modulus().filter(|_| self.hull.is_none()).unwrap_or(0.0)
    }

    /// A lower bound on f that its form shows, such as 0 for a regression's loss.
    pub fn least_by_form(&self) -> Option<f64> {
        self.defined_in::<f64>().least()
    }

    /// The same problem in some of its variables, with the others at zero, if f allows that, on a built-in polytope.
    pub fn restricted(&self, kept: &[usize]) -> Option<Self> {
        Some(Self::assemble(self.inner.as_ref().unwrap_or(&self.function).restricted(kept)?, self.domain?))
    }

    /// Whether f is convex on the domain. For a user's Q this costs a factorisation.
    pub fn convexity(&self) -> Convexity {
        *self.convexity.get_or_init(|| match (self.constants.get(), self.defined_in::<f64>()) {
            (Some(Constants { origin: Origin::Constructed, convexity: ..0.0, .. }), _) => Convexity::Refuted,
            (Some(Constants { origin: Origin::Constructed, convexity: 0.0.., .. }), _) => Convexity::Proved,
            (Some(constants), _) if constants.convexity > 0.0 => Convexity::Proved,
            (_, f) if self.hull.is_none() => f.convexity(self.space()),
            (_, f) if f.convexity(Space::Full) == Convexity::Proved => Convexity::Proved,
            // The atoms may span a subspace on which f is convex, but the function of their weights is rounded.
            _ => self.function.convexity(Space::Tangent).max(Convexity::Nearly),
        })
    }

    /// The sizes of the gradient's terms. Those of a barrier or a black box are taken at the centre of the polytope.
    pub(crate) fn sizes(&self) -> &Sizes {
        let centre = || self.bounds.point(&self.centre());
        self.sizes.get_or_init(|| self.function.sizes().unwrap_or_else(|| self.sizes_near(&centre()).into_owned()))
    }

    /// Sizes that hold near y.
    pub(crate) fn sizes_near(&self, y: &[f64]) -> Cow<'_, Sizes> {
        if self.smoothness() == Smoothness::Barrier {
            let at = self.evaluate(y);
            return Cow::Owned(Sizes { roots: at.sizes, offsets: at.gradient.iter().map(|g| -g).collect() });
        }
        if !self.steps_are_black_box() {
            return Cow::Borrowed(self.sizes());
        }
        let gradient = self.function.gradient_at(y);
        Cow::Owned(Sizes::probed(self.probe(y, &gradient), &gradient))
    }

    /// What a black box shows of its rounding errors near y, where it has this gradient. Other functions need no probe.
    pub(crate) fn probe(&self, y: &[f64], gradient: &[f64]) -> Probe {
        let f = &self.function;
        let probe = || Probe::at(|y| f.value_at(y), |y| f.gradient_at(y), y, (f.value_at(y), gradient), self.room());
        self.steps_are_black_box().then(probe).unwrap_or_default()
    }

    fn room(&self) -> Room {
        if self.is_on_simplex() { Room::Simplex } else { Room::Around(self.bounds.radius.min(1.0)) }
    }

    fn reference_points(&self) -> &[(Option<usize>, Double)] {
        self.reference_points.get_or_init(|| self.find_reference_points())
    }

    pub fn with_constants(self, constants: Constants) -> Self {
        Self { constants: constants.into(), ..self }
    }

    pub fn with_convexity(self, convexity: Convexity) -> Self {
        Self { convexity: convexity.into(), ..self }
    }

    pub fn dimension(&self) -> usize {
        self.function.dimension()
    }

    pub fn is_on_simplex(&self) -> bool {
        self.bounds.is_simplex()
    }

    /// The directions along which L and μ are taken.
    pub fn space(&self) -> Space {
        if self.is_on_simplex() { Space::Tangent } else { Space::Full }
    }

    /// L and μ. They are computed at first use, since an exact line search never needs them.
    pub fn constants(&self) -> &Constants {
        self.constants.get_or_init(|| self.function.constants(self.space(), self.given_lipschitz))
    }

    /// u with h ≥ u·distance²/2, for a strongly convex f: μΦ²/4, which is μ/n on the simplex.
    pub(crate) fn growth(&self) -> f64 {
        self.growths()[0]
    }

    /// `growth` for the least and for the greatest value that Φ may have.
    pub(crate) fn growths(&self) -> [f64; 2] {
        self.polytope
            .squared_facial_distance()
            .unwrap_or_default()
            .map(|facial| self.constants().convexity * facial / 4.0)
    }

    /// The quadratic, if the problem is one on the simplex.
    pub fn standard_quadratic(&self) -> Option<&Quadratic> {
        self.function.quadratic().filter(|_| self.is_on_simplex())
    }

    /// A bound B on the terms of ∇f(y)ᵀa over the domain, and how many terms a gradient entry has. For a user's
    /// function B is an estimate, from the centre.
    pub(crate) fn precision(&self) -> (f64, usize) {
        *self.precision.get_or_init(|| {
            let extent = self.bounds.extent;
            let (scale, terms) = self.function.gradient_scale(extent).unwrap_or_else(|| {
                let Sizes { roots, offsets } = self.sizes();
                (max_abs(offsets) + roots[0] * roots[0] * extent, roots.len() + 8)
            });
            (scale * extent, terms)
        })
    }

    /// The bound B of `precision` for another solver, which takes no common offset out of Q and c.
    pub(crate) fn written_scale(&self) -> f64 {
        self.written.as_ref().map_or(0.0, |f| f.gradient_scale(1.0)).max(self.precision().0)
    }

    /// Why the data cannot be computed with, if it cannot.
    pub fn validate(&self) -> Result<(), String> {
        let (n, radius) = (self.dimension(), self.bounds.radius);
        if n == 0 {
            return Err("the problem has no variable".into());
        }
        if !(1e-30..=1e30).contains(&radius) {
            return Err(format!("the radius is {radius}; give one between 1e-30 and 1e30"));
        }
        if let Some((_, why)) = self.polytope.fault() {
            return Err(why);
        }
        // The sizes of a regression on the ℓ1 ball come with a pass over its data that `solve` makes anyway.
        let is_ordinary = || self.bounds.has_slack() && self.regression().is_some_and(Model::has_ordinary_size);
        if self.steps_are_black_box() || is_ordinary() {
            return Ok(());
        }
        let scale = self.precision().0;
        if scale != 0.0 && !(1.0 / SCALE_LIMIT..=SCALE_LIMIT).contains(&scale) {
            return Err(format!("the gradient is of size {scale:e}; rescale the data to lie between 1e-100 and 1e100"));
        }
        Ok(())
    }
}
