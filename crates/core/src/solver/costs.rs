//! The calls that a run would make if f and the polytope were black boxes.

/// Counts of calls. Calls that only measure the run are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Costs {
    /// Evaluations of f or ∇f at a point, and products with the Hessian. A cheap update of ∇f counts as one.
    pub gradients: u64,
    /// Searches for the best vertex, and projections.
    pub searches: u64,
    pub projections: u64,
}

impl Costs {
    pub fn of_gradients(gradients: u64) -> Self {
        Self { gradients, ..Self::default() }
    }

    pub fn oracle_calls(self) -> u64 {
        self.searches + self.projections
    }
}

impl std::ops::Add for Costs {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            gradients: self.gradients + other.gradients,
            searches: self.searches + other.searches,
            projections: self.projections + other.projections,
        }
    }
}
