//! The words that other programs and textbooks use for our keys and choices. None is accepted, since it
//! might mean something slightly different. They only make the hint in a refusal right.

use crate::notation::nearest;

/// Each of our words comes with those that people write in its place.
const SYNONYMS: [(&str, &[&str]); 14] = [
    ("elastic", &["solid", "structural", "mechanics"]),
    ("stokes", &["flow", "fluid", "creeping"]),
    (
        "young",
        &[
            "e",
            "youngs_modulus",
            "young_modulus",
            "modulus",
            "elastic_modulus",
        ],
    ),
    ("poisson_ratio", &["nu", "ν", "poisson", "poissons_ratio"]),
    ("viscosity", &["mu", "μ", "eta", "dynamic_viscosity"]),
    ("clamped", &["dirichlet", "d", "fixed", "pinned", "wall"]),
    (
        "wall",
        &["dirichlet", "d", "fixed", "no_slip", "noslip", "clamped"],
    ),
    ("free", &["neumann", "n", "outlet", "outflow", "open"]),
    (
        "sliding",
        &[
            "roller",
            "symmetry",
            "slip",
            "frictionless",
            "axis",
            "ux",
            "uy",
        ],
    ),
    ("traction", &["force", "load", "stress"]),
    ("displacement", &["velocity", "u"]),
    ("velocity", &["displacement", "u", "inlet", "inflow", "lid"]),
    ("dirichlet", &["fixed"]),
    ("neumann", &["insulated", "symmetry"]),
];

/// Returns the one of the `known` words that an unknown word most likely stands for.
pub(super) fn meant<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let plain = word.trim().to_lowercase().replace(['-', ' '], "_");
    let synonym = SYNONYMS
        .iter()
        .find(|(ours, theirs)| known.contains(ours) && theirs.contains(&plain.as_str()));
    synonym
        .map(|&(ours, _)| ours)
        .or_else(|| nearest(word, known.iter().copied()))
}
