//! A quadratic's matrix between the listed atoms of a polytope, on whose weights it is a quadratic on the simplex.
//!
//! The ℓ1 ball's atoms ±radius·eᵢ make it radius²·[[Q, −Q], [−Q, Q]], which is never written out.

use std::sync::Arc;

use crate::linalg::kernel::{Isa, Update, dispatch, dot};
use crate::linalg::symmetric::{Symmetric, row};

#[derive(Clone)]
pub struct BetweenAtoms {
    q: Arc<Symmetric>,
    /// The n of the ball, where atoms i and n + i are opposite.
    opposed: Option<usize>,
    /// ‖a‖², which is the same for all atoms.
    pub square: f64,
}

impl BetweenAtoms {
    pub fn of_simplex(q: Arc<Symmetric>) -> Self {
        Self { q, opposed: None, square: 1.0 }
    }

    pub fn of_ball(q: Arc<Symmetric>, radius: f64) -> Self {
        Self { opposed: Some(q.size()), q, square: radius * radius }
    }

    #[inline(always)]
    pub fn opposite(&self, atom: usize) -> Option<usize> {
        self.opposed.map(|n| if atom < n { atom + n } else { atom - n })
    }

    /// An atom's coordinate, and the sign that it has there.
    #[inline(always)]
    fn place(&self, atom: usize) -> (usize, f64) {
        self.opposed.filter(|n| atom >= *n).map_or((atom, 1.0), |n| (atom - n, -1.0))
    }

    #[inline]
    pub fn entry(&self, a: usize, b: usize) -> f64 {
        let ((i, own), (j, other)) = (self.place(a), self.place(b));
        if self.opposed.is_some() { own * other * self.square * self.q.entry(i, j) } else { self.q.entry(a, b) }
    }

    /// The weights, less those of their opposite atoms.
    fn folded(&self, w: &[f64]) -> Option<Vec<f64>> {
        self.opposed.map(|n| w[..n].iter().zip(&w[n..]).map(|(up, down)| up - down).collect())
    }

    /// ‖Σ wₐa‖² over `square`.
    pub fn norm(&self, w: &[f64]) -> f64 {
        let folded = self.folded(w);
        let y = folded.as_deref().unwrap_or(w);
        dot(y, y)
    }

    /// out += the matrix times w.
    pub fn add_product(&self, w: &[f64], out: &mut [f64]) {
        let Some(y) = self.folded(w) else { return self.q.add_product(w, out) };
        let (image, (up, down)) = (self.q.times(&y), out.split_at_mut(y.len()));
        for ((up, down), entry) in up.iter_mut().zip(down).zip(image) {
            (*up, *down) = (*up + self.square * entry, *down - self.square * entry);
        }
    }

    pub fn times(&self, w: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; w.len()];
        self.add_product(w, &mut out);
        out
    }

    /// Starts v += t·(an atom's column + c), and returns what is left of that to the pass.
    #[inline(always)]
    pub fn add_column<'a>(&'a self, atom: usize, t: f64, c: &'a [f64], v: &mut [f64]) -> Update<'a> {
        match (&*self.q, self.opposed) {
            (Symmetric::Dense(q), None) => Update::Sum(t, row(q, atom), c),
            _ => {
                self.add_alone(atom, t, v);
                Update::One(t, c)
            }
        }
    }

    /// The same for t times the difference of two columns.
    #[inline(always)]
    pub fn add_difference(&self, to: usize, from: usize, t: f64, v: &mut [f64]) -> Update<'_> {
        match (&*self.q, self.opposed) {
            (Symmetric::Dense(q), None) => Update::Difference(t, row(q, to), row(q, from)),
            _ => {
                self.add_alone(to, t, v);
                self.add_alone(from, -t, v);
                Update::Nothing
            }
        }
    }

    /// v += t·(an atom's column).
    fn add_alone(&self, atom: usize, t: f64, v: &mut [f64]) {
        let Some(n) = self.opposed else { return self.q.add_column(atom, t, v) };
        let ((j, sign), (up, down)) = (self.place(atom), v.split_at_mut(n));
        let t = t * sign * self.square;
        let mut add_dense = |column: &[f64]| {
            dispatch!(Isa::best(), _lanes => for ((up, down), entry) in up.iter_mut().zip(down.iter_mut()).zip(column) {
                (*up, *down) = (*up + t * entry, *down - t * entry);
            })
        };
        if let Symmetric::Dense(q) = &*self.q {
            add_dense(row(q, j));
        } else if !matches!(&*self.q, Symmetric::Gram(q) if q.with_column(j, add_dense).is_some()) {
            self.q.add_column(j, t, up);
            self.q.add_column(j, -t, down);
        }
    }

    /// The rows and columns of some atoms, ascending and with no opposite pair, unless the copy would be large.
    pub fn restrict(&self, atoms: &[usize]) -> Option<Self> {
        let Some(n) = self.opposed else { return Some(Self { q: self.q.restrict(atoms)?.into(), ..self.clone() }) };
        let (coordinates, signs): (Vec<usize>, Vec<f64>) = atoms.iter().map(|&atom| self.place(atom)).unzip();
        (atoms.len() * atoms.len() <= 512 * n).then(|| {
            let mut part = self.q.principal(&coordinates);
            part.indexed_iter_mut().for_each(|((a, b), entry)| *entry *= signs[a] * signs[b] * self.square);
            Self { q: Symmetric::Dense(part).into(), opposed: None, square: self.square }
        })
    }
}
