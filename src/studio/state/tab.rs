//! The right panel has three fixed sections, and each has several pages.

use strum::{IntoStaticStr, VariantArray};

/// A section is one of the three tabs at the top of the right panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(in crate::studio) enum Section {
    Results,
    Learning,
    Studies,
}

impl Section {
    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::Results => "Results",
            Self::Learning => "Learning",
            Self::Studies => "Studies",
        }
    }

    /// Returns the words of the section's tooltip.
    pub(in crate::studio) fn meaning(self) -> &'static str {
        match self {
            Self::Results => {
                "What the solution says: its numbers, its corners, and cuts through it"
            }
            Self::Learning => "How a network learns the solution, and every run so far",
            Self::Studies => {
                "How the answer depends on a number or a mesh, and what measurements say"
            }
        }
    }

    /// Lists the section's pages. It starts on the first.
    pub(in crate::studio) fn pages(self) -> &'static [Tab] {
        match self {
            Self::Results => &[
                Tab::Results,
                Tab::Corner,
                Tab::Probe,
                Tab::Modes,
                Tab::Edges,
            ],
            Self::Learning => &[Tab::Learning, Tab::Runs, Tab::Network, Tab::Steer],
            Self::Studies => &[Tab::Sweep, Tab::Rates, Tab::Measurements],
        }
    }
}

/// A tab is a page of the right panel. Lessons, links and preferences name it by the key `tab`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Tab {
    /// This shows what the problem means, and its headline results.
    Results,
    /// This shows the curves of training.
    Learning,
    /// This shows the neurons and their weights.
    Network,
    /// This lets the user interfere with a run.
    Steer,
    /// This lists the runs.
    Runs,
    /// This shows one corner close up.
    Corner,
    /// This shows a cut along a line, and integrals.
    Probe,
    /// This varies one setting.
    Sweep,
    /// This varies the mesh of finite elements.
    Rates,
    /// This finds parameters from measurements.
    Measurements,
    /// This shows the eigenmodes.
    Modes,
    /// This shows the singular edges of a prism.
    Edges,
}

impl Tab {
    /// Returns the section that lists this page.
    pub(in crate::studio) fn section(self) -> Section {
        let mut sections = Section::VARIANTS.iter().copied();
        sections
            .find(|section| section.pages().contains(&self))
            .expect("each page is listed in a section")
    }

    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::Results => "Summary",
            Self::Learning => "Curves",
            Self::Network => "Neurons",
            Self::Steer => "Steer",
            Self::Runs => "Runs",
            Self::Corner => "Corner",
            Self::Probe => "Probe",
            Self::Sweep => "Sweep",
            Self::Rates => "The mesh",
            Self::Measurements => "Measurements",
            Self::Modes => "Modes",
            Self::Edges => "Edges",
        }
    }

    /// Returns the words of the tab's tooltip.
    pub(in crate::studio) fn meaning(self) -> &'static str {
        match self {
            Self::Results => "What the problem is about, and its headline results",
            Self::Learning => "The loss, the error and γ, as the network learns",
            Self::Network => "The network itself: what each neuron has learned, and its weights",
            Self::Steer => {
                "Hold γ at a wrong value, or change a rate or a penalty, and see the loss answer"
            }
            Self::Runs => "Every run so far, to compare or go back to",
            Self::Corner => "Zoom in on a vertex, and see the power law and the terms that it has",
            Self::Probe => "u along a line, what passes through each edge, and integrals",
            Self::Sweep => {
                "Try each value of a parameter or a setting, and plot the answer against it"
            }
            Self::Rates => "See linear finite elements lose their rate on finer and finer meshes",
            Self::Measurements => "Find unknown parameters from measurements, with their errors",
            Self::Modes => "The drum's modes and their eigenvalues",
            Self::Edges => "How γ varies along the prism's singular edges",
        }
    }
}
