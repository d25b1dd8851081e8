//! The problems in `presets/`, built into the binary.

use super::{Case, reader};

/// The presets are offered in these groups, by subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PresetGroup {
    FirstSteps,
    Heat,
    Electricity,
    Torsion,
    Solids,
    Flows,
    Drums,
    Groundwater,
    Materials,
    Bodies,
    Methods,
    Paper,
}

impl PresetGroup {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::FirstSteps => "First steps",
            Self::Heat => "Heat",
            Self::Electricity => "Electricity",
            Self::Torsion => "Torsion and cracks",
            Self::Solids => "Stress in solids",
            Self::Flows => "Slow flow",
            Self::Drums => "Drums",
            Self::Groundwater => "Groundwater",
            Self::Materials => "Varying and nonlinear",
            Self::Bodies => "Three dimensions",
            Self::Methods => "Other methods of training",
            Self::Paper => "The paper's examples",
        }
    }

    /// Tells whether the group is about training, and not about a subject.
    #[cfg(feature = "gui")]
    pub(crate) fn is_for_specialists(self) -> bool {
        matches!(self, Self::Methods | Self::Paper)
    }
}

pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) group: PresetGroup,
    pub(crate) text: &'static str,
    /// This is a small PNG of the solution. `scripts/thumbnails` makes it.
    #[cfg(feature = "gui")]
    pub(crate) picture: &'static [u8],
}

impl Preset {
    pub(crate) fn case(&self) -> Case {
        reader::parse(self.name, self.text)
            .expect("a test reads every preset")
            .case
    }
}

macro_rules! built_in {
    ($($group:ident: [$($name:literal),+ $(,)?],)+) => {
        &[$($(Preset {
            name: $name,
            group: PresetGroup::$group,
            text: include_str!(concat!("../../presets/", $name, ".toml")),
            #[cfg(feature = "gui")]
            picture: include_bytes!(concat!("../../assets/thumbnails/", $name, ".png")),
        }),+),+]
    };
}

/// Lists the presets, group by group.
pub(crate) fn presets() -> &'static [Preset] {
    built_in![
        FirstSteps: ["l-shape", "fillet", "motz", "l-shape-mixed", "sector"],
        Heat: [
            "thermal-bridge",
            "cooled-wall",
            "sleeves",
            "star",
            "notch-mixed",
            "screened",
            "hidden-source",
        ],
        Electricity: ["coax", "cable", "lid", "spiral", "checkerboard"],
        Torsion: ["u-channel", "box-section", "edge-crack", "slit"],
        Solids: [
            "shear-crack",
            "centre-crack",
            "l-bracket",
            "plate-with-hole",
            "punch",
            "butt-joint",
            "dam",
        ],
        Flows: ["cavity", "wedge", "step"],
        Drums: ["eigen-l-shape"],
        Groundwater: ["wells"],
        Materials: ["graded-l", "grain", "bratu", "radiating-step"],
        Bodies: ["prism", "lightning-rod", "contact-spot"],
        Methods: ["pinn", "sapinn", "fipinn", "ritz"],
        Paper: [
            "paper-l-shape",
            "paper-mixed",
            "paper-recipe",
            "paper-screened",
            "paper-prism",
            "paper-prism-n",
            "paper-cube",
            "paper-screened-prism",
            "paper-eigen",
        ],
    ]
}

#[cfg(test)]
#[test]
fn every_preset_says_what_it_means() {
    let mut titles = std::collections::BTreeSet::new();
    for preset in presets() {
        let name = preset.name;
        let draft = preset.case().draft;
        let meaning = &draft.meaning;
        assert!(draft.title.chars().count() <= 28, "{name}");
        assert!(titles.insert(draft.title.clone()), "{name}");
        assert!(meaning.description.ends_with('.'), "{name}");
        assert!(!meaning.name.is_empty(), "{name}");
        assert!(!meaning.results.is_empty(), "{name}");
        // The paper's examples are pure numbers.
        let has_units = !meaning.unit.is_empty() && !meaning.length.is_empty();
        assert_eq!(has_units, preset.group != PresetGroup::Paper, "{name}");
        for id in crate::geometry::VertexId::all(&draft.outlines) {
            let outline = &draft.outlines[id.outline];
            let needs_name = outline.role.is_boundary() && !draft.is_axis(id);
            assert!(!needs_name || !outline[id.index].name.is_empty(), "{name}");
        }
        let domain = draft.domain().unwrap();
        assert_eq!(draft.check_results(&domain), Ok(()), "{name}");
    }
}
