//! A user's own conjecture about the columns of `runs.csv`.

use std::cmp::Ordering;

use strum::VariantNames;

use super::document::{Entry, Table};
use super::expression::Expression;
use super::record::{Cells, RESTS_ON, RUNNING_COUNTS, at_least_column};
use super::{Result, suggest};
use crate::solver::Method;
use crate::theory::{Check, Evidence, Finding, Verdict};

/// The columns that mean what they say only once the run is certified.
const NEED_CERTIFICATE: [&str; 2] = ["identified_at", "radius_entered_at"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Relation {
    AtMost,
    Below,
    Equal,
    Unequal,
}

/// Each sign, with its relation and whether the sides are swapped. Longer signs come first.
const SIGNS: [(&str, Relation, bool); 8] = [
    ("<=", Relation::AtMost, false),
    (">=", Relation::AtMost, true),
    ("≤", Relation::AtMost, false),
    ("≥", Relation::AtMost, true),
    ("==", Relation::Equal, false),
    ("!=", Relation::Unequal, false),
    ("<", Relation::Below, false),
    (">", Relation::Below, true),
];

impl Relation {
    fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::AtMost => order.is_le(),
            Self::Below => order.is_lt(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
        }
    }
}

/// The words that a column can hold, if it holds words. The list is empty for free text.
type Words<'a> = &'a dyn Fn(&str) -> Option<Vec<String>>;

#[derive(Clone, Debug)]
enum Comparison {
    Numbers(Box<[Expression; 2]>, Relation),
    /// A column against a word in quotes, or against true or false.
    Word(String, String, Relation),
}

impl Comparison {
    fn parse(text: &str, columns: &[String], words: Words) -> std::result::Result<Self, String> {
        let split =
            SIGNS.iter().find_map(|&(sign, relation, swapped)| Some((text.split_once(sign)?, relation, swapped)));
        let ((left, right), relation, swapped) = split
            .ok_or("it compares nothing; use `<=`, `<`, `>=`, `>`, `==` or `!=`, as in `identified_at <= 3 * n`")?;
        if [left, right].iter().any(|side| side.contains(['<', '>', '=', '≤', '≥'])) {
            return Err("it must have one of `<=`, `<`, `>=`, `>`, `==` and `!=`, once".into());
        }
        let quoted = ['"', '\''].iter().find_map(|&quote| right.trim().strip_prefix(quote)?.strip_suffix(quote));
        let word = quoted.or(Some(right.trim()).filter(|word| word.parse::<bool>().is_ok()));
        let left_side = Expression::parse(left, columns)?;
        match word {
            Some(word)
                if matches!(relation, Relation::Equal | Relation::Unequal) && left_side.columns() == [left.trim()] =>
            {
                let column = left.trim();
                let known = words(column).ok_or_else(|| format!("`{column}` holds numbers; compare it with one"))?;
                match known {
                    known if known.is_empty() || known.iter().any(|known| known == word) => {
                        Ok(Self::Word(column.into(), word.into(), relation))
                    }
                    known => Err(format!("`{column}` is never \"{word}\"; {}", suggest(word, &known))),
                }
            }
            Some(_) => Err("a word can only be compared with a column, by `==` or `!=`".into()),
            None => {
                let right_side = Expression::parse(right, columns)?;
                if let Some(column) =
                    left_side.columns().iter().chain(right_side.columns()).find(|column| words(column).is_some())
                {
                    return Err(format!("`{column}` holds words; compare it with one in quotes, by `==` or `!=`"));
                }
                Ok(Self::Numbers(
                    Box::new(if swapped { [right_side, left_side] } else { [left_side, right_side] }),
                    relation,
                ))
            }
        }
    }

    fn columns(&self) -> Vec<&String> {
        match self {
            Self::Numbers(sides, _) => sides.iter().flat_map(Expression::columns).collect(),
            Self::Word(column, ..) => vec![column],
        }
    }

    /// The comparison's finding, unless more steps could change it.
    fn judge(&self, cells: &Cells, tighten: f64) -> std::result::Result<Finding, String> {
        let finding = self.compare(cells, tighten)?;
        let is_cut_off = cells.contains_key(&at_least_column("iterations"));
        let is_open = |column: &&String| match column.as_str() {
            "failure_ratio" => cells.contains_key(&at_least_column("radius_entered_at")),
            column => is_cut_off && RUNNING_COUNTS.contains(&column),
        };
        let open: Vec<&String> = self.columns().into_iter().filter(is_open).collect();
        // A count that stands alone on its side, and is already the larger one, can only grow.
        let is_settled = match (self, open.as_slice()) {
            (_, []) => true,
            (Self::Numbers(sides, Relation::AtMost | Relation::Below), [count]) => {
                let larger = &sides[usize::from(finding.verdict == Verdict::Holds)];
                RUNNING_COUNTS.contains(&count.as_str()) && larger.is_just(count)
            }
            _ => false,
        };
        if is_settled { Ok(finding) } else { Err(format!("the run ended before `{}` was final", open[0])) }
    }

