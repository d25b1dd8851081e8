//! The arguments that name a problem, and give its parameters other values.

use std::path::PathBuf;

use clap::Args;

use super::Failure;
use crate::io::{self, ProblemFile};
use crate::model::Draft;
use crate::notation::quoted;

#[derive(Args, Clone)]
pub(super) struct ProblemFlags {
    /// A problem file, a run, or preset:NAME
    pub(super) file: PathBuf,
    /// Give a parameter another value, as in k=3 or k=3,a=2; repeat it for several
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    pub(super) set: Vec<String>,
}

/// A run was made for one set of values, so a command that reads one refuses `--set`.
pub(super) fn refuse_for_run(set: &[String]) -> Result<(), Failure> {
    if set.is_empty() {
        return Ok(());
    }
    let why = "--set cannot change a run, which holds the solution for its own values: use it on \
               the problem file, which `sepinn export RUN --to FILE.toml` writes";
    Err(Failure::Input(why.into()))
}

/// Reads a text such as `k=3` or `angle=pi/2`. Returns the parameter's index and its new value.
fn assignment(text: &str, draft: &Draft) -> Result<(usize, f64), String> {
    let Some((name, formula)) = text.split_once('=') else {
        return Err(format!(
            "{} is not of the form NAME=VALUE: write it as in k=2.5, with a decimal point and no \
             spaces",
            quoted(text)
        ));
    };
    let index = draft.parameter_named(name).map_err(|fault| fault.message)?;
    let value = draft
        .value_of(formula)
        .map_err(|predicate| format!("the value in {} {predicate}", quoted(text)))?;
    Ok((index, value))
}

impl ProblemFlags {
    /// Reads the problem, with the values of `--set` in place of its own.
    pub(super) fn read(&self) -> Result<ProblemFile, Failure> {
        let mut file = io::read_problem(&self.file)?;
        if io::is_run(&self.file) {
            refuse_for_run(&self.set)?;
        }
        if !self.set.is_empty() {
            let changed = self.applied_to(&file.case.draft);
            file.case.draft = changed.map_err(|why| Failure::Input(format!("in --set, {why}")))?;
        }
        Ok(file)
    }

    fn applied_to(&self, draft: &Draft) -> Result<Draft, String> {
        let mut values = Vec::new();
        for text in &self.set {
            let (index, value) = assignment(text, draft)?;
            if values.iter().any(|&(other, _)| other == index) {
                let name = quoted(&draft.parameters[index].name);
                return Err(format!("{name} gets two values: give it one"));
            }
            values.push((index, value));
        }
        draft.with_parameters(values).map_err(|fault| fault.message)
    }
}
