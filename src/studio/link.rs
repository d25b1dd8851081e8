//! A problem or a lesson, with the view of it, in the fragment of an address. `docs/web.md` lists the keys.
//!
//! A link is untrusted. It names no file, and the address before its `#` is never fetched.

use std::sync::LazyLock;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use miniz_oxide::{deflate::compress_to_vec_zlib, inflate};
use serde::{Deserialize, Serialize};

use super::canvas::usual_probe;
use super::lesson::{self, Lesson, chosen};
use super::opening::comparable;
use super::{App, outline, panels::Tab, study::Look};
use crate::io::{self, Case, picture::Field};
use crate::jobs::inspection::TERMS;
use crate::math::Point;
use crate::model::VertexId;
use crate::notation::{Choice, nearest, quoted};
use crate::numerics::{elements::Elements, measure::DEEPEST};

/// Every message about a link starts so.
pub(super) const THE_LINK: &str = "The link";
/// Browsers cut longer addresses short.
const MOST_CHARACTERS: usize = 1_000_000;
/// Unpacked, as for a file.
const MOST_BYTES: usize = 4 << 20;

/// What a key leaves out is as the problem or the step sets it up. The packed texts come last, so that their checksums
/// show a link that was cut short.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keys {
    preset: Option<String>,
    lesson: Option<String>,
    /// This, `vertex`, `mode` and `mesh` count from 1.
    step: Option<usize>,
    field: Option<String>,
    tab: Option<String>,
    surface: Option<bool>,
    solid: Option<bool>,
    flux_lines: Option<bool>,
    vertex: Option<usize>,
    zoom: Option<u32>,
    subtract: Option<usize>,
    mode: Option<usize>,
    elements: Option<String>,
    mesh: Option<usize>,
    z: Option<f64>,
    /// The disc that fills the view.
    x: Option<f64>,
    y: Option<f64>,
    radius: Option<f64>,
    turn: Option<f32>,
    tilt: Option<f32>,
    /// The x and y of both ends of the probe line.
    probe: Option<String>,
    /// What the answers to a script are kept under, if its problems were written into it.
    homework: Option<u32>,
    script: Option<String>,
    problem: Option<String>,
}

/// A link that has passed every check.
pub(super) struct Link {
    keys: Keys,
    case: Option<Case>,
    lesson: Option<Lesson>,
    field: Option<Field>,
    tab: Option<Tab>,
    elements: Option<Elements>,
    probe: Option<[Point; 2]>,
}

fn pack(text: &str) -> String {
    BASE64.encode(compress_to_vec_zlib(text.as_bytes(), 6))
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

/// Where a name is in a list.
fn place<'a>(
    kind: &str,
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> Result<usize, String> {
    let names: Vec<_> = names.collect();
    names
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name))
        .ok_or_else(|| {
            let all = || format!("choose from {}", names.join(", "));
            let cure = nearest(name, names.clone())
                .map_or_else(all, |near| format!("did you mean `{near}`?"));
            format!(
                "names the {kind} {}, which does not exist: {cure}",
                quoted(name)
            )
        })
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

/// A mail program may have put brackets round it.
fn trimmed(text: &str) -> &str {
    text.trim()
        .trim_start_matches(['<', '(', '"'])
        .trim_end_matches(['>', ')', '"', '.', ','])
}

/// Whether a key is one that sites and mail programs add to count clicks, such as `utm_source` or `fbclid`.
fn is_tracker(pair: &str) -> bool {
    let key = pair.split('=').next().unwrap_or_default();
    ["utm_", "mc_", "_ga", "_gl", "_hs", "mkt_"]
        .iter()
        .any(|start| key.starts_with(start))
        || key.ends_with("clid")
}