    fn compare(&self, cells: &Cells, tighten: f64) -> std::result::Result<Finding, String> {
        let certified = cells.get("evidence").is_some_and(|evidence| evidence.parse() == Ok(Evidence::Certified));
        let open: Vec<&String> = self
            .columns()
            .into_iter()
            .filter(|column| !certified && NEED_CERTIFICATE.contains(&column.as_str()))
            .collect();
        let Some(column) = open.first() else { return self.evaluate(cells, tighten) };
        // A log's M can only grow with more rows. So it can break a bound above it, or keep one below it.
        let is_logged = cells.get("method").is_some_and(|method| method.parse::<Method>().is_err());
        let is_a_floor = cells.get(&at_least_column(column)).is_none_or(|least| Some(least) == cells.get(*column));
        let is_settled = |finding: &Finding| match self {
            Self::Numbers(sides, Relation::AtMost | Relation::Below) => {
                sides[usize::from(finding.verdict == Verdict::Holds)].is_just("identified_at")
            }
            _ => false,
        };
        let finding = self.evaluate(cells, tighten).ok().filter(|_| is_logged && is_a_floor && open.len() == 1);
        finding.filter(is_settled).ok_or_else(|| format!("`{column}` is not proved final"))
    }

    fn evaluate(&self, cells: &Cells, tighten: f64) -> std::result::Result<Finding, String> {
        let verdict = |met: bool| if met { Verdict::Holds } else { Verdict::Violated };
        match self {
            Self::Word(column, word, relation) => {
                let order = cells.get(column).map_or("", String::as_str).cmp(word);
                let mut finding = Finding::inconclusive("");
                finding.verdict = verdict(relation.accepts(order));
                Ok(finding)
            }
            Self::Numbers(sides, relation) => {
                let (observed, mut bound) = (sides[0].value(cells)?, sides[1].value(cells)?);
                if matches!(relation, Relation::AtMost | Relation::Below) {
                    bound = if bound > 0.0 { bound / tighten } else { bound * tighten };
                }
                let order = observed.partial_cmp(&bound).ok_or("a side is not a number")?;
                // Where a ratio means nothing, the difference guides a search just as well.
                let slack = if observed > 0.0 && bound > 0.0 { bound / observed } else { 1.0 + bound - observed };
                let mut finding = Finding::compare(observed, bound, "");
                (finding.verdict, finding.slack) = (verdict(relation.accepts(order)), Some(slack));
                Ok(finding)
            }
        }
    }
}

/// A `[[claim]]`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    /// As the user wrote them.
    pub holds: String,
    pub when: Option<String>,
    statement: Comparison,
    /// The claim applies if all the comparisons of any one group are true.
    premise: Vec<Vec<Comparison>>,
}

impl Claim {
    pub fn read(table: &Table, columns: &[String], words: Words, earlier: &[Self]) -> Result<Self> {
        let name = table.require("name", "\"my-conjecture\"")?.text()?;
        if Check::VARIANTS.contains(&name) || earlier.iter().any(|claim| claim.name == name) {
            return Err(table.error("name", "a check or another claim has this name; pick another"));
        }
        // A spreadsheet would take a cell that starts with one of these for a formula.
        if name.trim().is_empty()
            || name.len() > 200
            || name.starts_with(['=', '+', '-', '@'])
            || name.contains(char::is_control)
        {
            return Err(
                table.error("name", "give a name of 1 to 200 characters on one line, not starting with =, +, - or @")
            );
        }
        let (holds, when) =
            (table.require("holds", "\"identified_at <= 3 * n\"")?.text()?, table.read("when", Entry::text)?);
        let parse = |key: &str, text: &str| {
            Comparison::parse(text, columns, words).map_err(|why| table.error(key, format!("`{key}`: {why}")))
        };
        let joined = when.map(|when| when.replace(" or ", "||").replace(" and ", "&&"));
        let groups = joined.iter().flat_map(|when| when.split("||"));
        let premise =
            groups.map(|group| group.split("&&").map(|part| parse("when", part)).collect()).collect::<Result<_>>()?;
        Ok(Self {
            name: name.into(),
            holds: holds.into(),
            when: when.map(Into::into),
            statement: parse("holds", holds)?,
            premise,
        })
    }

    /// Says so if pandas or R would read the name in `checks.csv` as a missing value.
    pub fn notice(&self) -> Option<String> {
        const MISSING: [&str; 14] = [
            "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#NA", "#N/A", "#N/A N/A", "1.#IND",
            "1.#QNAN",
        ];
        let fix = "rename it, or read checks.csv with keep_default_na=False, or in R with na.strings = \"\"";
        let is_missing = MISSING.contains(&self.name.as_str());
        is_missing.then(|| format!("pandas or R will read the claim's name `{}` as a missing value; {fix}", self.name))
    }

    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.premise.iter().flatten().chain([&self.statement]).flat_map(Comparison::columns)
    }

    pub fn judge(&self, cells: &Cells, tighten: f64) -> Finding {
        if cells.get("status").is_some_and(|status| status == super::record::FAILED) {
            return Finding::inconclusive("the run failed");
        }
        // False, unknown and true, in that order: "and" is the least, and "or" the greatest.
        let truth = |part: &Comparison| {
            part.judge(cells, 1.0).map_or(1, |found| if found.verdict == Verdict::Holds { 2 } else { 0 })
        };
        match self.premise.iter().filter_map(|group| group.iter().map(truth).min()).max() {
            Some(0) => Finding::not_applicable("`when` is false"),
            Some(1) => Finding::inconclusive("`when` cannot be decided on this run"),
            _ => self.statement.judge(cells, tighten).unwrap_or_else(Finding::inconclusive),
        }
        .resting_on(cells.get(RESTS_ON).map(String::as_str))
    }
}
