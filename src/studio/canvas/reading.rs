//! This module writes the problem and its results as text, for a screen reader.
//!
//! The whole text can be read at any time. What has changed in it, and matters, is also spoken
//! unasked. Whatever a lesson hides is left out.

use egui::accesskit::{Live, Role as NodeRole};

use super::mechanics::{CrackTip, eddies_in_words};
use super::{Canvas, canvas_id, caption, wording};
use crate::geometry::{Bend, Role, VertexId};
use crate::io::picture::FieldNames;
use crate::io::picture::names::REVOLVED;
use crate::math::Point;
use crate::model::{Draft, Fillet};
use crate::notation::{maths, scientific, short};
use crate::numerics::solution::Solution;
use crate::physics::diffusion::{Corner, Domain, Field};
use crate::studio::state::{Hidden, Selection, Tool};
use crate::studio::study::{Playback, Study};
use crate::studio::{outline, text};

/// At most so many edges are listed, and so many corners. Selecting any other reads it out.
const MOST_EDGES: usize = 60;
const MOST_CORNERS: usize = 20;
/// Each singular corner is spoken unasked only if there are at most so many.
const FEW_CORNERS: usize = 3;
const DIGITS: usize = 5;

const KEYS: &str = "Keys: J and Shift+J step through the vertices and edges, and the arrows move \
    what is selected. P draws an outline, H a hole and C a crack. F1 lists all keys.";

#[derive(PartialEq)]
struct Line {
    words: String,
    /// This says whether the line is spoken when it is new.
    is_news: bool,
}

#[derive(Default)]
pub(in crate::studio) struct Reading {
    lines: Vec<Line>,
    /// These are the lines of news that the last change brought.
    news: String,
}

impl Reading {
    /// Returns all the text, with one statement to a line.
    pub(in crate::studio) fn whole(&self) -> String {
        let lines: Vec<_> = self.lines.iter().map(|line| line.words.as_str()).collect();
        lines.join("\n")
    }

    pub(in crate::studio) fn news(&self) -> &str {
        &self.news
    }

    fn replace_lines(&mut self, lines: Vec<Line>) {
        if lines == self.lines {
            return;
        }
        let fresh = lines
            .iter()
            .filter(|line| line.is_news && !self.lines.contains(line));
        let fresh: Vec<_> = fresh.map(|line| line.words.as_str()).collect();
        self.news = fresh.join(" ");
        self.lines = lines;
    }

    /// Makes the text the canvas's description, and the news a polite live region.
    pub(in crate::studio) fn publish(&self, ctx: &egui::Context) {
        if !ctx.has_accesskit_node(canvas_id()) {
            return;
        }
        ctx.accesskit_node_builder(canvas_id(), |node| node.set_description(self.whole()));
        ctx.accesskit_node_builder(canvas_id().with("news"), |node| {
            node.set_role(NodeRole::Label);
            node.set_live(Live::Polite);
            node.set_value(self.news());
        });
    }
}

impl Canvas {
    /// Writes the text afresh. Call it only between gestures, so that a drag is not read out step
    /// by step.
    pub(in crate::studio) fn update_reading(&mut self, draft: &Draft, study: &Study) {
        let mut writer = ReadingWriter {
            draft,
            study,
            lines: Vec::new(),
        };
        writer.problem();
        writer.outlines();
        writer.corners();
        writer.results();
        writer.solve();
        writer.run();
        writer.in_hand(self);
        writer.state(KEYS.into());
        self.reading.replace_lines(writer.lines);
    }
}

struct ReadingWriter<'a> {
    draft: &'a Draft,
    study: &'a Study,
    lines: Vec<Line>,
}

