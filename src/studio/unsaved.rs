//! This module stores the drawings that no file holds, just as they were typed, in the layout that
//! `docs/formats.md` gives. A problem file would drop what its kind of equation does not read, and
//! cannot hold two formulas of one name.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::io;
use crate::io::Case;
use crate::math::Point;
use crate::model::{Draft, DraftNumber};
use crate::physics::diffusion::VertexNumber;
use crate::studio::canvas::Canvas;
use crate::studio::document::{Document, comparable};
use crate::studio::state::Tool;

const FORMAT: u32 = 3;
/// The sketches of these tools can grow long, so they are stored under these names.
const TOOLS: [(&str, Tool); 3] = [
    ("outline", Tool::Outline),
    ("hole", Tool::Hole),
    ("region", Tool::Region),
];

#[derive(Default, PartialEq)]
pub(super) struct Unsaved {
    /// The oldest drawing comes first.
    pub(super) drawings: Vec<Case>,
    /// The last drawing may have an unfinished sketch.
    sketch: Option<Sketch>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Sketch {
    tool: String,
    points: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
struct StoredDrawing {
    /// This is a problem file with no `[let]`.
    problem: String,
    names: Vec<(String, String)>,
    source: String,
    screening: f64,
    modes: usize,
    /// The problem has plain numbers in place of these formulas, which may have faults.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    formulas: Vec<StoredFormula>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredFormula {
    /// The vertices are numbered from 1, through all the outlines.
    OfVertex {
        vertex: usize,
        number: VertexNumber,
        formula: String,
    },
    OfEquation {
        number: DraftNumber,
        formula: String,
    },
}

impl StoredFormula {
    /// Takes the formulas of the plain numbers out of a draft.
    fn take_all(draft: &mut Draft) -> Vec<Self> {
        let mut all = Vec::new();
        for (own, vertex) in draft.outlines.iter_mut().flatten().zip(1..) {
            for (number, formula) in std::mem::take(&mut own.formulas) {
                all.push(Self::OfVertex {
                    vertex,
                    number,
                    formula,
                });
            }
        }
        for (number, formula) in std::mem::take(&mut draft.formulas) {
            all.push(Self::OfEquation { number, formula });
        }
        all
    }

    fn put_back(self, draft: &mut Draft) {
        match self {
            Self::OfVertex {
                vertex,
                number,
                formula,
            } => {
                if let Some(id) = draft.numbered(vertex) {
                    draft.outlines[id.outline][id.index]
                        .formulas
                        .insert(number, formula);
                }
            }
            Self::OfEquation { number, formula } => drop(draft.formulas.insert(number, formula)),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredWork {
    format: u32,
    drawings: Vec<StoredDrawing>,
    sketch: Option<Sketch>,
}

impl StoredDrawing {
    fn new(case: &Case) -> Self {
        let mut case = case.clone();
        Self {
            names: std::mem::take(&mut case.draft.names),
            formulas: StoredFormula::take_all(&mut case.draft),
            problem: io::problem_text(&case),
            source: case.draft.source,
            screening: case.draft.screening,
            modes: case.draft.modes,
        }
    }

    fn case(self, name: &str) -> Result<Case, String> {
        let mut case = io::parse_problem(name, &self.problem)
            .map_err(|error| error.to_string())?
            .case;
        case.draft.names = self.names;
        case.draft.source = self.source;
        case.draft.screening = self.screening;
        case.draft.modes = self.modes;
        for formula in self.formulas {
            formula.put_back(&mut case.draft);
        }
        comparable(case, name)
    }
}

impl Unsaved {
    pub(super) fn of(document: &Document, canvas: &Canvas) -> Self {
        let tool = TOOLS
            .iter()
            .find(|(_, tool)| *tool == canvas.tool)
            .filter(|_| !canvas.sketch.is_empty());
        let points = canvas.sketch.iter().map(|p| [p.re, p.im]).collect();
        let sketch = tool.map(|(name, _)| Sketch {
            tool: (*name).into(),
            points,
        });
        let mut drawings: Vec<_> = document
            .shelved_work()
            .map(|(case, _)| case.clone())
            .collect();
        drawings.reverse();
        if document.is_unsaved() || sketch.is_some() {
            drawings.push(document.case.clone());
        }
        Self { drawings, sketch }
    }

    pub(super) fn text(&self) -> String {
        let drawings = self.drawings.iter().map(StoredDrawing::new).collect();
        toml::to_string(&StoredWork {
            format: FORMAT,
            drawings,
            sketch: self.sketch.clone(),
        })
        .expect("the fields are plain")
    }

    pub(super) fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let stored: Option<StoredWork> =
            toml::from_str(&io::read_text(path).map_err(|error| error.to_string())?).ok();
        let stored = stored.filter(|stored| stored.format <= FORMAT);
        let stored = stored.ok_or_else(|| format!("{name} is damaged, or from a newer version"))?;
        let drawings = stored
            .drawings
            .into_iter()
            .map(|drawing| drawing.case(&name))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            drawings,
            sketch: stored.sketch,
        })
    }

    pub(super) fn of_problem_file(path: &Path) -> Result<Self, String> {
        let case = io::load_problem(path).map_err(|error| error.to_string())?;
        Ok(Self {
            drawings: vec![comparable(case, &path.display().to_string())?],
            sketch: None,
        })
    }

    /// Returns the tool and the points of the unfinished sketch, if there is one.
    pub(super) fn sketch(&self) -> Option<(Tool, Vec<Point>)> {
        let sketch = self.sketch.as_ref()?;
        let &(_, tool) = TOOLS.iter().find(|(name, _)| *name == sketch.tool)?;
        let points = sketch.points.iter().map(|&[x, y]| Point::new(x, y));
        Some((tool, points.filter(|p| p.is_finite()).collect()))
    }

    /// Returns whether its last drawing is this one, as far as a link or a problem file can tell.
    pub(super) fn ends_with(&self, case: &Case) -> bool {
        self.drawings
            .last()
            .is_some_and(|last| io::problem_text(last) == io::problem_text(case))
    }
}
