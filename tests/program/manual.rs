//! The manual must be true: its commands run, they print what it shows, and its links lead
//! somewhere.
//!
//! A block of `sh` holds commands. In a block of `console`, a command follows `$ `, and the lines
//! below it must be among those that it prints. A block of `toml` that starts with `# NAME.toml` is
//! a file for the commands, and `docs/examples` must hold the same file.

use std::f64::consts::PI;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{Output, Scratch, items, number};

/// Rounding differs between processors, so an error of one or two digits may be off by this factor.
const ERROR_FACTOR: f64 = 5.0;
/// Any other fraction may be off by so many units of its last digit.
const LAST_DIGIT_UNITS: f64 = 2.0;
/// This line stands for output that the manual leaves out.
const ELLIPSIS: &str = "…";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    let text = fs::read_to_string(root().join(path)).unwrap();
    text.replace("\r\n", "\n")
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(root().join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn all_pages() -> Vec<PathBuf> {
    let mut pages = files_in("docs");
    pages.retain(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.extend(["README.md", "CHANGELOG.md"].map(|name| root().join(name)));
    pages
}

/// This is a fenced block of code.
struct Block {
    language: String,
    text: String,
}

/// A page is split into its blocks of code, and all its other lines.
struct Page {
    blocks: Vec<Block>,
    prose: String,
}

impl Page {
    fn read(path: impl AsRef<Path>) -> Self {
        let mut blocks = Vec::new();
        let mut prose = String::new();
        let mut open: Option<Block> = None;
        for line in read(path).split_inclusive('\n') {
            match (line.trim().strip_prefix("```"), &mut open) {
                (Some(_), Some(_)) => blocks.extend(open.take()),
                (Some(language), None) => {
                    open = Some(Block {
                        language: language.into(),
                        text: String::new(),
                    });
                }
                (None, Some(block)) => block.text.push_str(line),
                (None, None) => prose.push_str(line),
            }
        }
        Self { blocks, prose }
    }

    fn links(&self) -> impl Iterator<Item = &str> {
        let tails = self.prose.split("](").skip(1);
        tails.filter_map(|tail| tail.split(')').next())
    }

    /// Tells whether a heading has this anchor, by GitHub's rule.
    fn has_anchor(&self, anchor: &str) -> bool {
        let mut headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.any(|heading| {
            let mut words = heading.trim_start_matches('#').trim().to_lowercase();
            words.retain(|c| c.is_alphanumeric() || " -_".contains(c));
            words.replace(' ', "-") == anchor
        })
    }

    #[track_caller]
    fn assert_says(&self, words: &str) {
        let prose = self.prose.replace('\n', " ");
        assert!(prose.contains(words), "the page should say: {words}");
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let path = entry.unwrap().path();
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &target);
        } else {
            fs::copy(&path, &target).unwrap();
        }
    }
}

