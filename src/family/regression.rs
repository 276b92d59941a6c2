//! Least squares and logistic regression, for the ℓ1 ball.

use std::sync::{Arc, OnceLock};

use super::Recipe;
use super::columns::Columns;
use crate::input::Samples;
use crate::linalg::design::Design;
use crate::linalg::double::Double;
use crate::linalg::kernel::dot;
use crate::linalg::real::{Real, approx};
use crate::linalg::sparse::{Sparse, combine_rows};
use crate::linalg::symmetric::Symmetric;
use crate::objective::function::Function;
use crate::objective::loss::Loss;
use crate::objective::model::Model;
use crate::objective::quadratic::Quadratic;
use crate::problem::{Problem, hull};

/// Samples with their loss.
pub struct Regression {
    pub features: Arc<Sparse>,
    pub targets: Vec<f64>,
    pub loss: Loss,
    columns: OnceLock<Columns>,
    /// The model without its ridge and intercept, by `standardize`; and a lasso's quadratic, by that and `intercept`.
    models: [OnceLock<Model>; 2],
    quadratics: [[OnceLock<Function>; 2]; 2],
}

/// A fit in the units of the user's file: the prediction is `intercept` + Σ `coefficients`ⱼ·featureⱼ.
pub struct Fitted {
    pub coefficients: Vec<f64>,
    /// Centring implies one too.
    pub intercept: Option<f64>,
}

impl Regression {
    /// With the names of the features.
    pub fn new(Samples { features, names, targets }: Samples, loss: Loss) -> (Self, Vec<String>) {
        let (columns, models, quadratics) = Default::default();
        (Self { features: features.into(), targets, loss, columns, models, quadratics }, names)
    }

    pub fn columns(&self) -> &Columns {
        self.columns.get_or_init(|| Columns::of(&self.features))
    }

    /// The function as a loss of the samples. Unless they are standardized, nothing is copied.
    pub fn model(&self, &Recipe { standardize, intercept, ridge, .. }: &Recipe) -> Model {
        let model = self.models[usize::from(standardize)].get_or_init(|| {
            let features =
                if standardize { self.columns().standardized(&self.features).into() } else { self.features.clone() };
            if self.loss == Loss::Squared {
                squares(features, &self.targets)
            } else {
                logistic(features, &self.targets)
            }
        });
        let signs = intercept.then(|| model.a.signs.clone().unwrap_or_else(|| vec![1.0; self.targets.len()]));
        Model { ridge, signs, ..model.clone() }
    }

    /// The function in the form that suits single steps.
    pub fn function(&self, recipe: &Recipe) -> Function {
        if self.loss != Loss::Squared {
            return Function::Model(self.model(recipe));
        }
        let kept = &self.quadratics[usize::from(recipe.standardize)][usize::from(recipe.intercept)];
        kept.get_or_init(|| as_quadratic(self.model(recipe))).clone()
    }

    /// The fit at x, which is a point of the `problem` that the recipe gave.
    pub fn fitted(&self, recipe: &Recipe, problem: &Problem, x: &[f64]) -> Fitted {
        let y = problem.hull.as_ref().map_or_else(|| x.to_vec(), |atoms| hull::combine(atoms, x));
        let mut intercept = match problem.model() {
            Some(f) if recipe.intercept => match f.loss {
                Loss::Squared => f.fit::<Double>(&f.a.times(&y), 0.0).intercept,
                _ => Double::of(f.fit(&approx(&f.a.times::<Double>(&y)), 0.0).intercept),
            },
            _ => Double::zero(),
        };
        let mut coefficients = y;
        if recipe.standardize {
            let columns = self.columns();
            for (j, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient = if columns.varies(j) { *coefficient / columns.deviations[j] } else { 0.0 };
                intercept = intercept - columns.means[j] * Double::of(*coefficient);
            }
        }
        Fitted { coefficients, intercept: (recipe.intercept || recipe.standardize).then(|| intercept.approx() + 0.0) }
    }
}

/// ½‖Ax − b‖².
pub fn squares(features: Arc<Sparse>, targets: &[f64]) -> Model {
    Model::new(Loss::Squared, Design::new(features, None), targets.iter().map(|b| -b).collect())
}

/// A sum of squares with Q = AᵀA, which is formed at once only where it is no larger than A, or tiny.
pub fn as_quadratic(definition: Model) -> Function {
    let (rows, intercept) = (definition.a.rows(), definition.signs.is_some());
    let ((m, n), stored, targets) = (rows.shape(), rows.values().len(), definition.b.iter().map(|b| -b));
    // The best intercept centres the features and the targets, which would fill a sparse A.
    let (features, targets): (_, Vec<f64>) = match intercept {
        true if m * n > (4 * stored).max(1 << 20) => return Function::Model(definition),
        true => {
            let mean = Double::total(targets.clone().map(Double::of)) / Double::of(m as f64);
            let centred = targets.map(|b| (Double::of(b) - mean).approx()).collect();
            (Design::new(Columns::of(rows).centred(rows), None), centred)
        }
        false => (definition.a.clone(), targets.collect()),
    };
    let c = combine_rows(features.rows(), &targets).into_iter().map(|v| -v).collect();
    let gram = Symmetric::gram(features);
    let (mut magnitude, square) = (gram.magnitude(), dot(&targets, &targets));
    magnitude.terms += 2 * usize::from(intercept);
    let q = if n * n <= stored.max(1 << 16) { Symmetric::Dense(gram.to_dense()) } else { gram };
    // By Cauchy–Schwarz the terms of an entry of Aᵀb sum to at most this.
    let (formed, definition) = (Some((magnitude.largest * square).sqrt()), Some(definition.into()));
    Quadratic { constant: square / 2.0, formed, definition, ..Quadratic::with_magnitude(q, c, magnitude) }.into()
}

/// The mean of ln(1 + exp(−bᵢ·aᵢᵀx)), for labels bᵢ = ±1.
pub fn logistic(features: Arc<Sparse>, labels: &[f64]) -> Model {
    let a = Design::new(features, Some(labels.iter().map(|b| -b).collect()));
    Model { divisor: labels.len() as f64, ..Model::new(Loss::Softplus, a, vec![0.0; labels.len()]) }
}
