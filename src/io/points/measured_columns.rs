//! Decides which columns of a table of measurements hold what, by their headings.

use serde::{Deserialize, Serialize};

use super::MeasuredTable;
use super::fields::AXES;
use crate::io::FileError;
use crate::model::Draft;
use crate::notation::quoted;

/// These words add nothing to a name, as in `x_undf` or `Y position`.
const FILLERS: [&str; 12] = [
    "undf",
    "undef",
    "undeformed",
    "ref",
    "pos",
    "position",
    "coord",
    "coordinate",
    "m",
    "cm",
    "mm",
    "measured",
];
/// In a list of columns, this stands for a part of a vector that was not measured.
const NOT_MEASURED: &str = "-";
/// A message lists at most so many headings.
const MOST_LISTED: usize = 20;

/// Each of these is an index into the headings of a table, or `None` if no column is chosen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MeasuredColumns {
    /// These columns hold x and y, and on a prism z.
    pub(crate) point: Vec<Option<usize>>,
    /// These columns hold u, or its parts along x and y.
    pub(crate) values: Vec<Option<usize>>,
    pub(crate) sigma: Option<usize>,
}

impl MeasuredColumns {
    /// Tells whether every coordinate has a column, and at least one value has.
    pub(crate) fn is_complete(&self) -> bool {
        self.point.iter().all(Option::is_some) && self.values.iter().any(Option::is_some)
    }

    /// Deals a list out to the coordinates, the values and the standard deviation, in that order.
    fn in_order(columns: impl IntoIterator<Item = Option<usize>>, draft: &Draft) -> Self {
        let mut columns = columns.into_iter();
        let dimension = draft.extent().dimension();
        Self {
            point: columns.by_ref().take(dimension).collect(),
            values: columns.by_ref().take(value_names(draft).len()).collect(),
            sigma: columns.next().flatten(),
        }
    }
}

fn value_names(draft: &Draft) -> &'static [&'static str] {
    if draft.kind.is_mechanical() {
        &["ux", "uy"]
    } else {
        &["u"]
    }
}

/// Lists the usual names of the columns that a problem needs.
fn needed_names(draft: &Draft) -> Vec<&'static str> {
    [&AXES[..draft.extent().dimension()], value_names(draft)].concat()
}

fn without_unit(heading: &str) -> &str {
    let name = heading.split(['(', '[', '/']).next();
    name.unwrap_or_default().trim()
}

/// Reduces a heading to what it names. `U_x (mm)` becomes `ux`, and `x_undf` becomes `x`.
pub(super) fn plain_name(heading: &str) -> String {
    let name = without_unit(heading).to_lowercase();
    let words = name.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !FILLERS.contains(word)).collect()
}

impl MeasuredTable {
    fn columns_where(&self, matches: impl Fn(&str) -> bool) -> Vec<usize> {
        let headings = self.headings();
        (0..headings.len())
            .filter(|&column| matches(&headings[column]))
            .collect()
    }

    /// Returns the column that has a usual name, unless several have it.
    fn usual_column(&self, name: &str) -> Option<usize> {
        let found = self.columns_where(|heading| plain_name(heading) == name);
        (found.len() == 1 && !name.is_empty()).then(|| found[0])
    }

    /// Finds the columns that a problem needs by their usual names. A table with no header must
    /// have just those columns.
    pub(crate) fn usual_columns(&self, draft: &Draft) -> MeasuredColumns {
        let needed = needed_names(draft);
        if self.head.line.is_none() && self.headings().len() == needed.len() {
            return MeasuredColumns::in_order((0..needed.len()).map(Some), draft);
        }
        let names = needed.into_iter().chain(["sigma"]);
        let mut columns = MeasuredColumns::in_order(names.map(|n| self.usual_column(n)), draft);
        columns.sigma = columns.sigma.or_else(|| self.usual_column("σ"));
        if columns.values == [None] {
            columns.values = vec![self.usual_column(&plain_name(&draft.meaning.name))];
        } else if columns.values == [None, None]
            && let Some(v) = self.usual_column("v")
        {
            columns.values = vec![self.usual_column("u"), Some(v)];
        }
        columns
    }

    /// Says which columns the table has.
    fn listing(&self) -> String {
        let headings = self.headings();
        if self.head.line.is_none() {
            return format!("with no header, its columns are 1 to {}", headings.len());
        }
        let shown = headings.iter().take(MOST_LISTED);
        let mut names: Vec<_> = shown.map(|heading| quoted(heading)).collect();
        if headings.len() > MOST_LISTED {
            names.push("…".into());
        }
        format!("its columns are {}", names.join(", "))
    }

    /// Finds a column by its heading, by that without its unit and its capitals, or by its number.
    fn column_named(&self, name: &str) -> Result<usize, FileError> {
        let mut found = self.columns_where(|heading| heading == name);
        if found.is_empty() {
            found = self.columns_where(|heading| without_unit(heading) == name);
        }
        if found.is_empty() {
            found = self.columns_where(|heading| without_unit(heading).eq_ignore_ascii_case(name));
        }
        let numbers = 1..=self.headings().len();
        let number = name.parse().ok().filter(|number| numbers.contains(number));
        let why = match (&found[..], number) {
            ([column], _) => return Ok(*column),
            ([], Some(number)) => return Ok(number - 1),
            ([], None) => format!("there is no column {}: {}", quoted(name), self.listing()),
            ([first, ..], _) => format!(
                "several columns are named {}: give the number of one, such as {}",
                quoted(name),
                first + 1
            ),
        };
        Err(self.refusal(why))
    }

    /// Finds the columns that the flag `--columns` names, or the usual ones if it names none.
    pub(crate) fn chosen_columns(
        &self,
        names: &[String],
        draft: &Draft,
    ) -> Result<MeasuredColumns, FileError> {
        let usual = self.usual_columns(draft);
        let needed = needed_names(draft);
        let wanted = needed.join(", ");
        if names.is_empty() && usual.is_complete() {
            return Ok(usual);
        } else if names.is_empty() {
            return Err(self.refusal(format!(
                "the table needs one column each of {wanted}, but {}: name the right ones in that \
                 order with --columns",
                self.listing()
            )));
        } else if !(needed.len()..=needed.len() + 1).contains(&names.len()) {
            return Err(self.refusal(format!(
                "--columns has {} names, but this problem needs {}: name the columns of {wanted}",
                names.len(),
                needed.len()
            )));
        }
        let mut columns = Vec::new();
        for name in names {
            columns.push(match name.trim() {
                "" | NOT_MEASURED => None,
                name => Some(self.column_named(name)?),
            });
        }
        if names.len() == needed.len() {
            let is_free = !columns.contains(&usual.sigma);
            columns.push(usual.sigma.filter(|_| is_free));
        }
        Ok(MeasuredColumns::in_order(columns, draft))
    }

    /// Refuses a choice of columns that lacks one, or that has one twice.
    pub(super) fn check(&self, columns: &MeasuredColumns) -> Result<(), FileError> {
        if !columns.is_complete() {
            let why = "choose a column for each coordinate, and one for the readings";
            return Err(self.refusal(why.into()));
        }
        let all = [&columns.point[..], &columns.values, &[columns.sigma]].concat();
        let chosen: Vec<usize> = all.into_iter().flatten().collect();
        match (1..chosen.len()).find(|&k| chosen[..k].contains(&chosen[k])) {
            Some(k) => Err(self.refusal(format!(
                "the column {} is chosen twice: choose each once",
                quoted(&self.headings()[chosen[k]])
            ))),
            None => Ok(()),
        }
    }
}
