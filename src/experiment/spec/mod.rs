//! Reading a spec. Everything that can be wrong with one is found here, before any work.

mod data;
mod figures;
mod look;
pub mod overrides;
mod own;
mod sets;
mod sweep;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use data::Loader;
use sets::{DataSet, Files};
use sweep::Sweep;

use super::claim::Claim;
use super::document::{Document, Entry, Table};
use super::figure::{Figure, FigureKind};
use super::grid::{Grid, Run};
use super::key_column::{KeyColumn, OwnProblem};
use super::keys::Section;
use super::logged::{INSTANCE, LoggedMethod};
use super::point::{MethodName, Point};
use super::record::{OUTCOME_COLUMNS, RESTS_ON, family_columns, words};
use super::slurm::Resources;
use super::supplied::{Functions, Supplied};
use super::{Error, Result, file_hash, limits, sha256};
use crate::family::{Data, Family, OwnValue};
use crate::solver::Method;
use crate::theory::{Author, Check, Lengths, Options, Start};
use crate::{input, memory};

/// An experiment.
pub struct Spec {
    /// The file's stem, which names the output folders.
    pub name: String,
    pub title: String,
    pub text: String,
    pub family: Family,
    pub seeds: Vec<u64>,
    /// The keys that the spec gives at its top and under `[solver]`.
    pub given: BTreeSet<String>,
    /// The files that were read: the data, and last the spec's own.
    pub files: Vec<PathBuf>,
    pub grid: Grid,
    pub sets: Vec<DataSet>,
    /// What all runs share: the `[checks]` table, and the first x₀, if there is one.
    pub options: Options,
    pub methods: Vec<LoggedMethod>,
    pub functions: Functions,
    pub claims: Vec<Claim>,
    pub figures: Vec<Figure>,
    pub parquet: bool,
    pub resources: Resources,
    /// The SHA-256 of each data file and log.
    pub inputs: BTreeMap<String, String>,
    /// For each data file, the line that says how it was read.
    pub read: Vec<String>,
    pub notices: Vec<String>,
    /// How long it took to set up the problems from the data, which is done once to test them.
    pub preparing: Duration,
}

