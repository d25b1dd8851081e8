//! The problems in `presets/`, built into the binary.

use super::{Case, reader};

pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

impl Preset {
    pub(crate) fn case(&self) -> Case {
        reader::parse(self.name, self.text)
            .expect("a test reads every preset")
            .case
    }
}

macro_rules! built_in {
    ($($name:literal,)+) => {
        &[$(Preset { name: $name, text: include_str!(concat!("../../presets/", $name, ".toml")) }),+]
    };
}

/// Lists the presets, simplest first.
pub(crate) fn presets() -> &'static [Preset] {
    built_in![
        "l-shape",
        "l-shape-mixed",
        "motz",
        "star",
        "u-channel",
        "notch-mixed",
        "edge-crack",
        "coax",
        "spiral",
        "lid",
        "cooled-wall",
        "fillet",
        "checkerboard",
        "slit",
        "wells",
        "box-section",
        "cable",
        "thermal-bridge",
        "screened",
        "eigen-l-shape",
        "prism",
        "pinn",
        "sapinn",
        "fipinn",
        "ritz",
        "paper-l-shape",
        "paper-mixed",
        "paper-recipe",
        "paper-screened",
        "paper-prism",
        "paper-prism-n",
        "paper-cube",
        "paper-screened-prism",
        "paper-eigen",
    ]
}
