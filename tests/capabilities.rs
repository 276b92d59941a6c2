//! What the proofs give to objectives and polytopes, through public items alone. Each expected face comes from a list
//! of all the vertices, and each M from the iterates themselves.

use awaystep::ndarray::{Array1, Array2};
use awaystep::{Domain, Evidence, Face, Method, Objective, Options, Polytope, Problem, Start, Verdict};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// {1 ≥ y₁ ≥ … ≥ yₙ ≥ 0}, the set of isotonic regression. Vertex k has k leading ones.
#[derive(Clone, Copy)]
struct Ordered(usize);

impl Ordered {
    fn vertex(self, k: usize) -> Vec<f64> {
        (0..self.0).map(|i| f64::from(i < k)).collect()
    }

    fn vertices(self) -> Vec<Vec<f64>> {
        (0..=self.0).map(|k| self.vertex(k)).collect()
    }
}

impl Polytope for Ordered {
    fn dimension(&self) -> usize {
        self.0
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        self.vertices().into_iter().min_by(|a, b| dot(a, gradient).total_cmp(&dot(b, gradient))).unwrap()
    }

    fn takes_any_direction(&self) -> bool {
        true
    }

    fn squared_diameter(&self) -> f64 {
        self.0 as f64
    }

    /// Vertex k has the weight yₖ − yₖ₊₁. The directions all lead from the first vertex, so they share coordinates.
    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let levels = [&[1.0], point, &[0.0]].concat();
        let (on, off): (Vec<usize>, Vec<usize>) =
            (0..=self.0).partition(|&k| levels[k] - levels[k + 1] > 2.0 * tolerance);
        let cost = |k: usize| dot(&self.vertex(k), gradient);
        let delta = off.iter().map(|&k| cost(k) - cost(on[0])).fold(f64::INFINITY, f64::min);
        let directions = on[1..].iter().map(|&k| (on[0]..k).map(|i| (i, 1.0)).collect()).collect();
        let mut face = Face::new(self.vertex(on[0]), directions, delta);
        face.vertices = Some(on.len() as f64);
        Some(face)
    }
}

/// Σ cosh(yᵢ − pᵢ) + gᵀy, whose gradient at p is g. On the unit cube its curvature is between 1 and cosh 1.
struct Catenary {
    p: Vec<f64>,
    g: Vec<f64>,
}

impl Objective for Catenary {
    fn dimension(&self) -> usize {
        self.p.len()
    }

    fn value(&self, y: &[f64]) -> f64 {
        y.iter().zip(&self.p).map(|(y, p)| (y - p).cosh()).sum::<f64>() + dot(&self.g, y)
    }

    fn gradient(&self, y: &[f64], out: &mut [f64]) {
        (0..y.len()).for_each(|i| out[i] = (y[i] - self.p[i]).sinh() + self.g[i]);
    }

    fn lipschitz(&self) -> f64 {
        1.6
    }

    fn strong_convexity(&self) -> Option<f64> {
        Some(1.0)
    }
}

/// The vertices with the least gᵀv, and δ.
fn exposed<'a>(vertices: &'a [Vec<f64>], g: &[f64]) -> (Vec<&'a Vec<f64>>, Option<f64>) {
    let least = vertices.iter().map(|v| dot(v, g)).fold(f64::INFINITY, f64::min);
    let delta = vertices.iter().map(|v| dot(v, g) - least).filter(|excess| *excess > 0.0).reduce(f64::min);
    (vertices.iter().filter(|v| dot(v, g) == least).collect(), delta)
}

/// The run has a certified M, with the face that the integer gradient g exposes. The iterate before M is off that face,
/// and the iterates from M on are on it.
fn assert_certified(problem: &Problem, options: &Options, vertices: &[Vec<f64>], g: &[f64], case: &str) -> u64 {
    let (outcome, (face, delta)) = (problem.check(options).unwrap(), exposed(vertices, g));
    assert_eq!(outcome.evidence, Evidence::Certified, "{case}: {:?}", outcome.reason);
    assert_eq!(outcome.face_size, Some(face.len() as f64), "{case}");
    assert!((outcome.delta_min.unwrap_or(0.0) - delta.unwrap_or(0.0)).abs() < 1e-9, "{case}: {:?}", outcome.delta_min);
    assert!(outcome.findings.iter().all(|(_, finding)| finding.verdict != Verdict::Violated), "{case}: {outcome:?}");
    let m = outcome.identified_at.unwrap();
    for k in m.saturating_sub(1)..m + 3 {
        let mut cut_off = options.clone();
        (cut_off.max_iterations, cut_off.checks) = (k, Vec::new());
        let excess = dot(&problem.check(&cut_off).unwrap().x, g) - dot(face[0], g);
        assert_eq!(excess > 1e-13, k < m, "{case}: the multipliers add {excess:e} at k = {k}, and M is {m}");
    }
    m
}

