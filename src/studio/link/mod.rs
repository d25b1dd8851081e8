//! A link holds a problem or a lesson, with the view of it, in the fragment of an address.
//! `docs/web.md` lists the keys.
//!
//! A link is untrusted. It names no file, and the address before its `#` is never fetched.

mod writing;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use miniz_oxide::inflate;
use serde::{Deserialize, Serialize};

use crate::io;
use crate::io::Case;
use crate::jobs::inspection::TERMS;
use crate::math::Point;
use crate::model::Draft;
use crate::notation::{Choice, nearest, quoted};
use crate::numerics::ladders::Elements;
use crate::numerics::measure::DEEPEST;
use crate::physics::diffusion::Field;
use crate::studio::document::comparable;
use crate::studio::lesson::{Lesson, chosen};
use crate::studio::state::{Chrome, Look, Tab};
use crate::studio::study::Study;
use crate::studio::viewer::Viewer;
use crate::studio::{lesson, outline};

pub(super) use writing::Packed;

/// Every message about a link starts so.
pub(super) const THE_LINK: &str = "The link";
/// Browsers cut longer addresses short.
const MOST_CHARACTERS: usize = 1_000_000;
/// A text may unpack to so many bytes, as a file may have.
const MOST_BYTES: usize = 4 << 20;

/// These are the keys of a link. What a key leaves out is as the problem or the step sets it up.
/// The packed texts come last, so that their checksums show a link that was cut short.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keys {
    preset: Option<String>,
    lesson: Option<String>,
    /// This, `vertex`, `mode` and `mesh` count from 1.
    step: Option<usize>,
    /// This says how much of the interface shows.
    show: Option<String>,
    field: Option<String>,
    tab: Option<String>,
    surface: Option<bool>,
    solid: Option<bool>,
    flux_lines: Option<bool>,
    deformed: Option<bool>,
    vertex: Option<usize>,
    zoom: Option<u32>,
    subtract: Option<usize>,
    mode: Option<usize>,
    elements: Option<String>,
    mesh: Option<usize>,
    z: Option<f64>,
    /// This, `y` and `radius` give the disc that fills the view.
    x: Option<f64>,
    y: Option<f64>,
    radius: Option<f64>,
    turn: Option<f32>,
    tilt: Option<f32>,
    /// This lists the x and y of both ends of the probe line.
    probe: Option<String>,
    /// The answers to a script are kept under this key, if its problems were written into it.
    homework: Option<u32>,
    script: Option<String>,
    problem: Option<String>,
}

/// This is a link that has passed every check.
pub(super) struct Link {
    pub(super) case: Option<Case>,
    pub(super) lesson: Option<Lesson>,
    pub(super) view: LinkedView,
}

/// This is the view that a link asks for, with its names and its probe line read.
pub(super) struct LinkedView {
    keys: Keys,
    chrome: Option<Chrome>,
    field: Option<Field>,
    tab: Option<Tab>,
    elements: Option<Elements>,
    probe: Option<[Point; 2]>,
}

fn unpack(packed: &str) -> Result<String, String> {
    const DAMAGED: &str = "is damaged, or was cut short: copy all of it again, or ask for the file";
    let bytes = BASE64.decode(packed).map_err(|_| DAMAGED)?;
    match inflate::decompress_to_vec_zlib_with_limit(&bytes, MOST_BYTES) {
        Ok(bytes) => String::from_utf8(bytes).map_err(|_| DAMAGED.into()),
        Err(error)
            if error.status == inflate::TINFLStatus::HasMoreOutput
                && error.output.len() >= MOST_BYTES =>
        {
            Err(format!(
                "is too large: it unpacks to more than {} MB",
                MOST_BYTES >> 20
            ))
        }
        Err(_) => Err(DAMAGED.into()),
    }
}

/// Finds a name in a list, or says which was probably meant.
fn place<'a>(
    kind: &str,
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> Result<usize, String> {
    let names: Vec<_> = names.collect();
    let mut known = names.iter();
    if let Some(place) = known.position(|known| known.eq_ignore_ascii_case(name)) {
        return Ok(place);
    }
    let cure = match nearest(name, names.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("choose from {}", names.join(", ")),
    };
    Err(format!(
        "names the {kind} {}, which does not exist: {cure}",
        quoted(name)
    ))
}

fn option<T: Choice>(key: &str, name: Option<&String>) -> Result<Option<T>, String> {
    name.map(|name| chosen(name).map_err(|why| format!("has a fault in `{key}`: {why}")))
        .transpose()
}

