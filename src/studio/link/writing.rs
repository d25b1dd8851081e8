//! This module writes a link to all that is in sight.

use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use miniz_oxide::deflate::compress_to_vec_zlib;

use super::{Keys, MOST_CHARACTERS, THE_LINK};
use crate::geometry::VertexId;
use crate::io;
use crate::io::Case;
use crate::model::Draft;
use crate::notation::{Choice, quoted};
use crate::physics::Kind;
use crate::studio::canvas::usual_probe;
use crate::studio::document::readable;
use crate::studio::lesson::{Lesson, Walkthrough};
use crate::studio::state::usual_field;
use crate::studio::state::{Chrome, Look};
use crate::studio::viewer::Viewer;

/// This keeps the keys of the problem and the lesson, which take a while to pack.
#[derive(Default)]
pub(in crate::studio) struct Packed(Option<PackedContents>);

struct PackedContents {
    case: Case,
    /// This is the checksum of the lesson, if there is one.
    lesson: Option<u32>,
    keys: Keys,
}

impl Packed {
    /// Returns what follows the `#` in a link to all that is in sight.
    pub(in crate::studio) fn fragment(
        &mut self,
        case: &Case,
        walkthrough: Option<&Walkthrough>,
        viewer: &Viewer,
        look: &Look,
        chrome: Chrome,
    ) -> Result<String, String> {
        if let Some(name) = repeated_name(&case.draft) {
            return Err(format!(
                "{THE_LINK} cannot hold two formulas named {}: rename one",
                quoted(name)
            ));
        }
        readable(&case.draft, &format!("{THE_LINK} cannot be made"))?;
        let contents = self.keys(case, walkthrough.map(|walkthrough| &walkthrough.lesson));
        let keys = Keys {
            step: walkthrough.map(|walkthrough| walkthrough.place + 1),
            show: (chrome != Chrome::Full).then(|| chrome.name().into()),
            ..contents.clone()
        };
        let keys = with_view(keys, &case.draft, viewer, look);
        let fragment = serde_urlencoded::to_string(keys).expect("the keys have plain values");
        // The rest is room for the page's address.
        if fragment.len() > MOST_CHARACTERS - 2000 {
            return Err(format!(
                "{THE_LINK} would be too long for a browser: save the problem, and send the file"
            ));
        }
        Ok(fragment)
    }

    /// Packs the problem and the lesson, unless they are the same as last time.
    fn keys(&mut self, case: &Case, lesson: Option<&Lesson>) -> &Keys {
        let key = lesson.map(|lesson| lesson.key);
        self.0
            .take_if(|packed| packed.case != *case || packed.lesson != key);
        let packed = self.0.get_or_insert_with(|| PackedContents {
            case: case.clone(),
            lesson: key,
            keys: contents(case, lesson),
        });
        &packed.keys
    }
}

/// Finds a name that two of the user's formulas share.
fn repeated_name(draft: &Draft) -> Option<&str> {
    for (k, (name, _)) in draft.names.iter().enumerate() {
        if draft.names[..k].iter().any(|(earlier, _)| earlier == name) {
            return Some(name);
        }
    }
    None
}

fn pack(text: &str) -> String {
    BASE64.encode(compress_to_vec_zlib(text.as_bytes(), 6))
}

/// Returns the keys of the problem and the lesson. What is built in is named, and all else is
/// packed.
fn contents(case: &Case, lesson: Option<&Lesson>) -> Keys {
    static PRESETS: LazyLock<Vec<Case>> =
        LazyLock::new(|| io::presets().iter().map(io::Preset::case).collect());
    let mut keys = Keys::default();
    match PRESETS.iter().position(|preset| preset == case) {
        Some(index) => keys.preset = Some(io::presets()[index].name.into()),
        None => keys.problem = Some(pack(&io::problem_text(case))),
    }
    if let Some(lesson) = lesson {
        match lesson.name {
            Some(name) => keys.lesson = Some(name.into()),
            None => keys.script = Some(pack(&lesson.text)),
        }
        if lesson.key != crc32fast::hash(lesson.text.as_bytes()) {
            keys.homework = Some(lesson.key);
        }
    }
    keys
}

/// Adds the keys of the view. Most are left out while they have their defaults.
fn with_view(contents: Keys, draft: &Draft, viewer: &Viewer, look: &Look) -> Keys {
    // A lesson's step may have set what is now back at its default.
    let in_lesson = contents.step.is_some();
    let canvas = &viewer.canvas;
    let magnifier = viewer.magnifier;
    let disc = canvas.camera.disc();
    let [from, to] = canvas.probe;
    let vertex = VertexId::all(&draft.outlines).position(|id| Some(id) == viewer.inspected);
    Keys {
        field: (in_lesson || look.field != usual_field(draft.kind))
            .then(|| look.field.name().into()),
        tab: Some(viewer.tab.name().into()),
        surface: (in_lesson || look.surface).then_some(look.surface),
        solid: (look.surface && (draft.prism.is_some() || draft.is_revolved)).then_some(look.solid),
        flux_lines: (in_lesson || look.flux_lines).then_some(look.flux_lines),
        deformed: (draft.kind == Kind::Elastic && (in_lesson || look.deformed))
            .then_some(look.deformed),
        vertex: vertex.map(|k| k + 1),
        zoom: (in_lesson || magnifier.depth > 0).then_some(magnifier.depth.into()),
        subtract: Some(magnifier.subtracted).filter(|&terms| terms > 0),
        mode: Some(look.view.mode + 1).filter(|&mode| mode > 1),
        elements: look.on_mesh.then(|| look.elements.name().into()),
        mesh: look.on_mesh.then(|| look.level.saturating_add(1)),
        z: draft.prism.is_some().then_some(look.view.z),
        x: disc.map(|(centre, _)| centre.re),
        y: disc.map(|(centre, _)| centre.im),
        radius: disc.map(|(_, radius)| radius),
        turn: look.surface.then_some(canvas.pose.turn),
        tilt: look.surface.then_some(canvas.pose.tilt),
        probe: (canvas.probe != usual_probe(&draft.outlines))
            .then(|| format!("{},{},{},{}", from.re, from.im, to.re, to.im)),
        ..contents
    }
}
