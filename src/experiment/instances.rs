//! The instances of a spec as NumPy files, for a method in another language.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::grid::Run;
use super::key_column::KeyColumn;
use super::keys::Section;
use super::output::Staging;
use super::spec::Spec;
use super::{AtPath, Error, FORMAT_VERSION, Result, written};
use crate::linalg::sparse::Sparse;
use crate::linalg::symmetric::{Symmetric, row};
use crate::objective::function::Function;
use crate::objective::loss::Loss;
use crate::objective::model::Model;
use crate::objective::quadratic::Quadratic;
use crate::polytope::Combination;
use crate::theory::{Author, Instance, start};

pub const INDEX: &str = "index.csv";
/// A matrix that is not stored dense is written out so up to this many entries.
const DENSE_ENTRIES: usize = 25_000_000;

/// The files of one instance, which appear together.
struct Folder<'a> {
    path: &'a Path,
    staging: Staging,
    facts: Map<String, Value>,
}

impl Folder<'_> {
    /// Version 1 of the `.npy` format: a signature, a Python dictionary padded to 64 bytes, and the values by rows.
    fn save(
        &mut self,
        name: &str,
        descr: &str,
        shape: &[usize],
        mut values: impl Iterator<Item = [u8; 8]>,
    ) -> Result<()> {
        let sides: String = shape.iter().map(|side| format!("{side},")).collect();
        let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({sides}), }}");
        let header = format!("{header:0$}\n", (header.len() + 11).next_multiple_of(64) - 11);
        let path = self.path.join(format!("{name}.npy"));
        let (_, mut file) = self.staging.create(&path)?;
        let head = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
        let written = file.write_all(&head).and_then(|()| values.try_for_each(|bytes| file.write_all(&bytes)));
        written.and_then(|()| file.flush()).at(&path, "write it")
    }

    fn array(&mut self, name: &str, shape: &[usize], values: impl IntoIterator<Item = f64>) -> Result<()> {
        self.save(name, "<f8", shape, values.into_iter().map(f64::to_le_bytes))
    }

    fn vector(&mut self, name: &str, values: &[f64]) -> Result<()> {
        self.array(name, &[values.len()], values.iter().copied())
    }

    /// Dense if it is small, and else as the three arrays of SciPy's `coo_array`.
    fn sparse(&mut self, name: &str, matrix: &Sparse) -> Result<()> {
        let ((rows, columns), count) = (matrix.shape(), [matrix.values().len()]);
        if rows * columns <= DENSE_ENTRIES {
            return self.array(
                name,
                &[rows, columns],
                (0..rows * columns).map(|at| matrix.get(at / columns, at % columns)),
            );
        }
        self.facts.insert(format!("{name}_shape"), json!([rows, columns]));
        self.save(
            &format!("{name}_rows"),
            "<i8",
            &count,
            matrix.entries().map(|entry| i64::from(entry.0).to_le_bytes()),
        )?;
        self.save(
            &format!("{name}_columns"),
            "<i8",
            &count,
            matrix.entries().map(|entry| i64::from(entry.1).to_le_bytes()),
        )?;
        self.vector(&format!("{name}_values"), matrix.values())
    }

    fn quadratic(&mut self, f: &Quadratic) -> Result<()> {
        let n = f.c.len();
        self.facts.extend([("objective".into(), "quadratic".into()), ("constant".into(), f.constant.into())]);
        self.vector("c", &f.c)?;
        match &*f.q {
            Symmetric::Dense(q) => self.array("Q", &[n, n], q.iter().copied()),
            Symmetric::Sparse(q) => self.sparse("Q", q),
            q if n * n <= DENSE_ENTRIES => self.array("Q", &[n, n], q.to_dense()),
            Symmetric::Gram(q) => self.sparse("Q_root", q.a.rows()),
            Symmetric::LowRank { diagonal, scales, factors } => {
                self.vector("Q_diagonal", diagonal)?;
                self.vector("Q_scales", scales)?;
                self.array("Q_factors", factors.shape(), factors.iter().copied())
            }
        }
    }

    /// A function that is given by its name and one matrix A, whose entries come by rows.
    fn table(&mut self, objective: &str, shape: [usize; 2], entries: impl IntoIterator<Item = f64>) -> Result<()> {
        self.facts.insert("objective".into(), objective.into());
        self.array("A", &shape, entries)
    }

    fn model(&mut self, f: &Model) -> Result<()> {
        let loss = match f.loss {
            Loss::LogSumExp => "log-sum-exp",
            Loss::Softplus => "softplus",
            Loss::Squared => "squared",
        };
        let facts = [("objective", json!(loss)), ("weight", json!(f.share::<f64>())), ("ridge", json!(f.ridge))];
        self.facts.extend(facts.map(|(key, value)| (key.to_owned(), value)));
        f.signs.iter().try_for_each(|signs| self.vector("intercept", signs))?;
        self.sparse("A", f.a.rows())?;
        self.vector("b", &f.b)?;
        self.vector("c", &f.c)
    }
}

