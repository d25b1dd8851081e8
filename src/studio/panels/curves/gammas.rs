//! These charts show each γ, and its distance from the direct solve's.

use super::{Curves, direct_solve_key};
use crate::geometry::VertexId;
use crate::io::chart::{Chart, Key, LevelLine, Pen, Style, Trace};
use crate::jobs::sweep::sharpest;
use crate::notation;
use crate::numerics::solution::Solution;
use crate::numerics::train::plotted_gammas;
use crate::physics::elasticity::Loading;
use crate::studio::text;

/// All the curves of one kind of γ together have at most about this many points.
const GAMMA_POINTS: usize = 4000;
/// With more singular functions than this, only those of the corner in focus stand out.
const FEW_TERMS: usize = 8;
/// With more singular functions than this, only those that stand out have a line at their target.
const MOST_LEVELS: usize = 60;

const MEANING_OF_K: &str = "K says how strong a corner's singularity is, and each curve should settle \
    on the dashed line of the direct solve. The trained K is the number that multiplies the singular \
    function. The extracted K is read off the whole of u, so it includes what the network has imitated \
    of that function.";

impl Curves<'_> {
    /// Makes the chart of the γ and, once there is a run, that of their distances from the direct
    /// solve's. The corner in `focus` stands out.
    pub(in crate::studio::panels) fn gammas(&self, focus: Option<VertexId>) -> Vec<Chart> {
        let meaning = "γ says how strong a corner's singularity is, and each curve should settle \
            on the dashed line of the direct solve. The trained γ is the number that multiplies \
            the singular function. The extracted γ is read off the whole of u, so it includes what \
            the network has imitated of that function. On a prism both are root mean squares along \
            the edge.";
        let is_vector = self.study.kind().is_mechanical();
        let meaning = if is_vector { MEANING_OF_K } else { meaning };
        let mut chart = Chart {
            title: self.study.worded("Intensity $γ$"),
            meaning,
            ..Chart::default()
        };
        let Some(solved) = self.study.solved() else {
            return vec![chart];
        };
        let solution = &solved.answer.solution;
        if solution.problem.extent.prism().is_some() {
            chart.title = "Root mean square of $γ$".into();
        }
        if solution.intensities.is_empty() {
            chart.placeholder = "No singular corners";
            return vec![chart];
        }
        let terms = PlottedTerms::new(solution, focus);
        let mut misses = Chart {
            title: self.study.worded("Distance $|γ − γ^{*}|$"),
            meaning: "This shows how far each intensity still is from the direct solve's. Each \
                fall by a factor of ten is one more right digit.",
            logarithmic: true,
            ..Chart::default()
        };
        let lead = terms.lead();
        for (k, &target) in terms.targets.iter().enumerate() {
            if self.is_race() && k != lead {
                continue;
            }
            for curve in self.curves_of(&terms, k) {
                misses.series.push(distance_from(target, &curve));
                chart.series.push(curve);
            }
            if terms.is_prominent(k) || terms.targets.len() <= MOST_LEVELS {
                chart.levels.push(LevelLine {
                    value: target,
                    colour: Pen::Faint,
                });
            }
        }
        chart.keys = self.gamma_keys(&terms, &chart.series);
        chart.limits = terms.limits(&chart.series);
        if (terms.focus.is_some() || terms.targets.len() == 1)
            && let Some(gamma) = self.present_gamma(lead)
        {
            chart.value = notation::printed(gamma, 6);
            misses.value = notation::scientific((gamma - terms.targets[lead]).abs(), 2);
        }
        if self.records.is_empty() {
            vec![chart]
        } else {
            vec![chart, misses]
        }
    }

    /// Returns a term's γ at the moment in sight. Outside a race it is the trained one, if there is
    /// any.
    fn present_gamma(&self, k: usize) -> Option<f64> {
        let now = self.now?;
        let trained = now.trained_gamma(k);
        if trained.is_finite() && !self.is_race() {
            Some(trained)
        } else {
            now.gammas.get(k).copied()
        }
    }

    /// Makes the curves of one term's extracted and trained γ, or in a race that of each side's
    /// extracted γ.
    fn curves_of(&self, terms: &PlottedTerms, k: usize) -> Vec<Trace> {
        if self.is_race() {
            return self.sides(|records| self.axis.curves(records).extracted_gamma(k));
        }
        let stride = 1 + terms.targets.len() * self.records.len() / GAMMA_POINTS;
        let curves = self.axis.curves(self.records).thinned(stride);
        let extracted = curves.extracted_gamma(k);
        let trained = curves.trained_gamma(k);
        let opacity = terms.opacity(k);
        let own = terms.pen(k, opacity);
        let name = &terms.names[k];
        let mut traces = Vec::new();
        if extracted.iter().any(|point| point[1].is_finite()) {
            // Beside a trained γ, the extracted one steps back.
            let (pen, style) = match trained {
                None => (own, Style::Solid),
                Some(_) if terms.targets.len() == 1 => (Pen::Accent, Style::Thin),
                Some(_) => (terms.pen(k, 0.45 * opacity), Style::Thin),
            };
            traces.push(Trace::new(
                &format!("{name}, extracted"),
                pen,
                style,
                extracted,
            ));
        }
        if let Some(trained) = trained {
            traces.push(Trace::new(
                &format!("{name}, trained"),
                own,
                Style::Solid,
                trained,
            ));
        }
        traces
    }

    fn gamma_keys(&self, terms: &PlottedTerms, series: &[Trace]) -> Vec<Key> {
        let mut keys = if series.is_empty() {
            Vec::new()
        } else if self.is_race() {
            let mut place = terms.names[terms.lead()].clone();
            place[..1].make_ascii_lowercase();
            vec![solid_key(&format!("Extracted, at {place}"), Pen::Weak)]
        } else {
            terms.keys(series)
        };
        keys.push(direct_solve_key());
        keys
    }
}