/// It may also have broken the lines, escaped the signs, and added keys of its own.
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
        let alone = |pair: &&str| Some((quoted(pair), serde_urlencoded::from_str::<Keys>(pair).err()?.to_string()));
        let Some((pair, why)) = pairs.iter().find_map(alone) else {
            return format!("has a {error}: give each key once");
        };
        // serde names the unknown key, and then those that it knows.
        let mut keys = why.split('`').skip(1).step_by(2);
        match keys.next().filter(|_| why.starts_with("unknown field")).map(|key| nearest(key, keys)) {
            Some(Some(near)) => format!("has an unknown key in {pair}: did you mean `{near}`?"),
            Some(None) => format!("has an unknown key in {pair}: it is damaged, or needs a newer version"),
            None => format!("has a bad value in {pair}: a switch is `true` or `false`, and all else here a number"),
        }
    })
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
        let keys = keys_of(trimmed(address).split_once('#').unwrap_or_default().1)?;
        let numbers = [
            keys.x,
            keys.y,
            keys.z,
            keys.radius,
            keys.turn.map(f64::from),
            keys.tilt.map(f64::from),
        ];
        if !numbers.into_iter().flatten().all(f64::is_finite) {
            return Err("is damaged: a number of its view is not finite. Copy it again".into());
        }
        let case = match (&keys.problem, &keys.preset) {
            (Some(packed), None) => {
                let file = io::parse_problem("holds a problem with a fault", &unpack(packed)?);
                Some(comparable(
                    file.map_err(|error| error.to_string())?.case,
                    "has a problem that",
                )?)
            }
            (None, Some(name)) => Some(
                io::presets()[place(
                    "preset",
                    name,
                    io::presets().iter().map(|preset| preset.name),
                )?]
                .case(),
            ),
            (None, None) => None,
            _ => return Err("has both `problem` and `preset`: give one".into()),
        };
        let lesson = match (&keys.script, &keys.lesson) {
            (Some(packed), None) => {
                let mut lesson = Lesson::parse(&unpack(packed)?, None)
                    .map_err(|why| format!("holds a lesson with a fault: {why}"))?;
                lesson.key = keys.homework.unwrap_or(lesson.key);
                Some(lesson)
            }
            (None, Some(name)) => {
                let all = lesson::built_in();
                Some(
                    all[place("lesson", name, all.iter().filter_map(|lesson| lesson.name))?]
                        .clone(),
                )
            }
            (None, None) => None,
            _ => return Err("has both `script` and `lesson`: give one".into()),
        };
        let steps = lesson.as_ref().map_or(0, |lesson| lesson.steps.len());
        match keys.step {
            _ if case.is_none() && lesson.is_none() => Err(
                "holds no problem and no lesson: copy all of it again, with what follows the #"
                    .into(),
            ),
            Some(_) if steps == 0 => Err("has a `step`, but no lesson: add `lesson=NAME`".into()),
            Some(step) if !(1..=steps).contains(&step) => {
                Err(format!("asks for step {step}: give 1 to {steps}"))
            }
            _ => Ok(Self {
                field: option("field", keys.field.as_ref())?,
                tab: option("tab", keys.tab.as_ref())?,
                elements: option("elements", keys.elements.as_ref())?,
                probe: keys.probe.as_deref().map(probe_line).transpose()?,
                keys,
                case,
                lesson,
            }),
        }
    }
}

/// The keys for the problem and the lesson, which take a while to pack.
#[derive(Default)]
pub(super) struct Packed(Option<((Case, Option<u32>), Keys)>);

fn contents(case: &Case, lesson: Option<&Lesson>) -> Keys {
    static PRESETS: LazyLock<Vec<Case>> =
        LazyLock::new(|| io::presets().iter().map(io::Preset::case).collect());
    let preset = PRESETS
        .iter()
        .position(|preset| preset == case)
        .map(|index| io::presets()[index].name.into());
    Keys {
        lesson: lesson.and_then(|lesson| lesson.name).map(String::from),
        script: lesson
            .filter(|lesson| lesson.name.is_none())
            .map(|lesson| pack(&lesson.text)),
        homework: lesson
            .filter(|lesson| lesson.key != crc32fast::hash(lesson.text.as_bytes()))
            .map(|lesson| lesson.key),
        problem: preset.is_none().then(|| pack(&io::problem_text(case))),
        preset,
        ..Keys::default()
    }
}

