//! The document holds the problem being edited, the file that it belongs to, and its undo history.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use crate::io::Case;
use crate::model::Draft;
use crate::physics::diffusion::Formulas;
use crate::studio::parameters::{self, Reconciler};

const UNDO_DEPTH: usize = 500;

/// A provenance says where a drawing came from, and how it stood when last opened or saved.
struct Provenance {
    path: Option<PathBuf>,
    saved: Option<Case>,
    /// This says whether changes to it are only play, as in a lesson.
    disposable: bool,
}

/// A version is one step of the undo history. Each knows its origin, so that after undoing an Open,
/// Save writes to the earlier file.
#[derive(Clone)]
struct Version {
    case: Case,
    origin: Rc<RefCell<Provenance>>,
}

impl Version {
    fn is_of_same_drawing(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.origin, &other.origin)
    }

    fn is_unsaved_work(&self) -> bool {
        let origin = self.origin.borrow();
        !origin.disposable && Some(&self.case) != origin.saved.as_ref()
    }

    fn opened(case: Case, path: Option<PathBuf>) -> Self {
        Self {
            origin: Rc::new(RefCell::new(Provenance {
                path,
                saved: Some(case.clone()),
                disposable: false,
            })),
            case,
        }
    }
}

pub(super) struct Document {
    /// Panels edit this freely; [`Self::commit_unless`] turns their changes into one undo step.
    pub(super) case: Case,
    /// This is the draft as it stood when its results last followed an edit.
    numbered: Draft,
    /// This is the draft as it stood before the name that is being typed. Each key rewrites its
    /// results afresh, so the names that an edge has on the way leave no trace.
    before_renaming: Option<Draft>,
    reconciler: Reconciler,
    /// This says what an edit has done to the parameters or their formulas, until the window tells.
    pub(super) remark: Option<String>,
    present: Version,
    past: Vec<Version>,
    future: Vec<Version>,
}

impl Document {
    pub(super) fn new(case: Case, path: Option<PathBuf>) -> Self {
        Self {
            present: Version::opened(case.clone(), path),
            numbered: case.draft.clone(),
            before_renaming: None,
            reconciler: Reconciler::default(),
            remark: None,
            case,
            past: Vec::new(),
            future: Vec::new(),
        }
    }

    /// Records the changes so far as one step, unless their gesture is still `going_on`. Returns
    /// whether there were any.
    pub(super) fn commit_unless(&mut self, going_on: bool) -> bool {
        self.follow_edit();
        if !going_on {
            self.reconciler = Reconciler::default();
        }
        let has_changes = !going_on && self.case != self.present.case;
        if has_changes {
            self.commit();
        }
        has_changes
    }

    /// Makes the changes that an edit of the drawing brings with it. Each number equals its formula
    /// again, an edge on the axis loses its data, and `flux(3)`, `flux("Air")` and their like stay
    /// with their edges and vertices.
    pub(super) fn follow_edit(&mut self) {
        let draft = &mut self.case.draft;
        if *draft == self.numbered {
            return;
        }
        if let Some(remark) = self.reconciler.reconcile(draft, &self.numbered) {
            self.remark = Some(remark);
        }
        draft.tag_axis();
        let before_renaming = self.before_renaming.take();
        // Results that came in with the new drawing have its numbers and names already.
        if draft.meaning.results == self.numbered.meaning.results {
            if draft.renames_edges_of(&self.numbered) {
                let before = before_renaming.unwrap_or_else(|| self.numbered.clone());
                draft.rename_in_results(&before);
                self.before_renaming = Some(before);
            } else {
                draft.renumber_results(&self.numbered.outlines);
            }
        }
        self.numbered = draft.clone();
    }

    /// Records the changes as one step. A step that left a formula half typed is replaced by one
    /// that finishes it, so that no undo stops there.
    fn commit(&mut self) {
        self.follow_edit();
        self.before_renaming = None;
        self.reconciler = Reconciler::default();
        if self.case == self.present.case {
            return;
        }
        if self.finishes_formula() {
            self.future.clear();
            self.amend();
        } else {
            self.advance(Version {
                case: self.case.clone(),
                origin: Rc::clone(&self.present.origin),
            });
        }
    }

    /// Returns whether the last step left more faulty formulas than there were before it, and than
    /// there are now.
    fn finishes_formula(&self) -> bool {
        let Some(before) = self.past.last() else {
            return false;
        };
        let faults = |case: &Case| Formulas::check(&case.draft).len();
        before.is_of_same_drawing(&self.present)
            && faults(&self.present.case) > faults(&before.case).max(faults(&self.case))
    }

    /// Makes the changes so far part of the last step.
    pub(super) fn amend(&mut self) {
        self.follow_edit();
        self.present.case = self.case.clone();
    }

    /// Drops the changes of the gesture in progress.
    pub(super) fn revert(&mut self) {
        self.case = self.present.case.clone();
        self.numbered = self.case.draft.clone();
        self.before_renaming = None;
        self.reconciler = Reconciler::default();
        self.remark = None;
    }

    /// Makes a name that the formulas use a parameter.
    pub(super) fn adopt(&mut self, name: &str) {
        let history = std::iter::once(&self.present).chain(self.past.iter().rev());
        let earlier = history.take_while(|step| step.is_of_same_drawing(&self.present));
        parameters::adopt(
            &mut self.case.draft,
            name,
            earlier.map(|step| &step.case.draft),
        );
    }

    /// Takes up another problem, as a step that can be undone.
    pub(super) fn open(&mut self, case: Case, path: Option<PathBuf>) {
        self.commit();
        self.advance(Version::opened(case, path));
        self.revert();
    }