impl ReadingWriter<'_> {
    /// Adds a line that is read only when the user asks.
    fn state(&mut self, words: String) {
        self.add(words, false);
    }

    /// Adds a line that is also spoken whenever it changes.
    fn announce(&mut self, words: String) {
        self.add(words, true);
    }

    fn add(&mut self, mut words: String, is_news: bool) {
        if !words.ends_with(['.', '?', '!']) {
            words.push('.');
        }
        self.lines.push(Line { words, is_news });
    }

    fn point(&self, at: Point) -> String {
        wording::with_unit(&text::point(at), &self.draft.meaning.length)
    }

    /// Returns the direct solve's solution, once that is final.
    fn solution(&self) -> Option<&Solution> {
        let solved = self.study.solved().filter(|_| !self.study.is_solving())?;
        Some(&solved.answer.solution)
    }

    fn problem(&mut self) {
        let draft = self.draft;
        self.announce(wording::formula(text::title(draft)));
        let description = wording::excerpt(self.study.look.description(draft), 2000);
        if !description.is_empty() {
            self.state(description);
        }
        let entry = draft.kind.entry();
        let statement = maths::plain(entry.statement.text(draft.is_uniform()));
        let mut parts = vec![format!("The equation is {statement}")];
        if draft.is_revolved {
            parts.push(format!("the drawing is {REVOLVED}"));
        }
        for &coefficient in entry.coefficients {
            let label = maths::plain(coefficient.entry().label);
            let value = wording::formula(&draft.coefficient_text(coefficient));
            if !value.is_empty() {
                parts.push(format!("{label} {value}"));
            }
        }
        if let Some(outer) = draft
            .outlines
            .first()
            .filter(|_| !draft.is_uniform() || draft.kind.is_mechanical())
        {
            let properties = maths::plain(&wording::properties(outer, draft.kind));
            let material = wording::titled(&properties, &outer.material);
            parts.push(format!("outside all regions {material}"));
        }
        self.state(parts.join("; "));
        let names = FieldNames {
            field: Field::Solution,
            kind: draft.kind,
        };
        if let Some(name) = caption::meaningful_name(names, &draft.meaning) {
            self.state(format!("u stands for: {name}"));
        }
        if let Some(prism) = draft.prism {
            let [bottom, top] = prism.z.map(|z| short(z, 6));
            self.state(format!(
                "The domain is a prism from z = {bottom}, with a {} cap, to z = {top}, with a {} cap",
                prism.bottom.title(),
                prism.top.title()
            ));
        }
    }

    fn outlines(&mut self) {
        let outlines = &self.draft.outlines;
        let count = outline::ids(outlines).count();
        if count == 0 {
            self.state("There is no outline yet".into());
        }
        for id in outline::ids(outlines).take(MOST_EDGES) {
            self.state(self.edge(id));
        }
        if count > MOST_EDGES {
            self.state(format!("There are {} more edges", count - MOST_EDGES));
        }
    }

    /// Says what holds on an edge, and where it runs.
    fn edge(&self, id: VertexId) -> String {
        let outlines = &self.draft.outlines;
        let ring = &outlines[id.outline];
        let [start, end] = outline::ends(outlines, id).map(|end| self.point(end));
        let course = match ring[id.index].bend {
            _ if ring.role == Role::Well => format!("at {start}"),
            Bend::Straight => format!("from {start} to {end}"),
            Bend::Through(middle) => {
                format!(
                    "an arc from {start} through {} to {end}",
                    self.point(middle)
                )
            }
            Bend::Circle(radius) => {
                format!("a circle of radius {} round {start}", short(radius, 6))
            }
        };
        let what_holds = if self.draft.is_axis(id) {
            format!("{}: on the axis", text::item("Edge", id))
        } else {
            wording::edge(self.draft, id)
        };
        let mut parts = vec![what_holds, course];
        if Fillet::of_edge(ring, id.index).is_some() {
            parts.extend(wording::peak(self.draft, self.study, id));
        }
        parts.join("; ")
    }

    fn corners(&mut self) {
        let Some(domain) = &self.study.domain else {
            return;
        };
        if self.study.look.hides(Hidden::Corners) {
            return self.state("The lesson hides which corners are singular".into());
        }
        let singular = domain.corners.iter().filter(|corner| corner.is_singular());
        let singular: Vec<_> = singular.collect();
        let jumps = self.study.jumps();
        let is_news = self.solution().is_some() && singular.len() <= FEW_CORNERS;
        for corner in singular.iter().take(MOST_CORNERS) {
            self.add(self.corner(domain, corner), is_news);
        }
        if singular.len() > MOST_CORNERS {
            let more = singular.len() - MOST_CORNERS;
            self.state(format!("There are {more} more such corners"));
        }
        for corner in jumps.iter().take(MOST_CORNERS) {
            let name = text::item("Vertex", corner.id);
            self.state(format!("{name} is singular because the data jump there"));
        }
        let with_eddies = domain
            .corners
            .iter()
            .filter_map(|corner| Some((corner.id, eddies_in_words(corner)?)));
        for (id, words) in with_eddies.take(MOST_CORNERS) {
            self.state(format!(
                "{}: {}",
                text::item("Vertex", id),
                maths::plain(&words)
            ));
        }
        if singular.is_empty() && jumps.is_empty() {
            self.add("No corner is singular".into(), is_news);
        }
    }

    /// Gives a singular corner's place and angle, and the exponent and strength of each function.
    fn corner(&self, domain: &Domain, corner: &Corner) -> String {
        let name = text::item("Vertex", corner.id);
        let at = self.point(domain.user_from_unit(corner.at));
        let degrees = short(corner.angle.to_degrees(), DIGITS);
        let mut parts = vec![format!(
            "{name} at {at} is singular, with an angle of {degrees}°"
        )];
        if corner.is_conical() {
            parts.push("it is a conical point".into());
        }
        for (term, function) in corner.singular_functions().iter().enumerate() {
            parts.push(format!("its exponent λ is {}", text::exponent(function)));
            if let Some(gamma) = self.gamma(corner, term) {
                let symbol = corner
                    .williams
                    .as_ref()
                    .map_or("γ", |williams| williams.functions[term].loading.name());
                parts.push(format!("its strength {symbol} is {gamma}"));
            }
        }
        if let Some(tip) = self
            .solution()
            .and_then(|solution| CrackTip::of(solution, corner.id))
        {
            parts.extend(
                tip.t_stress
                    .map(|stress| format!("its T is {}", text::measured(stress, DIGITS))),
            );
            parts.extend(tip.fate().map(|fate| maths::plain(&fate)));
        }
        parts.join("; ")
    }

    fn gamma(&self, corner: &Corner, term: usize) -> Option<String> {
        let solution = self.solution()?;
        let corners = &solution.problem.domain.corners;
        let index = (0..solution.intensities.len())
            .filter(|&k| corners[solution.intensities[k].corner].id == corner.id)
            .nth(term)?;
        let gamma = solution.gamma(index, self.study.look.view);
        Some(text::measured(gamma, DIGITS))
    }

    fn results(&mut self) {
        // A result may give away whatever is hidden.
        if !self.study.look.hidden.is_empty() || self.solution().is_none() {
            return;
        }
        for result in self.study.results().unwrap_or_default() {
            let name = wording::name(&result.name);
            self.announce(match &result.number {
                Ok(number) => {
                    let value = wording::with_unit(&text::measured(*number, DIGITS), &result.unit);
                    format!("{name} is {value}")
                }
                Err(why) => format!("{name} has no value. {}", text::sentence(why)),
            });
        }
    }

    fn solve(&mut self) {
        let study = self.study;
        if let Some(fault) = study.faults.first().or(study.mishap.as_ref()) {
            return self.announce(text::sentence(&fault.message));
        }
        match study.solved().filter(|_| !study.is_solving()) {
            Some(solved) if solved.answer.estimate.is_finite() => {
                let error = scientific(solved.answer.estimate, 2);
                let words = format!("The direct solve is done, and its error is about {error}");
                self.add(words, study.shortfall().is_some());
            }
            Some(_) => self.announce("The direct solve is done, but its error is unknown".into()),
            None => self.state("The direct solve is at work".into()),
        }
    }

    /// Says how each present run stands. A run at work gives no numbers, which would never rest.
    fn run(&mut self) {
        let study = self.study;
        for run in study.present() {
            let name = wording::name(&run.name);
            let stage = match run.playback {
                Playback::Playing => {
                    self.announce(format!("{name} is learning"));
                    continue;
                }
                Playback::Paused => "is waiting",
                Playback::Over => "has ended",
            };
            let mut parts = vec![format!("{name} {stage}")];
            if let Some(now) = run.samples().last() {
                parts.push(format!("after {} iterations", now.iteration));
                if !study.look.hides(Hidden::Plots) {
                    parts.push(format!("with an error of {}", run.written_error(now.error)));
                }
            }
            self.announce(parts.join(" "));
        }
    }

    /// Says what is being drawn, or else what is selected.
    fn in_hand(&mut self, canvas: &Canvas) {
        if let Some(objection) = canvas.objection {
            self.announce(objection.into());
        }
        if canvas.tool != Tool::Select {
            self.announce(format!("In hand: {}", wording::sketch_title(canvas.tool)));
            self.announce(format!("Points placed: {}", canvas.sketch.len()));
            if let Some(cursor) = canvas.keyboard.cursor {
                self.announce(format!("The cursor is at {}", self.point(cursor)));
                self.announce(wording::DRAWING_KEYS.into());
            }
            return;
        }
        let outlines = &self.draft.outlines;
        let selected = match &canvas.selection {
            Selection::Nothing => return self.state("Nothing is selected".into()),
            Selection::Vertex(id) => self.vertex(*id),
            Selection::Edges(ids) if ids.len() == 1 => self.edge(ids[0]),
            Selection::Edges(ids) if canvas.selected_part(outlines).is_some() => {
                let first = self.point(outlines[ids[0].outline][0].at);
                format!("{} as a whole, from {first}", text::owner(ids[0]))
            }
            Selection::Edges(ids) => format!("{} edges", ids.len()),
        };
        self.announce(format!("Selected: {selected}"));
    }

    fn vertex(&self, id: VertexId) -> String {
        if let Some(domain) = &self.study.domain
            && let Some(corner) = domain.corners.iter().find(|corner| corner.id == id)
            && corner.is_singular()
            && !self.study.look.hides(Hidden::Corners)
        {
            return self.corner(domain, corner);
        }
        let at = self.draft.outlines[id.outline][id.index].at;
        format!("{} at {}", text::item("Vertex", id), self.point(at))
    }
}