impl App {
    /// What follows the `#` in a link to all that is in sight.
    pub(super) fn fragment(&mut self) -> Result<String, String> {
        let case = &self.document.case;
        let lesson = self
            .walkthrough
            .as_ref()
            .map(|walkthrough| &walkthrough.lesson);
        let names = &case.draft.names;
        if let Some((_, (name, _))) = names
            .iter()
            .enumerate()
            .find(|(k, (name, _))| names[..*k].iter().any(|(other, _)| other == name))
        {
            return Err(format!(
                "{THE_LINK} cannot hold two formulas named {}: rename one",
                quoted(name)
            ));
        }
        let packed = &mut self.shell.packed.0;
        let key = lesson.map(|lesson| lesson.key);
        packed.take_if(|((then, then_key), _)| then != case || *then_key != key);
        let (_, contents) =
            packed.get_or_insert_with(|| ((case.clone(), key), self::contents(case, lesson)));

        let viewer = &self.viewer;
        let look = &self.study.look;
        // A step may have set what is now back at its default.
        let tells = |is_set: bool| is_set || lesson.is_some();
        let disc = viewer.canvas.camera.disc();
        let [from, to] = viewer.canvas.probe;
        let keys = Keys {
            step: self
                .walkthrough
                .as_ref()
                .map(|walkthrough| walkthrough.place + 1),
            field: tells(look.field != Field::Solution).then(|| look.field.name().into()),
            tab: Some(viewer.tab.name().into()),
            surface: tells(look.surface).then_some(look.surface),
            solid: (look.surface && case.draft.prism.is_some()).then_some(look.solid),
            flux_lines: tells(look.flux_lines).then_some(look.flux_lines),
            vertex: VertexId::all(&case.draft.outlines)
                .position(|id| Some(id) == viewer.inspected)
                .map(|k| k + 1),
            zoom: tells(viewer.magnifier.depth > 0).then_some(viewer.magnifier.depth.into()),
            subtract: Some(viewer.magnifier.subtracted).filter(|&terms| terms > 0),
            mode: Some(look.view.mode + 1).filter(|&mode| mode > 1),
            elements: look.on_mesh.then(|| look.elements.name().into()),
            mesh: look.on_mesh.then(|| look.level.saturating_add(1)),
            z: case.draft.prism.is_some().then_some(look.view.z),
            x: disc.map(|(centre, _)| centre.re),
            y: disc.map(|(centre, _)| centre.im),
            radius: disc.map(|(_, radius)| radius),
            turn: look.surface.then_some(viewer.canvas.pose.turn),
            tilt: look.surface.then_some(viewer.canvas.pose.tilt),
            probe: (viewer.canvas.probe != usual_probe(&case.draft.outlines))
                .then(|| format!("{},{},{},{}", from.re, from.im, to.re, to.im)),
            ..contents.clone()
        };
        let fragment = serde_urlencoded::to_string(keys).expect("the keys have plain values");
        // The rest is room for the page's address.
        if fragment.len() > MOST_CHARACTERS - 2000 {
            return Err(format!(
                "{THE_LINK} would be too long for a browser: save the problem, and send the file"
            ));
        }
        Ok(fragment)
    }

    pub(super) fn follow_link(
        &mut self,
        Link {
            keys,
            case,
            lesson,
            field,
            tab,
            elements,
            probe,
        }: Link,
    ) {
        match (lesson, case) {
            (Some(lesson), case) => self.join_lesson(lesson, keys.step.unwrap_or(1) - 1, case),
            (None, case) => {
                self.study.look = Look::default();
                self.viewer.tab = Tab::Learning;
                self.open(case.unwrap_or_default(), None);
            }
        }
        let viewer = &mut self.viewer;
        let draft = &self.document.case.draft;
        viewer.tab = tab.unwrap_or(viewer.tab);
        viewer.inspected = keys
            .vertex
            .and_then(|number| draft.numbered(number))
            .or(viewer.inspected);
        viewer.magnifier.subtracted = keys
            .subtract
            .map_or(viewer.magnifier.subtracted, |terms| terms.min(TERMS));
        viewer.canvas.probe = probe.unwrap_or(viewer.canvas.probe);
        viewer.shows_terms |= keys.subtract.is_some();
        viewer.canvas.pose.turn = keys.turn.unwrap_or(viewer.canvas.pose.turn);
        viewer.canvas.pose.tilt = keys.tilt.unwrap_or(viewer.canvas.pose.tilt);
        if let Some(depth) = keys.zoom {
            self.magnify(depth.min(DEEPEST.into()) as u8);
        }
        if let (Some(x), Some(y), Some(radius)) = (keys.x, keys.y, keys.radius)
            && let Some([low, high]) = outline::bounds(&self.document.case.draft.outlines)
            && (1e-9..1e4).contains(&(radius / (high - low).norm()))
            && (Point::new(x, y) - low).norm() < 1e4 * (high - low).norm()
        {
            self.viewer.canvas.zoom_on(Point::new(x, y), radius);
        }
        let look = &mut self.study.look;
        look.field = field.unwrap_or(look.field);
        look.surface = keys.surface.or(keys.solid).unwrap_or(look.surface);
        look.solid = keys.solid.unwrap_or(look.solid);
        look.flux_lines = keys.flux_lines.unwrap_or(look.flux_lines);
        look.elements = elements.unwrap_or(look.elements);
        look.level = keys.mesh.map_or(look.level, |mesh| mesh.saturating_sub(1));
        look.view.mode = keys
            .mode
            .map_or(look.view.mode, |mode| mode.saturating_sub(1));
        look.view.z = keys.z.unwrap_or(look.view.z);
    }
}