fn probe_line(text: &str) -> Result<[Point; 2], String> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|number| number.parse().ok().filter(|x: &f64| x.abs() < 1e60))
        .collect();
    match numbers.as_deref() {
        Some(&[x0, y0, x1, y1]) => Ok([Point::new(x0, y0), Point::new(x1, y1)]),
        _ => Err("has a fault in `probe`: give the x and y of both ends, as in 0,0.5,1,0.5".into()),
    }
}

/// Takes off the brackets that a mail program may have put round a link.
fn trimmed(text: &str) -> &str {
    text.trim()
        .trim_start_matches(['<', '(', '"'])
        .trim_end_matches(['>', ')', '"', '.', ','])
}

/// Returns whether a key is one that sites and mail programs add to count clicks, such as
/// `utm_source` or `fbclid`.
fn is_tracker(pair: &str) -> bool {
    let key = pair.split('=').next().unwrap_or_default();
    ["utm_", "mc_", "_ga", "_gl", "_hs", "mkt_"]
        .iter()
        .any(|start| key.starts_with(start))
        || key.ends_with("clid")
}

/// Reads the keys, even if a mail program has broken the lines, escaped the signs, or added keys of
/// its own.
fn keys_of(fragment: &str) -> Result<Keys, String> {
    let whole: String = fragment.split_whitespace().collect();
    let whole = whole
        .replace("%3D", "=")
        .replace("%3d", "=")
        .replace("%26", "&")
        .replace("&amp;", "&");
    let pairs: Vec<_> = whole
        .split(['&', '?'])
        .filter(|pair| !is_tracker(pair))
        .collect();
    serde_urlencoded::from_str(&pairs.join("&")).map_err(|error| {
        let fault = pairs.iter().find_map(|pair| fault_of_pair(pair));
        fault.unwrap_or_else(|| format!("has a {error}: give each key once"))
    })
}

/// Says what is wrong with one `key=value`, if anything is.
fn fault_of_pair(pair: &str) -> Option<String> {
    let why = serde_urlencoded::from_str::<Keys>(pair).err()?.to_string();
    let pair = quoted(pair);
    // serde names the unknown key, and then those that it knows.
    let mut keys = why.split('`').skip(1).step_by(2);
    let unknown = keys.next().filter(|_| why.starts_with("unknown field"));
    Some(match unknown.map(|key| nearest(key, keys)) {
        Some(Some(near)) => format!("has an unknown key in {pair}: did you mean `{near}`?"),
        Some(None) => {
            format!("has an unknown key in {pair}: it is damaged, or needs a newer version")
        }
        None => format!(
            "has a bad value in {pair}: a switch is `true` or `false`, and all else here a number"
        ),
    })
}

impl Keys {
    fn is_finite(&self) -> bool {
        let lengths = [self.x, self.y, self.z, self.radius];
        let angles = [self.turn, self.tilt];
        lengths.into_iter().flatten().all(f64::is_finite)
            && angles.into_iter().flatten().all(f32::is_finite)
    }

    /// Unpacks the problem, or looks the preset up.
    fn case(&self) -> Result<Option<Case>, String> {
        match (&self.problem, &self.preset) {
            (Some(packed), None) => {
                let file = io::parse_problem("holds a problem with a fault", &unpack(packed)?)
                    .map_err(|error| error.to_string())?;
                comparable(file.case, "has a problem that").map(Some)
            }
            (None, Some(name)) => {
                let presets = io::presets();
                let index = place("preset", name, presets.iter().map(|preset| preset.name))?;
                Ok(Some(presets[index].case()))
            }
            (None, None) => Ok(None),
            _ => Err("has both `problem` and `preset`: give one".into()),
        }
    }

    /// Unpacks the script, or looks the built-in lesson up.
    fn lesson(&self) -> Result<Option<Lesson>, String> {
        match (&self.script, &self.lesson) {
            (Some(packed), None) => {
                let mut lesson = Lesson::parse(&unpack(packed)?, None)
                    .map_err(|why| format!("holds a lesson with a fault: {why}"))?;
                lesson.key = self.homework.unwrap_or(lesson.key);
                Ok(Some(lesson))
            }
            (None, Some(name)) => {
                let all = lesson::built_in();
                let index = place("lesson", name, all.iter().filter_map(|lesson| lesson.name))?;
                Ok(Some(all[index].clone()))
            }
            (None, None) => Ok(None),
            _ => Err("has both `script` and `lesson`: give one".into()),
        }
    }
}