/// Does all that a page tells its reader to do, and returns the folder in which that happened.
fn follow(path: &str) -> Scratch {
    let scratch = Scratch::new();
    copy_folder(&root().join("docs/examples"), &scratch.path(""));
    let drawings = "tests/drawings";
    copy_folder(&root().join(drawings), &scratch.path(drawings));
    let mut commands = 0;
    for block in Page::read(path).blocks {
        match block.language.as_str() {
            "toml" => check_file(&block.text),
            "sh" => {
                for line in block.text.lines() {
                    run_line(&scratch, line);
                    commands += 1;
                }
            }
            "console" => {
                for session in format!("\n{}", block.text).split("\n$ ").skip(1) {
                    let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
                    assert_prints(line, &run_line(&scratch, line), shown);
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands > 0, "{path} has no command");
    scratch
}

fn check_file(text: &str) {
    let first_line = text.lines().next().unwrap_or_default();
    if let Some(name) = first_line.strip_prefix("# ") {
        assert_eq!(text, read(format!("docs/examples/{name}")), "{name}");
    }
}

/// Runs one line of the shell, and returns what it prints.
fn run_line(scratch: &Scratch, line: &str) -> String {
    let words = shlex::split(line).unwrap();
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    match words.as_slice() {
        // A test has no window, so it only checks that there is something to open.
        ["sepinn", file] if file.starts_with("preset:") => run(scratch, &["corners", file]),
        ["sepinn", file] if file.contains('.') => scratch.read(file),
        ["sepinn", arguments @ .., ">", file] => {
            fs::write(scratch.path(file), run(scratch, arguments)).unwrap();
            String::new()
        }
        ["sepinn", arguments @ ..] if !arguments.is_empty() => run(scratch, arguments),
        // The scripts build the program and run these very tests, so they only have to exist.
        [script, ..] if script.starts_with("scripts/") => read(script),
        _ => panic!("the test of the manual cannot run: {line}"),
    }
}

fn run(scratch: &Scratch, arguments: &[&str]) -> String {
    let output = Output::from(scratch.command("").args(arguments).output().unwrap());
    assert_eq!(output.status, Some(0), "{arguments:?}: {}", output.stderr);
    for pair in arguments.windows(2) {
        if matches!(pair[0], "--to" | "--out") {
            let written = fs::metadata(scratch.path(pair[1])).unwrap();
            assert!(written.len() > 0, "{arguments:?}");
        }
    }
    output.stdout
}

/// Checks that the lines which the manual shows were printed, and in that order.
fn assert_prints(command: &str, printed: &str, shown: &str) {
    let mut rest = rows_without_times(printed).into_iter();
    for wanted in rows_without_times(shown) {
        assert!(
            rest.any(|row| rows_agree(&wanted, &row)),
            "`{command}` should print `{}`, but prints:\n{printed}",
            wanted.join(" ")
        );
    }
}

/// Splits a report into rows of words. It drops a table's column of seconds, and any "after 0.1 s".
fn rows_without_times(report: &str) -> Vec<Vec<&str>> {
    let mut rows = Vec::new();
    let mut time_column = None;
    for line in report.lines() {
        if line.is_empty() || line == ELLIPSIS {
            time_column = None;
            continue;
        }
        let line = line.split(" after ").next().unwrap();
        let mut cells: Vec<_> = line.split("  ").map(str::trim).collect();
        cells.retain(|cell| !cell.is_empty());
        let heading = cells
            .iter()
            .position(|cell| cell.eq_ignore_ascii_case("seconds"));
        time_column = heading.or(time_column);
        if let Some(column) = time_column.filter(|&column| column < cells.len()) {
            cells.remove(column);
        }
        rows.push(cells.into_iter().flat_map(str::split_whitespace).collect());
    }
    rows
}

fn rows_agree(shown: &[&str], printed: &[&str]) -> bool {
    let mut pairs = shown.iter().zip(printed);
    shown.len() == printed.len() && pairs.all(|(shown, printed)| words_agree(shown, printed))
}

fn words_agree(shown: &str, printed: &str) -> bool {
    let (Ok(wanted), Ok(found)) = (shown.parse::<f64>(), printed.parse::<f64>()) else {
        return shown == printed;
    };
    let is_error = shown.find('e').is_some_and(|place| place <= "1.2".len());
    if is_error {
        return (1.0 / ERROR_FACTOR..=ERROR_FACTOR).contains(&(found / wanted));
    }
    let unit = last_digit_unit(shown).max(last_digit_unit(printed));
    (found - wanted).abs() <= LAST_DIGIT_UNITS * unit
}

/// Returns what the last digit of a number is worth. A whole number is exact, and gets zero.
fn last_digit_unit(written: &str) -> f64 {
    let (digits, exponent) = written.split_once('e').unwrap_or((written, "0"));
    digits.split_once('.').map_or(0.0, |(_, decimals)| {
        10_f64.powi(exponent.parse::<i32>().unwrap() - decimals.len() as i32)
    })
}

#[test]
fn a_wrong_number_in_the_manual_is_noticed() {
    assert!(words_agree("0.401931", "0.40193103"));
    assert!(words_agree("3e-8", "4.1e-8"));
    assert!(!words_agree("0.401931", "0.401941"));
    assert!(!words_agree("3e-8", "3e-6"));
    assert!(!words_agree("2.59e-2", "2.69e-2"));
    assert!(!words_agree("270", "271"));
}

#[test]
fn the_readme_can_be_followed() {
    follow("README.md");
}

#[test]
fn the_page_on_commands_can_be_followed() {
    follow("docs/commands.md");
}

#[test]
fn the_researchers_page_can_be_followed() {
    follow("docs/researcher.md");
}

#[test]
fn the_lecturers_page_can_be_followed() {
    let scratch = follow("docs/lecturer.md");
    let marks = scratch.read("marks.csv");
    assert_eq!(marks.lines().count(), 1 + 5);
    assert!(marks.contains("to be read"));
}

/// Returns the heat loss of a problem, in the words of the manual.
fn heat_loss(problem: &str) -> String {
    let scratch = Scratch::new().with("wall.toml", problem);
    let report = scratch.json("solve wall.toml");
    format!("{:.2} W/m", number(&report["results"][0]["value"]))
}

#[test]
fn the_students_page_has_the_right_heat_losses() {
    let page = Page::read("docs/student.md");
    let wall = read("presets/thermal-bridge.toml");
    page.assert_says(&heat_loss(&wall));
    let better = wall.replace("conductivity = 0.04", "conductivity = 0.02");
    page.assert_says(&heat_loss(&better));
    let without_bridge = better.replace("conductivity = 2", "conductivity = 0.02");
    page.assert_says(&heat_loss(&without_bridge));
}

/// Returns the report of the L-shape's solve at these points, which are given as r and θ.
fn l_shape_at(points: impl Iterator<Item = [f64; 2]>) -> serde_json::Value {
    let mut table = String::from("x,y\n");
    for [r, theta] in points {
        writeln!(table, "{},{}", r * theta.cos(), r * theta.sin()).unwrap();
    }
    let scratch = Scratch::new().with("points.csv", table);
    scratch.json("solve preset:l-shape --tolerance 1e-8 --at points.csv")
}

#[test]
fn the_formulas_of_the_mathematics_give_its_numbers() {
    const POINTS: u32 = 200;
    follow("docs/mathematics.md");
    let page = Page::read("docs/mathematics.md");
    let omega = 1.5 * PI;
    let lambda = PI / omega;
    let step = omega / f64::from(POINTS);
    let angles = (0..POINTS).map(|k| (f64::from(k) + 0.5) * step);
    for radius in [0.5_f64, 0.1] {
        let report = l_shape_at(angles.clone().map(|theta| [radius, theta]));
        let values = items(&report["values"]).iter().zip(angles.clone());
        let sum: f64 = values
            .map(|(u, theta)| number(u) * (lambda * theta).sin())
            .sum();
        let arc = 2.0 / (omega * radius.powf(lambda)) * sum * step;
        // This is the integral of the dual function over the sector, since f = 1.
        let source = 4.0 * radius.powf(2.0 - lambda) / (PI * (4.0 - lambda * lambda));
        let gamma = arc + source;
        page.assert_says(&format!(
            "| {radius} | {arc:.4} | {source:.4} | {gamma:.4} |"
        ));
    }

    let report = l_shape_at([[1e-3, omega / 2.0]].into_iter());
    let gradient = &report["gradients"][0];
    let slope = number(&gradient[0]).hypot(number(&gradient[1]));
    page.assert_says(&format!("has the slope {slope:.2} there"));

    let report = Scratch::new().json("corners preset:checkerboard");
    let exponent = number(&report["corners"][8]["terms"][0]["exponent"]);
    let by_hand = 4.0 / PI * 161.45_f64.sqrt().recip().atan();
    assert!((exponent - by_hand).abs() < 1e-5);
}

#[test]
fn the_gallery_has_every_preset_under_its_title() {
    let list = follow("docs/gallery.md").json("presets");
    let page = Page::read("docs/gallery.md");
    for preset in items(&list["presets"]) {
        let name = preset["name"].as_str().unwrap();
        let title = preset["title"].as_str().unwrap();
        page.assert_says(&format!("[{title}](../presets/{name}.toml)"));
    }
}

#[test]
fn every_link_and_anchor_resolves() {
    let mut broken = Vec::new();
    for path in all_pages() {
        let page = Page::read(&path);
        for link in page.links().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.parent().unwrap().join(file),
            };
            if !target.exists() || !(anchor.is_empty() || Page::read(&target).has_anchor(anchor)) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn every_picture_is_shown() {
    let pages: Vec<_> = all_pages().into_iter().map(Page::read).collect();
    for picture in files_in("assets/manual") {
        let name = picture.file_name().unwrap().to_string_lossy();
        let ending = format!("assets/manual/{name}");
        let mut links = pages.iter().flat_map(Page::links);
        assert!(links.any(|link| link.ends_with(&ending)), "{name}");
    }
}