/// The columns of `runs.csv` that tell instances apart.
fn keys(spec: &Spec) -> impl Iterator<Item = &KeyColumn> {
    spec.grid
        .columns
        .iter()
        .filter(|key| key.section == Section::Problem || ["start", "distance"].contains(&&*key.name))
}

fn write_one(spec: &Spec, run: Run, instance: &Instance, start: &Combination, path: &Path) -> Result<()> {
    let problem = &instance.problem;
    let mut facts = json!({
        "format_version": FORMAT_VERSION, "instance": spec.instance_name(run), "seed": run.seed,
        "family": spec.family.to_string(), "n": problem.dimension(), "domain": problem.polytope.name(),
        "L": problem.constants().lipschitz, "mu": problem.constants().convexity.max(0.0),
        "squared_diameter": problem.polytope.squared_diameter(),
    });
    let sizes: toml::Table = problem.domain.unwrap_or_default().keys().parse().at(path, "describe the polytope")?;
    problem.polytope.block_sizes().inspect(|sizes| facts["block_sizes"] = json!(sizes));
    sizes.into_iter().for_each(|(key, value)| facts[key] = json!(value));
    let mut folder =
        Folder { path, staging: Staging::default(), facts: facts.as_object().cloned().unwrap_or_default() };
    folder.vector("x0", &problem.bounds.point(start))?;
    if let Some(polytope) = problem.polytope.constraints() {
        written::bounds(polytope).iter().try_for_each(|(key, values)| folder.vector(key, values))?;
        for (ending, matrix, bounds) in written::rows(polytope) {
            folder.sparse(&format!("A_{ending}"), &matrix)?;
            folder.vector(&format!("b_{ending}"), &bounds)?;
        }
    }
    if let Some(atoms) = &problem.hull {
        folder.array("atoms", atoms.shape(), (0..atoms.nrows()).flat_map(|a| row(atoms, a).iter().copied()))?;
    }
    let n = problem.dimension();
    match (&problem.as_written(), problem.model()) {
        (Function::Quadratic(f), _) => folder.quadratic(f)?,
        (Function::Design(f), _) => folder.table("design", [n, f.degree()], (0..n).flat_map(|i| f.point(i)))?,
        (Function::Ball(f), _) => {
            folder.table("enclosing-ball", f.points().dim().into(), f.points().iter().copied())?
        }
        (Function::Mixture(f), _) => {
            let samples = f.column(0).len();
            folder.facts.insert("constant".into(), f.constant().into());
            folder.table("mixture", [samples, n], (0..samples * n).map(|at| f.column(at % n)[at / n]))?;
        }
        (_, Some(f)) => folder.model(f)?,
        (_, None) => return Err(Error("the objective has no arrays".into())),
    }
    let text = serde_json::to_string_pretty(&folder.facts).at(path, "encode instance.json")? + "\n";
    folder.staging.write(&path.join("instance.json"), text.as_bytes())?;
    folder.staging.commit(&[])
}

/// One run for each instance, in the order of `runs.csv`.
pub fn distinct(spec: &Spec) -> Vec<Run<'_>> {
    let mut seen = BTreeSet::new();
    spec.runs().filter(|run| seen.insert(spec.instance_name(*run))).collect()
}

/// Writes a folder for each of the `runs`, and then their index. Returns why each of the others has none.
pub fn write(spec: &Spec, runs: &[Run], folder: &Path, done: impl Fn()) -> Result<Vec<String>> {
    let (mut index, mut skipped) = (csv::Writer::from_writer(Vec::new()), Vec::new());
    index
        .write_record(["instance", "seed"].into_iter().chain(keys(spec).map(|key| key.name.as_str())))
        .at(folder, "write the index")?;
    let mut built: Option<(_, std::result::Result<Instance, String>)> = None;
    for &run in runs {
        built.take_if(|(which, _)| *which != run.instance());
        let (_, instance) =
            built.get_or_insert_with(|| (run.instance(), run.point.recipe.build(spec.data(run.point), run.seed)));
        let (name, options) = (spec.instance_name(run), spec.options_for(run).with(|it| it.author = Author::Log));
        match instance
            .as_ref()
            .map_err(String::clone)
            .and_then(|instance| Ok((instance, start::draw(instance, &options)?)))
        {
            Ok((instance, start)) => {
                write_one(spec, run, instance, &start, &folder.join(&name))?;
                let cells =
                    [name, run.seed.to_string()].into_iter().chain(keys(spec).map(|key| spec.cell(key, run.point)));
                index.write_record(cells).at(folder, "write the index")?;
            }
            Err(why) => skipped.push(format!("instance {name} (seed = {}) is left out: {why}", run.seed)),
        }
        done();
    }
    super::output::write_whole(&folder.join(INDEX), &index.into_inner().at(folder, "write the index")?)?;
    Ok(skipped)
}
