//! A Rust user's method with a promise, and step rule with a guarantee: true ones certify M, and false ones are caught.

use awaystep::ndarray::Array2;
use awaystep::{
    Algorithm, Check, Direction, Domain, Evidence, Guarantee, Line, LineSearch, Method, Next, Options, Outcome,
    Problem, Promise, Start, State, StepRule, Verdict,
};

const N: usize = 9;

/// Numbers in [−½, ½), from a linear congruential generator.
fn draws(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64 - 0.5
    }
}

/// A quadratic on the simplex, whose Q is AᵀA + `shift`·I.
fn quadratic(seed: u64, shift: f64) -> Problem {
    let mut draw = draws(seed);
    let a = Array2::from_shape_fn((N, N), |_| draw());
    Problem::quadratic(a.t().dot(&a) + Array2::<f64>::eye(N) * shift, (0..N).map(|_| 4.0 * draw()).collect()).unwrap()
}

fn domains() -> [Domain; 6] {
    [
        Domain::Simplex,
        Domain::L1Ball { radius: 1.0 },
        Domain::Cube { radius: 0.7 },
        Domain::SimplexProduct { blocks: 3 },
        Domain::Birkhoff,
        Domain::KSparse { k: 3, radius: 0.5 },
    ]
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn pair(x: &impl State) -> Direction {
    Direction::Pair { from: x.away(), to: x.toward() }
}

/// Pairwise steps. At iteration `at` it makes the move `odd` instead.
#[derive(Clone)]
struct Pairwise {
    promise: Promise,
    at: u64,
    odd: Next,
}

const PAIRWISE: Pairwise = Pairwise { promise: Promise::FrankWolfe, at: u64::MAX, odd: Next::Stop };

impl Algorithm for Pairwise {
    fn next(&mut self, x: &impl State) -> Next {
        if x.iteration() == self.at { self.odd.clone() } else { Next::Step(pair(x)) }
    }

    fn promise(&self) -> Option<Promise> {
        Some(self.promise)
    }
}

#[test]
fn a_copy_of_pairwise_steps_gets_the_built_in_m_certified() {
    let mut total = 0;
    for (domain, seed) in domains().into_iter().flat_map(|domain| (0..30).map(move |seed| (domain, seed))) {
        // One problem in five is not convex.
        let problem = quadratic(seed, if seed % 5 == 4 { -0.3 } else { 0.5 }).on(domain).unwrap();
        let options = options(|it| {
            (it.method, it.seed) = (Method::Pairwise, seed);
            it.start = [Start::Barycenter, Start::Vertex, Start::Random][seed as usize % 3];
            it.step = [StepRule::Short, StepRule::Exact, StepRule::Armijo, StepRule::Adaptive][seed as usize % 4];
        });
        let (ours, theirs) = (problem.check(&options).unwrap(), problem.check_method(PAIRWISE, &options).unwrap());
        let context = format!("{domain:?}, seed {seed}: {:?}", theirs.reason);
        assert_eq!((theirs.evidence, theirs.identified_at), (ours.evidence, ours.identified_at), "{context}");
        // Without convexity the face of x* cannot always be proved, whichever method found it.
        assert!(theirs.evidence == Evidence::Certified || (seed % 5 == 4 && ours.face_size.is_none()), "{context}");
        total += theirs.identified_at.unwrap();
    }
    assert!(total > 1000, "{total}");
}

#[test]
fn a_verdict_on_a_promised_method_says_as_declared() {
    let outcome = quadratic(0, 0.5).check_method(PAIRWISE, &Options::default()).unwrap();
    let drift = outcome.finding(Check::MultiplierDrift).unwrap();
    assert!(drift.verdict == Verdict::Holds && drift.note.ends_with("the method as declared"), "{drift:?}");
    // The promise does not say that the steps are the paper's.
    assert_eq!(outcome.finding(Check::EntryBound).unwrap().verdict, Verdict::NotApplicable);
}

/// Short pairwise steps that are handed over as points, so that the method keeps its own weights. At iteration `at`
/// it also mixes in a little of the vertex `stranger`.
#[derive(Clone, Default)]
struct ByPoints {
    atoms: Vec<(Vec<f64>, f64)>,
    at: Option<u64>,
    stranger: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Algorithm for ByPoints {
    fn next(&mut self, x: &impl State) -> Next {
        if x.iteration() == 0 {
            self.atoms = x.atoms_in_use().into_iter().map(|(atom, weight)| (x.atom(atom).unwrap(), weight)).collect();
        }
        let (gradient, toward) = (x.gradient(), x.atom(x.toward()).unwrap());
        let cost = |place: &usize| dot(&gradient, &self.atoms[*place].0);
        let away = (0..self.atoms.len()).max_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
        let d: Vec<f64> = toward.iter().zip(&self.atoms[away].0).map(|(to, from)| to - from).collect();
        let alpha = (-dot(&gradient, &d) / (x.lipschitz() * dot(&d, &d))).max(0.0).min(self.atoms[away].1);
        self.atoms[away].1 -= alpha;
        match self.atoms.iter_mut().find(|atom| atom.0 == toward) {
            Some(atom) => atom.1 += alpha,
            None => self.atoms.push((toward, alpha)),
        }
        self.atoms.retain(|atom| atom.1 > 0.0);
        if self.at == Some(x.iteration()) {
            self.atoms.push((self.stranger.clone(), 1e-6));
        }
        let total: f64 = self.atoms.iter().map(|atom| atom.1).sum();
        let entry = |i: usize| self.atoms.iter().map(|(vertex, weight)| weight * vertex[i]).sum::<f64>() / total;
        Next::Point((0..N).map(entry).collect())
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::FrankWolfe)
    }
}

fn assert_caught(outcome: &Outcome, step: u64, why: &str) {
    let reason = outcome.reason.as_deref().unwrap_or_default();
    assert!(reason.contains(&format!("step {step} ")) && reason.contains(why), "{reason}");
    assert_ne!(outcome.evidence, Evidence::Certified);
}

#[test]
fn moves_to_points_are_tested_on_every_polytope() {
    for (domain, seed) in domains().into_iter().flat_map(|domain| (0..15).map(move |seed| (domain, seed))) {
        let problem = quadratic(seed, 0.5).on(domain).unwrap();
        let options = options(|it| (it.start, it.seed) = (Start::Vertex, seed));
        let kept = problem.check_method(ByPoints::default(), &options).unwrap();
        assert_eq!(kept.evidence, Evidence::Certified, "{domain:?}, seed {seed}: {:?}", kept.reason);

        // The vertex with the greatest cᵀv is mixed in at iteration M. Unless it lies on the face of x*, M rises.
        let mut draw = draws(seed);
        (0..N * N).for_each(|_| _ = draw());
        let uphill = Problem::quadratic(Array2::zeros((N, N)), (0..N).map(|_| -draw()).collect()).unwrap();
        let at = kept.identified_at.unwrap();
        let cheat = ByPoints { at: Some(at), stranger: uphill.on(domain).unwrap().solve().x, ..ByPoints::default() };
        let broken = problem.check_method(cheat, &options).unwrap();
        if broken.identified_at != Some(at) {
            assert_caught(&broken, at, "the method's promise");
        } else {
            assert!(matches!(domain, Domain::Birkhoff | Domain::SimplexProduct { .. }), "{domain:?}, seed {seed}");
        }
    }
}

/// ½‖x − p‖² for p = (0.6, 0.5, 0.3, −0.3), from the last vertex. Its solution is (7, 5.5, 2.5, 0)/15.
fn from_last_vertex(method: impl Algorithm + Clone, step: StepRule) -> Outcome {
    let problem = Problem::quadratic(Array2::eye(4), vec![-0.6, -0.5, -0.3, 0.3]).unwrap();
    let options = options(|it| (it.x0, it.step, it.max_iterations) = (Some(vec![0.0, 0.0, 0.0, 1.0]), step, 5_000));
    problem.check_method(method, &options).unwrap()
}

#[test]
fn each_way_to_break_a_promise_is_caught_at_its_step() {
    use Promise::*;
    assert_eq!(from_last_vertex(PAIRWISE, StepRule::Short).evidence, Evidence::Certified);
    // x₁ = (0.95, 0, 0, 0.05), where the toward vertex is atom 1, and atom 2 is a worse vertex that also lowers f.
    let other_vertex = "adds a vertex other than the toward vertex";
    for (promise, odd, why) in [
        (FrankWolfe, Next::Step(Direction::Toward(2)), other_vertex),
        (FrankWolfe, Next::Step(Direction::Pair { from: 0, to: 2 }), other_vertex),
        (FrankWolfe, Next::Correct(2), other_vertex),
        (FrankWolfe, Next::Point(vec![0.5, 0.4, 0.1, 0.0]), other_vertex),
        (FrankWolfe, Next::Point(vec![0.5, 0.5 - 1e-15, 1e-15, 0.0]), other_vertex),
        (FrankWolfe, Next::Project(1.0), other_vertex),
        (FrankWolfe, Next::Point(vec![0.5, 0.0, 0.0, 0.5]), "raises f"),
        (FrankWolfe, Next::Point(vec![0.95 - 1e-5, 0.0, 0.0, 0.05 + 1e-5]), "raises f"),
        (SteepSteps, Next::Point(vec![0.6, 0.4, 0.0, 0.0]), "not a step with a slope of at least the gap"),
    ] {
        assert_caught(&from_last_vertex(Pairwise { promise, at: 1, odd }, StepRule::Short), 1, why);
    }
    let unprojected = Pairwise { promise: ProjectedGradient, ..PAIRWISE };
    assert_caught(&from_last_vertex(unprojected, StepRule::Short), 0, "not a projected step");
}

#[test]
fn a_promise_that_is_broken_after_the_certificate_withdraws_it() {
    let honest = from_last_vertex(PAIRWISE, StepRule::Short);
    let at = honest.iterations - 1;
    let cut = Pairwise { at, ..PAIRWISE };
    assert_eq!(from_last_vertex(cut, StepRule::Short).evidence, Evidence::Certified);
    let relapse = Pairwise { at, odd: Next::Point(vec![0.5, 0.3, 0.2, 0.0]), ..PAIRWISE };
    assert_caught(&from_last_vertex(relapse, StepRule::Short), at, "raises f");
}

#[test]
fn open_loop_steps_need_the_stronger_promise() {
    let weak = from_last_vertex(PAIRWISE, StepRule::OpenLoop);
    assert!(weak.evidence != Evidence::Certified && weak.reason.as_ref().unwrap().contains("open-loop"), "{weak:?}");
    let strong = from_last_vertex(Pairwise { promise: Promise::SteepSteps, ..PAIRWISE }, StepRule::OpenLoop);
    assert_eq!((strong.evidence, strong.radius_entered_at), (Evidence::Certified, None), "{:?}", strong.reason);
}

/// `share` times the short step, or the cap if that is less.
#[derive(Clone)]
struct Scaled {
    share: f64,
    guarantee: Option<Guarantee>,
}

impl LineSearch for Scaled {
    fn length(&mut self, line: &Line) -> f64 {
        let short = line.slope / (line.lipschitz * line.squared_norm);
        let alpha = line.cap.min(self.share * short);
        // The descent lemma, and the norm of the direction that the rule is shown.
        assert!(line.decrease(alpha) >= alpha * line.slope * (1.0 - alpha / short / 2.0) - 1e-12);
        assert!((dot(&line.direction, &line.direction) - line.squared_norm).abs() < 1e-12);
        if self.share < 0.0 { 2.0 * line.cap } else { alpha }
    }

    fn guarantee(&self) -> Option<Guarantee> {
        self.guarantee
    }
}

fn scaled(share: f64, factor: f64) -> Scaled {
    Scaled { share, guarantee: Some(Guarantee { factor, rho: 0.5 }) }
}

#[test]
fn a_step_rule_with_a_true_guarantee_gets_the_papers_checks() {
    for (domain, seed) in domains().into_iter().flat_map(|domain| (0..5).map(move |seed| (domain, seed))) {
        let (problem, options) = (quadratic(seed, 0.5).on(domain).unwrap(), Options::default());
        let (ours, theirs) =
            (problem.check(&options).unwrap(), problem.check_step_rule(scaled(1.0, 1.0), &options).unwrap());
        assert_eq!((theirs.evidence, theirs.identified_at), (Evidence::Certified, ours.identified_at));
        let halved = problem.check_step_rule(scaled(0.5, 2.0), &options).unwrap();
        let bound = halved.finding(Check::EntryBound).unwrap();
        assert!(bound.verdict == Verdict::Holds && bound.note.ends_with("the step rule as declared"), "{bound:?}");
        assert_eq!(halved.lipschitz, 2.0 * ours.lipschitz);

        let silent = problem.check_step_rule(Scaled { share: 1.0, guarantee: None }, &options).unwrap();
        assert_eq!((silent.evidence, silent.identified_at), (Evidence::Observed, ours.identified_at));
        assert_eq!(silent.finding(Check::EntryBound).unwrap().verdict, Verdict::NotApplicable);
    }
}

#[test]
fn a_false_guarantee_violates_the_step_rule() {
    // ½‖x − p‖² has the curvature L along every line, so twice the short step gains nothing.
    let problem = Problem::quadratic(Array2::eye(3), vec![-0.5, -0.3, -0.2]).unwrap();
    let from_vertex = options(|it| (it.x0, it.max_iterations) = (Some(vec![1.0, 0.0, 0.0]), 1_000));
    for (share, why) in [(0.99, "short of alpha_bar"), (1.9, "lowers f by")] {
        let outcome = problem.check_step_rule(scaled(share, 1.0), &from_vertex).unwrap();
        assert_caught(&outcome, 0, why);
        assert_eq!(outcome.finding(Check::StepRule).unwrap().verdict, Verdict::Violated);
        assert_eq!(outcome.finding(Check::EntryBound).unwrap().verdict, Verdict::NotApplicable);
    }
    let error = |rule, options: &Options| problem.check_step_rule(rule, options).unwrap_err().to_string();
    assert!(error(scaled(1.0, 0.5), &from_vertex).contains("`factor`"));
    assert!(error(scaled(1.0, f64::NAN), &from_vertex).contains("`factor`"));
    assert!(error(scaled(-1.0, 1.0), &from_vertex).contains("from iterate 0"));
    assert!(error(scaled(1.0, 1.0), &options(|it| it.method = Method::ProjectedGradient)).contains("`method`"));
}
