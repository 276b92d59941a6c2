//! The decision that M is final. "When M is final" in `docs/theory/certificates.md` states and proves the propositions.
//!
//! All of them argue by induction. While the iterate is on the face and h = f − f(x*) is small, every vertex off the
//! face has a positive multiplier, so the next step adds none. And h stays small, by the [`Trend`] of the steps.

use crate::solver::step::open_loop;

/// What is known of all the steps that a run will ever take. Under either trend, a step from the face stays on it as
/// long as the multipliers are near their limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trend {
    /// No step raises f.
    Descent,
    /// Step k has a slope of at least the gap, and a length of at most ℓ/(k + ℓ), for this ℓ.
    OpenLoop(f64),
}

/// What is proved of a run before it starts.
#[derive(Clone, Copy, Debug)]
pub struct Premises {
    pub trend: Option<Trend>,
    /// u·r*²/2, if h ≥ u·distance²/2 on the whole face for some u > 0. A point of the face below it is inside r*.
    pub trapping_level: Option<f64>,
    pub convex: Option<Convex>,
    pub concordant: Option<Concordant>,
    /// For an f that is only curved along a face of bounds and rows: the same constants, with L²/μ_F in place of L.
    pub curved: Option<Convex>,
}

/// For a self-concordant f: no step leaves the face from a point with a lower h, whose multipliers have no more noise.
#[derive(Clone, Copy, Debug)]
pub struct Concordant {
    pub level: f64,
    pub noise: f64,
}

/// The constants of an f that is proved convex.
#[derive(Clone, Copy, Debug)]
pub struct Convex {
    /// A lower bound on δ. With rows, D times the face's margin may stand for it.
    pub delta: f64,
    /// An upper bound on L·D²/2, for the L of f itself and never a step rule's.
    pub lipschitz: f64,
}

/// What is measured of the iterate x_k.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub k: u64,
    /// Whether no step so far has broken the trend, or contradicted a declared constant.
    pub is_run_valid: bool,
    /// Whether J_k is empty.
    pub is_on_face: bool,
    /// Whether x_k is inside r*, with room for the rounding of the multipliers.
    pub is_inside_radius: bool,
    /// An upper bound on h_k.
    pub excess: f64,
    /// The gap as computed, and a bound on the rounding error of that and of any multiplier.
    pub gap: f64,
    pub noise: f64,
}

/// What is proved of all iterates from x_k on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certificate {
    /// They lie on the face and inside r*, so M and k_r are final.
    Confined,
    /// They lie on the face, so M is final.
    OnFace,
}

/// The strongest certificate that holds at x_k.
#[inline]
pub fn certify(premises: &Premises, x: &Position) -> Option<Certificate> {
    let trend = premises.trend?;
    if !(x.is_run_valid && x.is_on_face) {
        return None;
    }
    // With curvature on the face: no step raises f, and h_k < u·r*²/2.
    if trend == Trend::Descent && x.is_inside_radius && premises.trapping_level.is_some_and(|level| x.excess < level) {
        return Some(Certificate::Confined);
    }
    // With convexity alone: ω(h) < δ for the greatest h that any later iterate can have. With no L, w(h) < λ*.
    let h = greatest_excess(premises, x)?;
    let keeps_face = |f: Convex| omega(h, f.lipschitz) + 4.0 * x.noise < f.delta;
    let by_convexity = premises.convex.is_some_and(keeps_face);
    let by_concordance = premises.concordant.is_some_and(|f| h < f.level && x.noise <= f.noise);
    let by_curvature = trend == Trend::Descent && premises.curved.is_some_and(keeps_face);
    (by_convexity || by_concordance || by_curvature).then_some(Certificate::OnFace)
}

/// Whether the support stays that of x* from x_k on, in a run whose M is certified and at most k. It does if h stays
/// below the `level` μ_F·c²/2.
#[inline]
pub fn keeps_support(premises: &Premises, x: &Position, level: f64) -> bool {
    x.is_run_valid && x.is_on_face && greatest_excess(premises, x).is_some_and(|excess| excess < level)
}

