//! The parts of a problem file that say what it means: its description, `[display]` and
//! `[[results]]`.

use super::reader::{ProblemFile, check_keys};
use super::values::Located;
use crate::io::FileError;
use crate::model::ResultFormula;
use crate::physics::Place;

impl ProblemFile {
    pub(super) fn meaning(&mut self, root: Located<'_>) -> Result<(), FileError> {
        let draft = &mut self.case.draft;
        draft.title = root.text_under("title")?;
        draft.meaning.description = root.text_under("description")?;
        if let Some(table) = root.get("display") {
            check_keys(table, "[display]")?;
            draft.meaning.name = table.text_under("name")?;
            draft.meaning.unit = table.text_under("unit")?;
            draft.meaning.length = table.text_under("length")?;
        }
        for table in root.items_under("results", "written [[results]], with double brackets")? {
            self.result(table)?;
        }
        Ok(())
    }

    fn result(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[[results]]")?;
        let place = Place::Result(self.case.draft.meaning.results.len());
        let Some(formula) = self.note(table, "formula", place) else {
            return table
                .refuse("a result needs its formula: add a line such as formula = \"energy\"");
        };
        if table.get("name").is_none() {
            return table
                .refuse("a result needs its name: add a line such as name = \"Heat loss\"");
        }
        self.case.draft.meaning.results.push(ResultFormula {
            name: table.text_under("name")?,
            formula: formula.formula()?,
            unit: table.text_under("unit")?,
        });
        Ok(())
    }
}