impl Spec {
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_with(path, None, &Functions::default())
    }

    /// With a user's functions, and perhaps another name than the file's.
    pub fn load_with(path: &Path, name: Option<&str>, functions: &Functions) -> Result<Self> {
        let loaded = input::text(path, limits::SPEC_BYTES)?;
        memory::require(limits::PARSED_BYTES * loaded.value.matches([',', '\n']).count() as f64).map_err(
            |shortage| {
                Error(format!("{}: parsing it would need {shortage}; move its matrices into files", path.display()))
            },
        )?;
        let stem = path.file_stem().map(|stem| stem.to_string_lossy()).filter(|stem| !stem.chars().all(|c| c == '.'));
        let name = name.map(Into::into).or(stem);
        let name =
            name.ok_or_else(|| Error(format!("{}: the file needs a name, since its results take it", path.display())))?;
        let parse = |text: &str| {
            let document = Document { origin: Some(path.display().to_string()), text };
            let supplied = Supplied { functions: functions.clone(), ..Supplied::default() };
            Self::parse_with(&document, &name, path.parent().unwrap_or(Path::new("")), supplied)
        };
        // Text pasted from a web page has no-break spaces, which TOML allows only inside strings.
        let pasted = loaded.value.contains('\u{a0}') && toml::de::DeTable::parse(&loaded.value).is_err();
        let parsed = if pasted { parse(&loaded.value.replace('\u{a0}', " ")) } else { parse(&loaded.value) };
        let mut spec = parsed.map_err(|Error(message)| {
            // What the decoder noticed may be the cause, and so may a data file given in place of a spec.
            let data = (!is_spec(path)).then(|| "if this is data, use `awaystep solve FILE --family F`".to_owned());
            Error(
                loaded.notices.iter().cloned().chain(data).fold(message, |message, hint| format!("{message}\n{hint}")),
            )
        })?;
        spec.notices.splice(0..0, loaded.notices);
        spec.files.push(path.to_owned());
        Ok(spec)
    }

    /// Paths in the text are relative to `base`.
    pub fn parse(document: &Document, name: &str, base: &Path) -> Result<Self> {
        Self::parse_with(document, name, base, Supplied::default())
    }

    pub fn parse_with(document: &Document, name: &str, base: &Path, supplied: Supplied) -> Result<Self> {
        supplied.functions.admit_names()?;
        let root = document.parse()?;
        let top = Table::new(document, Some(&root), 0..0, Section::Top)?;
        if top.get("problem").is_none() {
            return Err(
                top.error("problem", "there is no [problem] table; `awaystep new NAME` writes a spec to start from")
            );
        }
        let family = own::family(&top, &supplied)?;
        let problem = if family == Family::Own { top.table(OwnProblem)? } else { top.table(Section::Problem)? };
        let (solver, output) = (top.table(Section::Solver)?, top.table(Section::Output)?);
        let (figures, claims) =
            (top.tables(Section::Figure, limits::FIGURES)?, top.tables(Section::Claim, limits::CLAIMS)?);
        if let Some(entry) = top.get("method").filter(|entry| entry.items().iter().any(|item| item.value.is_str())) {
            return Err(entry.error("unknown key `method` here; move it to [solver]"));
        }
        let (logs, mut methods) = (top.tables(Section::Method, limits::METHODS)?, Vec::new());
        let (is_read, Supplied { held, data, functions }) = (supplied.data.is_some(), supplied);
        for table in &logs {
            let method = LoggedMethod::read(table, base.to_owned(), &methods)?;
            if functions.methods.contains_key(&method.name) {
                return Err(table.error("name", "a function was given under this name too; pick another"));
            }
            methods.push(method);
        }
        let files = if family == Family::Own { Files::default() } else { Files::new(&problem, base)? };
        let sweep = Sweep::new(&problem, &solver, family, &methods, &functions, &files)?;
        let seeds = seeds(&top, &sweep)?;
        let mut options = checks(&top.table(Section::Checks)?)?;

        let mut loader = Loader::new(base, held, data, &functions);
        let sets = files.load(&problem, family, &mut loader)?;
        options.x0 = sets[0].x0.clone();
        let (grid, began) = (sweep.expand(&sets)?, Instant::now());
        for Point { recipe, set, .. } in grid
            .points
            .chunk_by(|a, b| a.set == b.set)
            .map(|points| &points[0])
            .filter(|_| !family.is_seeded() && !is_read)
        {
            let (blamed, DataSet { data, cells, .. }) =
                (if problem.get("Q").is_some() { "Q" } else { "data" }, &sets[*set]);
            let placed = |why| cells.iter().fold(why, |why, (_, file)| format!("{file}: {why}"));
            recipe
                .admit(data)
                .and_then(|()| recipe.build_to_solve(data, 0))
                .map_err(|why| problem.error(blamed, placed(why)))?;
        }
        let (Loader { mut notices, read, inputs, .. }, preparing) = (loader, began.elapsed());
        let has_start = solver.get("start").is_some();
        notices.extend((has_start && options.x0.is_some()).then(|| "`x0` is given, so `start` is not used".to_owned()));

        let mut spec = Self {
            name: name.to_owned(),
            title: top.read("title", Entry::text)?.unwrap_or(name).to_owned(),
            text: document.text.to_owned(),
            family,
            seeds,
            given: top.entries().iter().chain(solver.entries()).map(|entry| entry.key.to_owned()).collect(),
            files: inputs.keys().map(|written| base.join(written)).collect(),
            grid,
            sets,
            options,
            methods,
            functions,
            claims: Vec::new(),
            figures: Vec::new(),
            parquet: output.read("parquet", Entry::flag)?.unwrap_or(false),
            resources: Resources::read(&top.table(Section::Slurm)?)?,
            inputs,
            read,
            notices,
            preparing,
        };
        logs.iter().enumerate().try_for_each(|(place, table)| spec.hash_logs(place, table))?;
        spec.refuse_uncalled()?;
        for table in &claims {
            let claim = Claim::read(table, &spec.columns(), &|column| spec.words(column), &spec.claims)?;
            spec.notices.extend(claim.notice());
            spec.claims.push(claim);
        }
        spec.figures = figures::read(&figures, &spec, &output.read("formats", figures::formats)?.unwrap_or_default())?;
        spec.notices.extend(spec.figures.iter().filter_map(look::notice));
        Ok(spec)
    }

    /// Notes the logs of one `[[method]]` among the inputs. Those that cannot be read fail their own runs.
    fn hash_logs(&mut self, place: usize, table: &Table) -> Result<()> {
        let method = &self.methods[place];
        let runs = self.runs().filter(|run| self.logged(run.point).is_some_and(|other| other.name == method.name));
        let instances: BTreeSet<String> = runs.map(|run| self.instance_name(run)).collect();
        if instances.is_empty() {
            let fix = format!("add {:?} to `method` under [solver], or remove the table", method.name);
            return Err(table.error("name", format!("no run uses this method; {fix}")));
        }
        if instances.len() > 1 && !method.iterates.contains(INSTANCE) {
            let count = instances.len();
            return Err(table.error(
                "iterates",
                format!("each of the {count} instances has its own log; put `{INSTANCE}` in the path"),
            ));
        }
        for (written, path) in instances.iter().map(|instance| method.log(instance)).filter(|log| log.1.is_file()) {
            self.inputs.extend(file_hash(&path).map(|hash| (written, hash)));
            self.files.push(path);
        }
        Ok(())
    }

    pub fn data(&self, point: &Point) -> &Data {
        &self.sets[point.set].data
    }

    /// What each data key stands for at a point, with a file's hash for its path.
    pub fn resolved(&self, point: &Point) -> impl Iterator<Item = (&String, &String)> {
        self.sets[point.set].resolved.iter().map(|(key, value)| (key, self.inputs.get(value).unwrap_or(value)))
    }

    /// Every run, in the order of `runs.csv`.
    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        self.grid.points.iter().flat_map(|point| self.seeds.iter().map(move |&seed| Run { point, seed }))
    }

    /// The `[[method]]` of a point, unless its method is built in.
    pub fn logged(&self, point: &Point) -> Option<&LoggedMethod> {
        self.methods.iter().find(|method| matches!(&point.method, MethodName::Own(name) if *name == method.name))
    }

    /// A hash of all that makes a run's problem and its start. Other data give another name, and so need other logs.
    pub fn instance_name(&self, Run { point, seed }: Run) -> String {
        let data = self.resolved(point).map(|(key, value)| format!(";{key}={value}"));
        let start = match point.start {
            _ if self.options.x0.is_some() => "x0".into(),
            Start::Near => format!("near {:?}", point.distance.unwrap_or(0.99 * self.options.tighten)),
            start => start.to_string(),
        };
        format!(
            "i{}",
            &sha256(format!("{}{};{start};seed={seed}", point.identity(true), data.collect::<String>()))[..13]
        )
    }

    pub fn run_count(&self) -> usize {
        self.grid.points.len() * self.seeds.len()
    }

    pub fn least_seed(&self) -> u64 {
        self.seeds.iter().copied().min().unwrap_or(0)
    }

    pub fn options_for(&self, Run { point, seed }: Run) -> Options {
        let Point { offset, lazy, start, distance, max_iterations, tolerance, .. } = *point;
        let own = if self.logged(point).is_some() { Author::Log } else { Author::User };
        let (method, author) =
            point.method.built_in().map_or((Method::default(), own), |method| (method, Author::BuiltIn));
        let declared = self.own_step(point).map(|(_, own)| own.function.declared);
        self.options.with(|options| {
            (options.method, options.author, options.lazy) = (method, author, lazy);
            (options.step, options.offset) = (point.step.built_in().unwrap_or_default(), offset);
            options.lengths =
                declared.map_or(Lengths::BuiltIn, |declared| declared.map_or(Lengths::Unknown, Lengths::Declared));
            (options.start, options.seed, options.distance) = (start, seed, distance);
            options.x0 = self.sets[point.set].x0.clone();
            (options.max_iterations, options.tolerance) = (max_iterations, tolerance);
        })
    }

    /// A key's cell in `runs.csv`.
    pub fn cell(&self, key: &KeyColumn, point: &Point) -> String {
        if key.name == "start" && self.options.x0.is_some() { "x0".into() } else { key.show(point) }
    }

    /// The words that a column can hold here, if it holds words. The list is empty for free text.
    pub fn words(&self, column: &str) -> Option<Vec<String>> {
        if let Some(key) = self.grid.columns.iter().find(|key| key.is_own() && key.name == column) {
            let is_word = |point: &Point| matches!(point.recipe.own[column], OwnValue::Flag(_) | OwnValue::Text(_));
            let cells = || self.grid.points.iter().map(|point| key.show(point)).collect::<BTreeSet<_>>();
            return self.grid.points.iter().any(is_word).then(|| cells().into_iter().collect());
        }
        let logged = self.methods.iter().map(|method| &method.name).filter(|_| column == "method");
        let called = self.functions.listed().filter(|function| function.0 == column).map(|function| function.1);
        Some(words(column)?.into_iter().map(str::to_owned).chain(logged.chain(called).cloned()).collect())
    }

    /// Whether a point has the cells that a figure's `where` asks for.
    pub fn passes(&self, point: &Point, filter: &[(String, String)]) -> bool {
        let cell = |name: &str| self.grid.columns.iter().find(|key| key.name == name).map(|key| self.cell(key, point));
        filter.iter().all(|(name, text)| cell(name).as_ref() == Some(text))
    }

    pub fn needs_history(&self, figure: &Figure, point: &Point) -> bool {
        figure.kind == FigureKind::Convergence && self.passes(point, &figure.filter)
    }

    /// How many runs have their history drawn by any of the figures.
    pub fn history_count<'a>(&self, figures: impl Iterator<Item = &'a Figure> + Clone) -> usize {
        let is_drawn = |point: &&Point| figures.clone().any(|figure| self.needs_history(figure, point));
        self.grid.points.iter().filter(is_drawn).count() * self.seeds.len()
    }

    /// The header of `runs.csv`.
    pub fn columns(&self) -> Vec<String> {
        let keys = self.grid.columns.iter().map(|key| key.name.as_str());
        let measured = OUTCOME_COLUMNS.iter().map(|column| column.0).chain(family_columns(self.family).iter().copied());
        let may_declare = self.family == Family::Own || !self.functions.steps.is_empty();
        ["run", "seed"]
            .into_iter()
            .chain(keys)
            .chain(measured)
            .chain(may_declare.then_some(RESTS_ON))
            .map(str::to_owned)
            .collect()
    }

    /// The checks, then the claims, as `checks.csv` names them.
    pub fn check_names(&self) -> Vec<String> {
        self.options
            .checks
            .iter()
            .map(Check::to_string)
            .chain(self.claims.iter().map(|claim| claim.name.clone()))
            .collect()
    }
}