    fn advance(&mut self, step: Version) {
        if self.past.len() == UNDO_DEPTH {
            self.past.remove(0);
        }
        self.past.push(std::mem::replace(&mut self.present, step));
        self.future.clear();
    }

    pub(super) fn forget_history(&mut self) {
        self.past.clear();
    }

    pub(super) fn can_undo(&self) -> bool {
        !self.past.is_empty() || self.case != self.present.case
    }

    pub(super) fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Undoes a step, or redoes one. Returns whether that led to another problem altogether.
    pub(super) fn travel(&mut self, back: bool) -> bool {
        self.commit();
        let (from, to) = if back {
            (&mut self.past, &mut self.future)
        } else {
            (&mut self.future, &mut self.past)
        };
        let Some(step) = from.pop() else { return false };
        let elsewhere = !step.is_of_same_drawing(&self.present);
        to.push(std::mem::replace(&mut self.present, step));
        self.revert();
        elsewhere
    }

    pub(super) fn path(&self) -> Option<PathBuf> {
        self.present.origin.borrow().path.clone()
    }

    pub(super) fn is_unsaved(&self) -> bool {
        Some(&self.case) != self.present.origin.borrow().saved.as_ref()
    }

    /// Puts unsaved drawings, the oldest first, just behind the present one.
    pub(super) fn shelve(&mut self, cases: Vec<Case>) {
        for case in cases {
            let step = Version::opened(case, None);
            step.origin.borrow_mut().saved = None;
            self.past.push(step);
        }
    }

    /// Returns the drawings with unsaved changes that others have replaced, the latest first, each
    /// with the undos that bring it back.
    pub(super) fn shelved_work(&self) -> impl Iterator<Item = (&Case, usize)> {
        let later = std::iter::once(&self.present).chain(self.past.iter().rev());
        let pairs = self.past.iter().rev().zip(later);
        pairs
            .zip(1..)
            .filter(|((step, later), _)| !step.is_of_same_drawing(later) && step.is_unsaved_work())
            .map(|((step, _), undos)| (&step.case, undos))
    }

    pub(super) fn mark_disposable(&mut self) {
        self.present.origin.borrow_mut().disposable = true;
    }

    pub(super) fn mark_saved(&mut self, path: PathBuf) {
        *self.present.origin.borrow_mut() = Provenance {
            path: Some(path),
            saved: Some(self.case.clone()),
            disposable: false,
        };
    }

    /// Marks the drawing as one that no problem file holds.
    pub(super) fn mark_unsaved(&mut self) {
        self.present.origin.borrow_mut().saved = None;
    }
}

/// Refuses a draft whose problem file could not be opened again, since a number has no value there.
pub(super) fn readable(draft: &Draft, refusal: &str) -> Result<(), String> {
    let evaluated = draft.clone().evaluate_slots();
    evaluated.map_err(|fault| format!("{refusal} until this is mended: {}", fault.message))
}

/// Refuses a case that holds a NaN. Changes are found by comparing cases, and such a case never
/// equals itself.
pub(super) fn comparable(case: Case, name: &str) -> Result<Case, String> {
    if case == case.clone() {
        Ok(case)
    } else {
        Err(format!("{name} holds `nan` where a number should be"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ResultFormula;

    /// Opens an L-shape whose edges 2 and 3 are "Air", and whose edge 4 is "Wall".
    fn with_named_edges() -> Document {
        let mut draft = Draft::l_shape("", "1");
        for (edge, name) in [(1, "Air"), (2, "Air"), (3, "Wall")] {
            draft.outlines[0][edge].name = name.into();
        }
        draft.meaning.results.push(ResultFormula {
            formula: "-flux('Air')/flux('Wall')".into(),
            ..ResultFormula::default()
        });
        Document::new(draft.into(), None)
    }

    /// Gives some edges each of the names in turn as one gesture, and returns the result's formula.
    fn rename(document: &mut Document, edges: &[usize], names: &[&str]) -> String {
        for &name in names {
            for &edge in edges {
                document.case.draft.outlines[0][edge].name = name.into();
            }
            document.commit_unless(true);
        }
        document.commit_unless(false);
        document.case.draft.meaning.results[0].formula.clone()
    }

    #[test]
    fn a_result_follows_a_name_that_is_typed_through_nothing_and_through_another_name() {
        let mut document = with_named_edges();
        let before = document.case.draft.clone();
        assert_eq!(
            rename(&mut document, &[1, 2], &["A", "", "Wall", "Wall 2 "]),
            r#"-flux("Wall 2")/flux('Wall')"#
        );
        document.travel(true);
        assert_eq!(document.case.draft, before);
    }

    #[test]
    fn a_result_keeps_a_name_until_its_last_edge_loses_it() {
        let mut document = with_named_edges();
        assert_eq!(
            rename(&mut document, &[1], &["2\" gap"]),
            "-flux('Air')/flux('Wall')"
        );
        assert_eq!(
            rename(&mut document, &[2], &["2\" gap"]),
            "-flux('2\" gap')/flux('Wall')"
        );
        assert_eq!(
            rename(&mut document, &[1, 2], &[""]),
            "-(flux(2) + flux(3))/flux('Wall')"
        );
    }

    #[test]
    fn undoing_an_open_brings_back_the_unsaved_work_and_its_file() {
        let mut document = Document::new(Case::default(), Some("first.toml".into()));
        document.case.draft.source = "x".into();
        document.open(Case::default(), Some("second.toml".into()));
        assert!(!document.is_unsaved());
        assert!(document.travel(true));
        assert_eq!(
            (document.case.draft.source.as_str(), document.path()),
            ("x", Some("first.toml".into()))
        );
        assert!(document.is_unsaved());
        assert!(!document.travel(true));
        assert!(!document.is_unsaved());
    }
}