/// The greatest h that x_k or any later iterate can have.
#[inline]
fn greatest_excess(premises: &Premises, x: &Position) -> Option<f64> {
    // The gap bounds h only where f is convex.
    let is_convex = premises.convex.is_some() || premises.concordant.is_some();
    let excess = if is_convex { x.excess.min(x.gap + x.noise).max(0.0) } else { x.excess };
    match premises.trend? {
        Trend::Descent => Some(excess),
        // The last factor allows for a step that is lengthened by rounding to reach its cap.
        Trend::OpenLoop(offset) => {
            Some(excess.max(premises.convex?.lipschitz * open_loop::nominal::<f64>(x.k, offset) * (1.0 + 1e-6)))
        }
    }
}

/// ω(h): for a convex f, no multiplier lies further than this below its limit.
#[inline]
fn omega(h: f64, lipschitz: f64) -> f64 {
    if h <= lipschitz { 2.0 * (lipschitz * h).sqrt() } else { h + lipschitz }
}

impl Premises {
    /// Whether some iterate could get [`Certificate::Confined`].
    pub fn can_confine(&self) -> bool {
        self.trend == Some(Trend::Descent) && self.trapping_level.is_some_and(|level| level > 0.0)
    }

    /// Whether some iterate could get [`Certificate::OnFace`].
    pub fn can_use_convexity(&self) -> bool {
        (self.trend.is_some() && self.convex.is_some())
            || (self.trend == Some(Trend::Descent) && (self.concordant.is_some() || self.curved.is_some()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CURVED: Premises = Premises {
        trend: Some(Trend::Descent),
        trapping_level: Some(1e-3),
        convex: None,
        concordant: None,
        curved: None,
    };
    /// ω(h) < δ just when h < δ²/(4L) = 1/64.
    const CONVEX: Premises =
        Premises { trapping_level: None, convex: Some(Convex { delta: 0.5, lipschitz: 4.0 }), ..CURVED };
    const NEAR: Position = Position {
        k: 10,
        is_run_valid: true,
        is_on_face: true,
        is_inside_radius: true,
        excess: 9e-4,
        gap: 1.0,
        noise: 0.0,
    };

    #[test]
    fn curvature_confines_a_run_only_with_each_premise() {
        assert_eq!(certify(&CURVED, &NEAR), Some(Certificate::Confined));
        for premises in [
            Premises { trend: None, ..CURVED },
            Premises { trend: Some(Trend::OpenLoop(2.0)), ..CURVED },
            Premises { trapping_level: None, ..CURVED },
        ] {
            assert_eq!(certify(&premises, &NEAR), None, "{premises:?}");
            assert!(!premises.can_confine());
        }
        for x in [
            Position { is_run_valid: false, ..NEAR },
            Position { is_on_face: false, ..NEAR },
            Position { is_inside_radius: false, ..NEAR },
            Position { excess: 1e-3, ..NEAR },
            Position { excess: f64::NAN, ..NEAR },
            // The gap bounds h only where f is convex.
            Position { excess: 1.0, gap: 0.0, ..NEAR },
        ] {
            assert_eq!(certify(&CURVED, &x), None, "{x:?}");
        }
    }

    #[test]
    fn convexity_certifies_m_only_with_each_premise() {
        let x = Position { is_inside_radius: false, excess: 0.0156, ..NEAR };
        assert_eq!(certify(&CONVEX, &x), Some(Certificate::OnFace));
        assert_eq!(certify(&CONVEX, &Position { excess: 1.0, gap: 0.0156, ..x }), Some(Certificate::OnFace));
        for premises in [Premises { trend: None, ..CONVEX }, Premises { convex: None, ..CONVEX }] {
            assert_eq!(certify(&premises, &x), None, "{premises:?}");
            assert!(!premises.can_use_convexity());
        }
        for x in [
            Position { is_run_valid: false, ..x },
            Position { is_on_face: false, ..x },
            Position { excess: 1.0 / 64.0, ..x },
            Position { excess: 0.0, noise: 0.125, ..x },
        ] {
            assert_eq!(certify(&CONVEX, &x), None, "{x:?}");
        }
    }

    #[test]
    fn curvature_on_a_face_of_rows_certifies_m_only_for_a_descent_and_never_by_the_gap() {
        let (premises, x) =
            (Premises { curved: CONVEX.convex, convex: None, ..CONVEX }, Position { excess: 0.0156, ..NEAR });
        assert_eq!(certify(&premises, &x), Some(Certificate::OnFace));
        assert_eq!(certify(&premises, &Position { excess: 1.0 / 64.0, gap: 0.0, ..x }), None);
        assert_eq!(certify(&Premises { trend: Some(Trend::OpenLoop(2.0)), ..premises }, &x), None);
    }

    #[test]
    fn self_concordance_certifies_m_only_with_each_premise() {
        let concordant = Some(Concordant { level: 1e-3, noise: 1e-9 });
        let premises = Premises { trapping_level: None, concordant, ..CURVED };
        assert_eq!(certify(&premises, &NEAR), Some(Certificate::OnFace));
        assert_eq!(certify(&premises, &Position { excess: 1.0, gap: 9e-4, ..NEAR }), Some(Certificate::OnFace));
        for trend in [None, Some(Trend::OpenLoop(2.0))] {
            let premises = Premises { trend, ..premises };
            assert!(certify(&premises, &Position { k: u64::MAX, ..NEAR }).is_none() && !premises.can_use_convexity());
        }
        for x in [
            Position { is_run_valid: false, ..NEAR },
            Position { is_on_face: false, ..NEAR },
            Position { excess: 1e-3, ..NEAR },
            Position { noise: 2e-9, ..NEAR },
        ] {
            assert_eq!(certify(&premises, &x), None, "{x:?}");
        }
    }

    #[test]
    fn the_support_is_kept_only_where_no_later_h_can_reach_its_level() {
        let keeps = |premises: Premises, x: Position| keeps_support(&premises, &x, 1e-3);
        assert!(keeps(CURVED, NEAR) && keeps(CONVEX, Position { excess: 1.0, gap: 9e-4, ..NEAR }));
        for x in [
            Position { excess: 1e-3, ..NEAR },
            Position { excess: 1.0, gap: 0.0, ..NEAR },
            Position { is_on_face: false, ..NEAR },
            Position { is_run_valid: false, ..NEAR },
        ] {
            assert!(!keeps(CURVED, x), "{x:?}");
        }
        assert!(!keeps(Premises { trend: None, ..CURVED }, NEAR));
        // L·ℓ/(k + ℓ) < 10⁻³ just when k > 7,998.
        let open_loop = Premises { trend: Some(Trend::OpenLoop(2.0)), ..CONVEX };
        assert_eq!([7_998, 7_999].map(|k| keeps(open_loop, Position { k, ..NEAR })), [false, true]);
    }

    #[test]
    fn above_l_omega_is_h_plus_l() {
        let premises = Premises { convex: Some(Convex { delta: 5.0, lipschitz: 1.0 }), ..CONVEX };
        let at = |excess| certify(&premises, &Position { excess, gap: 9.0, ..NEAR });
        assert_eq!((at(3.99), at(4.0)), (Some(Certificate::OnFace), None));
    }

    #[test]
    fn open_loop_steps_must_first_become_short() {
        // L·ℓ/(k + ℓ) < 1/64 just when k > 510.
        let premises = Premises { trend: Some(Trend::OpenLoop(2.0)), trapping_level: Some(1.0), ..CONVEX };
        let at = |k, excess| certify(&premises, &Position { k, excess, ..NEAR });
        assert_eq!([at(510, 0.0), at(511, 0.0), at(511, 0.02)], [None, Some(Certificate::OnFace), None]);
    }
}