fn solid_key(name: &str, colour: Pen) -> Key {
    Key {
        name: name.into(),
        colour,
        style: Style::Solid,
    }
}

fn distance_from(target: f64, curve: &Trace) -> Trace {
    let points = curve
        .points
        .iter()
        .map(|&[x, gamma]| [x, (gamma - target).abs()]);
    Trace::new(&curve.name, curve.colour, curve.style, points)
}

/// These are the singular functions of the problem, as the charts show them.
struct PlottedTerms {
    vertices: Vec<VertexId>,
    /// A name includes the exponent, where its vertex has several terms.
    names: Vec<String>,
    /// These are the direct solve's γ.
    targets: Vec<f64>,
    focus: Option<VertexId>,
}

/// Counts the corners in a list that has each corner's terms side by side.
fn count_corners(vertices: &[VertexId]) -> usize {
    vertices.chunk_by(|a, b| a == b).count()
}

impl PlottedTerms {
    fn new(solution: &Solution, focus: Option<VertexId>) -> Self {
        let corners = &solution.problem.domain.corners;
        let terms = &solution.intensities;
        let vertices: Vec<_> = terms.iter().map(|term| corners[term.corner].id).collect();
        let mut names = Vec::new();
        for (k, (term, &vertex)) in terms.iter().zip(&vertices).enumerate() {
            let name = text::item("Vertex", vertex);
            if vertices.iter().filter(|&&other| other == vertex).count() == 1 {
                names.push(name);
            } else if let Some(loading) = solution
                .loading(k)
                .filter(|&loading| loading != Loading::General)
            {
                names.push(format!("{name} ({})", text::factor(loading)));
            } else {
                let exponent = notation::short(term.exponent, 3);
                names.push(format!("{name} ($λ$ = {exponent})"));
            }
        }
        // The clamped corners of a solid are mild, and would crowd out its crack.
        let worst = solution
            .problem
            .elastic()
            .map(|_| sharpest(&solution.problem.domain));
        Self {
            names,
            focus: focus.filter(|id| vertices.contains(id)).or(worst),
            vertices,
            targets: plotted_gammas(solution),
        }
    }

    fn is_prominent(&self, k: usize) -> bool {
        match self.focus {
            Some(focus) => focus == self.vertices[k],
            None => self.targets.len() <= FEW_TERMS,
        }
    }

    fn prominent(&self) -> impl Iterator<Item = usize> {
        (0..self.targets.len()).filter(|&k| self.is_prominent(k))
    }

    /// Returns the first term that stands out, or else the first of all.
    fn lead(&self) -> usize {
        self.prominent().next().unwrap_or(0)
    }

    fn opacity(&self, k: usize) -> f32 {
        if self.is_prominent(k) {
            1.0
        } else if self.focus.is_some() {
            0.2
        } else {
            0.7
        }
    }

    /// Returns a term's pen. A corner's first term has the colour of its ring, and the later ones
    /// of all corners have those that follow.
    fn pen(&self, k: usize, opacity: f32) -> Pen {
        let rank = count_corners(&self.vertices[..=k]) - 1;
        let is_first = k == 0 || self.vertices[k - 1] != self.vertices[k];
        let index = if is_first {
            rank
        } else {
            count_corners(&self.vertices) + k - rank - 1
        };
        Pen::Nth(index, opacity)
    }

    /// Keeps the axis within twice the largest target, unless the targets are all but zero.
    fn limits(&self, series: &[Trace]) -> Option<[f64; 2]> {
        let size = self
            .targets
            .iter()
            .map(|gamma| gamma.abs())
            .fold(0.0, f64::max);
        let starts = series.iter().filter_map(|trace| trace.points.first());
        let start = starts.map(|point| point[1].abs()).fold(0.0, f64::max);
        (size > 1e-6 * start).then_some([-2.0 * size, 2.0 * size])
    }

    /// Names the two kinds of curve, and then the terms that stand out.
    fn keys(&self, series: &[Trace]) -> Vec<Key> {
        let has_one_colour = self.prominent().count() == 1;
        let lead = format!("{}, ", self.names[self.lead()]);
        let kinds = series
            .iter()
            .rev()
            .filter_map(|curve| Some((curve.name.strip_prefix(&lead)?, curve.colour)));
        let mut keys = Vec::new();
        for ((kind, colour), grey) in kinds.zip([Pen::Ink, Pen::Faint]) {
            let colour = if has_one_colour { colour } else { grey };
            keys.push(solid_key(&text::sentence(kind), colour));
        }
        if self.targets.len() > 1 {
            for k in self.prominent() {
                keys.push(solid_key(&self.names[k], self.pen(k, 1.0)));
            }
        }
        keys
    }
}