/// Whether a path has the extension of a spec.
pub fn is_spec(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// A count, or a list. The size of the whole experiment is checked before the list is made.
fn seeds(top: &Table, sweep: &Sweep) -> Result<Vec<u64>> {
    let entry = top.get("seeds");
    let listed = entry.filter(|entry| entry.value.is_array()).map(Entry::items);
    let count = match (&listed, entry) {
        (Some(items), _) => items.len() as u64,
        (None, Some(entry)) => {
            entry.count(1).map_err(|_| entry.expected("a count of at least 1, or a list of seeds"))?
        }
        (None, None) => 1,
    };
    let runs = count as f64 * sweep.size();
    if runs > limits::RUNS || count == 0 {
        let need = memory::size(runs * limits::BYTES_PER_RUN);
        let message =
            format!("this makes {runs} runs, which would need {need} of memory; a spec may have 1 to 1,000,000");
        let blamed = entry.filter(|_| count == 0 || count as f64 >= sweep.size()).or(sweep.longest());
        return Err(blamed.map_or_else(|| top.error("seeds", &message), |entry| entry.error(&message)));
    }
    memory::require(runs * limits::BYTES_PER_PLAN).map_err(|shortage| {
        top.error("seeds", format!("planning {runs} runs would need {shortage}; allow more memory, or make fewer"))
    })?;
    let Some(items) = listed else { return Ok((0..count).collect()) };
    let mut seen = BTreeSet::new();
    let seed = |item: &Entry| {
        item.count(0).and_then(|seed| {
            if seen.insert(seed) { Ok(seed) } else { Err(item.error("this seed is listed twice; remove one")) }
        })
    };
    items.iter().map(seed).collect()
}

fn checks(table: &Table) -> Result<Options> {
    let mut options = Options::default();
    options.tighten = table.read("tighten", |entry| entry.number_in(1.0..=1e100))?.unwrap_or(options.tighten);
    options.enumerate = table.read("enumerate", |entry| entry.size(0))?.unwrap_or(options.enumerate);
    if options.enumerate > Options::ENUMERATE_LIMIT {
        return Err(table.error("enumerate", "all 2ⁿ faces are visited, so `enumerate` may be at most 20"));
    }
    if let Some(only) =
        table.read("only", |entry| entry.items().iter().map(Entry::choice).collect::<Result<Vec<Check>>>())?
    {
        options.checks.retain(|check| only.contains(check));
    }
    Ok(options)
}