impl Link {
    pub(super) fn is_meant(text: &str) -> bool {
        let scheme = trimmed(text)
            .split_once("://")
            .map_or("", |(scheme, _)| scheme);
        ["http", "https"]
            .iter()
            .any(|known| scheme.eq_ignore_ascii_case(known))
    }

    pub(super) fn read(address: &str) -> Result<Self, String> {
        Self::checked(address).map_err(|why| format!("{THE_LINK} {why}"))
    }

    fn checked(address: &str) -> Result<Self, String> {
        if address.len() > MOST_CHARACTERS {
            return Err(format!(
                "is too long: the limit is {MOST_CHARACTERS} characters. Ask for the file"
            ));
        }
        let (_, fragment) = trimmed(address).split_once('#').unwrap_or_default();
        let keys = keys_of(fragment)?;
        if !keys.is_finite() {
            return Err("is damaged: a number of its view is not finite. Copy it again".into());
        }
        let case = keys.case()?;
        let lesson = keys.lesson()?;
        if case.is_none() && lesson.is_none() {
            return Err(
                "holds no problem and no lesson: copy all of it again, with what follows the #"
                    .into(),
            );
        }
        let steps = lesson.as_ref().map_or(0, |lesson| lesson.steps.len());
        if let Some(step) = keys.step {
            if steps == 0 {
                return Err("has a `step`, but no lesson: add `lesson=NAME`".into());
            }
            if !(1..=steps).contains(&step) {
                return Err(format!("asks for step {step}: give 1 to {steps}"));
            }
        }
        let view = LinkedView {
            chrome: option("show", keys.show.as_ref())?,
            field: option("field", keys.field.as_ref())?,
            tab: option("tab", keys.tab.as_ref())?,
            elements: option("elements", keys.elements.as_ref())?,
            probe: keys.probe.as_deref().map(probe_line).transpose()?,
            keys,
        };
        Ok(Self { case, lesson, view })
    }
}

impl LinkedView {
    /// Returns the lesson's step, counted from 0.
    pub(super) fn step(&self) -> usize {
        self.keys.step.unwrap_or(1) - 1
    }

    /// Sets the view. What the link leaves out stays as it is, but without `show` the whole
    /// interface shows.
    pub(super) fn apply(&self, viewer: &mut Viewer, study: &mut Study, draft: &Draft) {
        let keys = &self.keys;
        viewer.chrome = self.chrome.unwrap_or_default();
        viewer.tab = self.tab.unwrap_or(viewer.tab);
        if let Some(id) = keys.vertex.and_then(|number| draft.numbered(number)) {
            viewer.inspected = Some(id);
        }
        if let Some(terms) = keys.subtract {
            viewer.magnifier.subtracted = terms.min(TERMS);
            viewer.shows_terms = true;
        }
        let canvas = &mut viewer.canvas;
        canvas.probe = self.probe.unwrap_or(canvas.probe);
        canvas.pose.turn = keys.turn.unwrap_or(canvas.pose.turn);
        canvas.pose.tilt = keys.tilt.unwrap_or(canvas.pose.tilt);
        if let Some(depth) = keys.zoom {
            viewer.magnify(depth.min(DEEPEST.into()) as u8, study, &draft.outlines);
        }
        // A disc that is absurdly small, large or far from the drawing is passed over.
        if let (Some(x), Some(y), Some(radius)) = (keys.x, keys.y, keys.radius)
            && let Some([low, high]) = outline::bounds(&draft.outlines)
            && (1e-9..1e4).contains(&(radius / (high - low).norm()))
            && (Point::new(x, y) - low).norm() < 1e4 * (high - low).norm()
        {
            viewer.canvas.zoom_on(Point::new(x, y), radius);
        }
        self.set_look(&mut study.look);
    }

    fn set_look(&self, look: &mut Look) {
        let keys = &self.keys;
        look.field = self.field.unwrap_or(look.field);
        look.surface = keys.surface.or(keys.solid).unwrap_or(look.surface);
        look.solid = keys.solid.unwrap_or(look.solid);
        look.flux_lines = keys.flux_lines.unwrap_or(look.flux_lines);
        look.deformed = keys.deformed.unwrap_or(look.deformed);
        look.elements = self.elements.unwrap_or(look.elements);
        look.level = keys.mesh.map_or(look.level, |mesh| mesh.saturating_sub(1));
        if let Some(mode) = keys.mode {
            look.view.mode = mode.saturating_sub(1);
        }
        look.view.z = keys.z.unwrap_or(look.view.z);
    }
}
