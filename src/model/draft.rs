//! A problem as the user wrote or drew it: editable, and possibly invalid.

use strum::{IntoStaticStr, VariantArray};

use super::{Fault, Place, Settings, VertexId};
use crate::math::Point;

/// The differential equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Kind {
    /// −Δu = f
    Poisson,
    /// −Δu + A²u = f
    Screened,
    /// −Δu = μu
    Eigen,
}

/// What is prescribed on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Condition {
    /// The value.
    Dirichlet,
    /// The outward normal derivative.
    Neumann,
}

/// A vertex, with the condition on the edge that leaves it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Vertex {
    /// In the user's units.
    pub(crate) at: Point,
    pub(crate) condition: Condition,
    pub(crate) data: String,
    /// Whether training may use this vertex's singular functions.
    pub(crate) enriched: bool,
}

impl Vertex {
    /// A vertex whose edge is held at zero.
    pub(crate) fn new(at: Point) -> Self {
        Self { at, condition: Condition::Dirichlet, data: "0".into(), enriched: true }
    }
}

/// The extent and caps of a prism. The caps carry zero data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Prism {
    pub(crate) z: [f64; 2],
    pub(crate) bottom: Condition,
    pub(crate) top: Condition,
}

impl Prism {
    pub(crate) fn height(self) -> f64 {
        self.z[1] - self.z[0]
    }

    /// z at a share of the way from the bottom to the top.
    pub(crate) fn height_at(self, share: f64) -> f64 {
        self.z[0] + share * self.height()
    }
}

/// Everything that a problem file says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draft {
    pub(crate) title: String,
    /// The named formulas of `[let]`.
    pub(crate) names: Vec<(String, String)>,
    pub(crate) kind: Kind,
    pub(crate) source: String,
    /// Read only for [`Kind::Screened`].
    pub(crate) screening: f64,
    /// Read only for [`Kind::Eigen`].
    pub(crate) modes: usize,
    /// The outer outline, then the holes.
    pub(crate) outlines: Vec<Vec<Vertex>>,
    pub(crate) prism: Option<Prism>,
    pub(crate) exact: Option<String>,
    pub(crate) regular: Option<String>,
    pub(crate) settings: Settings,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            title: String::new(),
            names: Vec::new(),
            kind: Kind::Poisson,
            source: "0".into(),
            screening: 1.0,
            modes: 4,
            outlines: vec![Vec::new()],
            prism: None,
            exact: None,
            regular: None,
            settings: Settings::default(),
        }
    }
}

impl Draft {
    /// A vertex's number from 1, through the outer outline and then the holes.
    pub(crate) fn number(&self, id: VertexId) -> usize {
        self.outlines[..id.outline].iter().map(Vec::len).sum::<usize>() + id.index + 1
    }

    /// The vertex with such a number.
    pub(crate) fn numbered(&self, number: usize) -> Option<VertexId> {
        let ids = |(outline, vertices): (usize, &Vec<Vertex>)| {
            (0..vertices.len()).map(move |index| VertexId { outline, index })
        };
        self.outlines.iter().enumerate().flat_map(ids).nth(number.checked_sub(1)?)
    }

    /// Switches off the singular functions of exactly these vertices. They are numbered from 1, through
    /// the outer outline and then the holes.
    pub(crate) fn switch_off(&mut self, numbers: &[usize]) -> Result<(), Fault> {
        let count = self.outlines.iter().map(Vec::len).sum();
        if let Some(number) = numbers.iter().find(|number| !(1..=count).contains(number)) {
            return Err(Fault::new(
                Place::Setting("corners_off"),
                format!("names vertex {number}: the vertices are numbered 1 to {count}"),
            ));
        }
        for (index, vertex) in self.outlines.iter_mut().flatten().enumerate() {
            vertex.enriched = !numbers.contains(&(index + 1));
        }
        Ok(())
    }
}

#[cfg(test)]
impl Draft {
    /// −Δu = `source` on a polygon, with one letter of `tags` (D or N) and zero data for each edge.
    pub(crate) fn polygon(points: &[[f64; 2]], tags: &str, source: &str) -> Self {
        let mut outline: Vec<_> = points.iter().map(|&[x, y]| Vertex::new(Point::new(x, y))).collect();
        for (vertex, tag) in outline.iter_mut().zip(tags.chars()) {
            if tag == 'N' {
                vertex.condition = Condition::Neumann;
            }
        }
        Self { source: source.into(), outlines: vec![outline], ..Self::default() }
    }

    /// The L-shape with its re-entrant corner first, at the origin.
    pub(crate) fn l_shape(tags: &str, source: &str) -> Self {
        Self::polygon(&[[0., 0.], [1., 0.], [1., 1.], [-1., 1.], [-1., -1.], [0., -1.]], tags, source)
    }

    /// Derives the source and all edge data from the solution `u`.
    pub(crate) fn manufactured(mut self, u: &str) -> Self {
        self.exact = Some(u.into());
        self.source = "exact".into();
        for vertex in self.outlines.iter_mut().flatten() {
            vertex.data = "exact".into();
        }
        self
    }
}