fn options(method: Method, seed: u64) -> Options {
    let mut options = Options::default();
    (options.method, options.start, options.seed, options.tolerance) = (method, Start::Random, seed, 1e-4);
    options
}

#[test]
fn a_new_objective_on_a_new_polytope_gets_a_certified_m() {
    // g makes the vertices 1, 3 and 4 the best, and p is a mix of those three.
    let (ordered, g) = (Ordered(6), vec![-1.0, 2.0, -2.0, 0.0, 1.0, 1.0]);
    let f = Catenary { p: vec![1.0, 0.7, 0.7, 0.3, 0.0, 0.0], g: g.clone() };
    let problem = Problem::new(f).unwrap().on_polytope(ordered).unwrap();
    for (seed, method) in (0..6).zip([Method::Away, Method::Pairwise].into_iter().cycle()) {
        assert!(
            assert_certified(&problem, &options(method, seed), &ordered.vertices(), &g, &format!("seed {seed}")) > 0
        );
    }
}

/// Solves integer quadratics around a mix of up to three of the best vertices for a gradient with many ties. Q may be
/// singular, or zero.
fn assert_ties_certified(vertices: &[Vec<f64>], on: impl Fn(Problem) -> Problem) {
    let (n, mut with_ties) = (vertices[0].len(), 0);
    for seed in 0..40 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let g: Vec<f64> = (0..n).map(|_| f64::from(rng.random_range(-1..=1))).collect();
        let (face, count) = (exposed(vertices, &g).0, rng.random_range(1..=3));
        let mixed: Vec<&Vec<f64>> = (0..count).map(|_| face[rng.random_range(0..face.len())]).collect();
        with_ties += usize::from(face.len() > count);
        // With Q = 6AᵀA, Qy* is an integer vector although y* has thirds.
        let sixfold = Array1::from_shape_fn(n, |i| mixed.iter().map(|v| v[i]).sum::<f64>() * (6 / count) as f64);
        let rank = [0, 2, n / 2, 2 * n][seed as usize % 4];
        let a = Array2::from_shape_fn((rank, n), |_| f64::from(rng.random_range(-1..=1)));
        let gram = Array2::from_shape_fn((n, n), |(i, j)| a.column(i).dot(&a.column(j)));
        let c = (0..n).map(|i| g[i] - gram.row(i).dot(&sixfold)).collect();
        let problem = on(Problem::quadratic(gram * 6.0, c).unwrap());
        let method = [Method::Away, Method::Pairwise, Method::FullyCorrective][seed as usize % 3];
        assert_certified(&problem, &options(method, seed), vertices, &g, &format!("seed {seed}"));
    }
    assert!(with_ties >= 5, "only {with_ties} problems have a tie");
}

/// All the points with entries from `values` that pass a test.
fn points(n: u32, values: &[f64], is_vertex: impl Fn(&[f64]) -> bool) -> Vec<Vec<f64>> {
    let base = values.len();
    let point = |number: usize| (0..n).map(|i| values[number / base.pow(i) % base]).collect::<Vec<_>>();
    (0..base.pow(n)).map(point).filter(|point| is_vertex(point)).collect()
}

fn have_one_each(point: &[f64], size: usize) -> bool {
    point.chunks(size).all(|block| block.iter().sum::<f64>() == 1.0)
}

#[test]
fn ties_get_a_certified_m_on_a_product_of_simplices() {
    let vertices = points(12, &[0.0, 1.0], |point| have_one_each(point, 4));
    assert_ties_certified(&vertices, |problem| problem.on(Domain::SimplexProduct { blocks: 3 }).unwrap());
}

#[test]
fn ties_get_a_certified_m_on_the_birkhoff_polytope() {
    let has_each_column = |point: &[f64]| (0..4).all(|j| point.iter().skip(j).step_by(4).sum::<f64>() == 1.0);
    let vertices = points(16, &[0.0, 1.0], |point| have_one_each(point, 4) && has_each_column(point));
    assert_ties_certified(&vertices, |problem| problem.on(Domain::Birkhoff).unwrap());
}

#[test]
fn ties_get_a_certified_m_on_the_k_sparse_polytope() {
    let vertices = points(6, &[-1.0, 0.0, 1.0], |point| dot(point, point) == 3.0);
    assert_ties_certified(&vertices, |problem| problem.on(Domain::KSparse { k: 3, radius: 1.0 }).unwrap());
}

#[test]
fn ties_get_a_certified_m_on_a_users_polytope() {
    assert_ties_certified(&Ordered(8).vertices(), |problem| problem.on_polytope(Ordered(8)).unwrap());
}
