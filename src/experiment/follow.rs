//! The log of a run, which is played back as a method.

use std::cell::OnceCell;
use std::path::PathBuf;

use super::grid::Run;
use super::logged::LoggedMethod;
use super::spec::Spec;
use crate::input::iterates::{self, Rows};
use crate::input::labels::{self, Matching};
use crate::linalg::argmin;
use crate::polytope::SLACK;
use crate::problem::Problem;
use crate::solver::algorithm::{Algorithm, Next, State};

/// One log, with all that its rows are tested against.
pub struct Log<'a> {
    problem: &'a Problem,
    method: &'a LoggedMethod,
    /// Its path as the spec has it, which messages use, and where the file is.
    written: String,
    path: PathBuf,
    names: Option<&'a Vec<String>>,
    x0: Vec<f64>,
    /// The first thing that was found wrong with it.
    fault: OnceCell<String>,
}

/// A log, from its second row on.
pub struct Playback<'a> {
    log: &'a Log<'a>,
    rows: Option<(Rows, Matching)>,
    count: usize,
}

impl<'a> Log<'a> {
    /// The log of a run, or why it cannot even be begun. Such a log should not cost a search for x*.
    pub fn new(
        spec: &'a Spec,
        run: Run,
        method: &'a LoggedMethod,
        problem: &'a Problem,
        x0: Vec<f64>,
    ) -> Result<Self, String> {
        let ((written, path), names) = (method.log(&spec.instance_name(run)), spec.data(run.point).names.as_ref());
        let log = Self { problem, method, written, path, names, x0, fault: OnceCell::new() };
        log.play();
        log.fault().map_or(Ok(log), Err)
    }

    pub fn fault(&self) -> Option<String> {
        self.fault.get().cloned()
    }

    fn open(&self) -> Result<(Rows, Matching), String> {
        if !self.path.exists() {
            let fix = "`awaystep export` writes the instances to run the method on";
            return Err(format!("{}: there is no such log for `{}`; {fix}", self.written, self.method.name));
        }
        let (rows, columns) = iterates::open(&self.path, &self.x0).map_err(|error| error.naming(&self.written))?;
        let names = self.names.filter(|_| self.problem.hull.is_none()).map(std::slice::from_ref).unwrap_or_default();
        let matching = columns.map_or(Ok(Matching::InOrder), |columns| labels::matching(&columns, names));
        Ok((rows, matching.map_err(|why| format!("{}: in the header, {why}", self.written))?))
    }

    pub fn play(&self) -> Playback<'_> {
        let mut playback = Playback { log: self, rows: self.noting(self.open()), count: 0 };
        if playback.row().is_none() {
            self.noting::<()>(Err(format!("{}: it has no row; log x0 and each iterate after it", self.written)));
        }
        playback
    }

    /// The value, or `None` with the error kept as the log's fault.
    fn noting<T>(&self, result: Result<T, String>) -> Option<T> {
        result.map_err(|why| self.fault.set(why)).ok()
    }

    /// The iterate that a row stands for. Rows are numbered from 1, and the first must be x₀.
    fn admit(&self, row: &[f64], number: usize) -> Result<Vec<f64>, String> {
        let (Problem { polytope, bounds, .. }, x0, zero_below) = (self.problem, &self.x0, self.method.zero_below);
        let off = |j: usize| if row[j].is_nan() { f64::INFINITY } else { (row[j] - x0[j]).abs() };
        if let Some(j) = argmin(0..x0.len(), |j| -off(j)).filter(|&j| number == 1 && off(j) > SLACK * bounds.radius) {
            let fix = "start from x0.npy, and log it first, with all its digits";
            return Err(format!("it is not x0: entry {} is {}, and x0 has {}; {fix}", j + 1, row[j], x0[j]));
        }
        polytope.iterate_near(row, zero_below)
    }
}

impl Playback<'_> {
    fn row(&mut self) -> Option<Vec<f64>> {
        let (Log { written, x0, .. }, (rows, matching)) = (self.log, self.rows.as_mut()?);
        let mut row = self.log.noting(rows.next()?.map_err(|why| format!("{written}{why}")))?;
        self.count += 1;
        let admitted = if row.len() == x0.len() {
            matching.arrange(&mut row);
            self.log.admit(&row, self.count)
        } else {
            Err(format!(
                "it has {} numbers, and the problem has {} variables; write one iterate a row",
                row.len(),
                x0.len()
            ))
        };
        self.log.noting(admitted.map_err(|why| format!("{written}: row {}: {why}", self.count)))
    }
}

impl Algorithm for Playback<'_> {
    fn next(&mut self, _: &impl State) -> Next {
        self.log.fault.get().is_none().then(|| self.row()).flatten().map_or(Next::Stop, Next::Point)
    }
}
