//! The order of the source's layers, which `docs/architecture.md` draws.

use std::{fs, path::Path};

/// Each may use those before it.
const LAYERS: [&str; 11] = [
    "platform", "notation", "math", "geometry", "physics", "model", "numerics", "io", "jobs",
    "studio", "cli",
];

/// The files below a folder, each with its code up to its tests.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let read = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        let end = ["#[cfg(test)]\nmod tests {", "#[cfg(test)]\n#[test]"]
            .iter()
            .filter_map(|mark| text.find(mark))
            .min();
        vec![(
            path.display().to_string(),
            text[..end.unwrap_or(text.len())].into(),
        )]
    };
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let code = paths.filter(|path| path.file_stem().unwrap() != "tests");
    code.flat_map(|path| {
        if path.is_dir() {
            sources(&path)
        } else {
            read(&path)
        }
    })
    .collect()
}

fn assert_absent(layer: &str, words: &[String]) {
    for (file, code) in sources(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src")
            .join(layer),
    ) {
        for word in words {
            assert!(
                !code.contains(word),
                "{file} uses {word}: see the layers in docs/architecture.md"
            );
        }
    }
}

#[test]
fn imports_run_one_way() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"))
        .unwrap()
        .map(Result::unwrap);
    assert_eq!(
        entries.filter(|entry| entry.path().is_dir()).count(),
        LAYERS.len(),
        "a folder has no place"
    );
    for (k, layer) in LAYERS.iter().enumerate() {
        // A group such as `crate::{a, b}` would hide its members from this search.
        let later = LAYERS[k + 1..].iter().chain(&["api", "bench", "{"]);
        assert_absent(
            layer,
            &later
                .map(|name| format!("crate::{name}"))
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn only_the_platform_has_threads_a_clock_and_a_disk_and_only_the_studio_a_window() {
    let system = [
        "Instant",
        "SystemTime",
        "fs::",
        "thread::",
        "File::open",
        "File::create",
        "ThreadPool",
    ];
    for layer in &LAYERS[1..] {
        assert_absent(layer, &system.map(String::from));
    }
    for layer in LAYERS.iter().filter(|&&layer| layer != "studio") {
        assert_absent(layer, &["egui::", "eframe::", "rfd::"].map(String::from));
    }
}

/// The modules of `studio`. Each may use those before it.
const STUDIO: [&str; 25] = [
    "state",
    "outline",
    "parameters",
    "sliders",
    "theme",
    "meter",
    "text",
    "widgets",
    "controls",
    "glossary",
    "help",
    "number",
    "document",
    "study",
    "canvas",
    "forms",
    "viewer",
    "lesson",
    "unsaved",
    "link",
    "recovery",
    "saved_work",
    "opening",
    "panels",
    "app",
];

/// Returns the modules that some code names after `crate::studio::`, alone or in a group.
fn studio_modules(code: &str) -> Vec<&str> {
    let mut paths = Vec::new();
    for rest in code.split("crate::studio::").skip(1) {
        match rest.strip_prefix('{') {
            Some(group) => paths.extend(group.split("};").next().unwrap().split(',')),
            None => paths.push(rest),
        }
    }
    paths
        .into_iter()
        .map(first_word)
        .filter(|name| !name.is_empty())
        .collect()
}

fn first_word(text: &str) -> &str {
    let mut words = text
        .trim_start()
        .split(|c: char| !c.is_alphanumeric() && c != '_');
    words.next().unwrap()
}

#[test]
fn imports_run_one_way_within_the_studio() {
    let studio = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/studio");
    for (file, code) in sources(&studio) {
        let path = Path::new(&file).strip_prefix(&studio).unwrap();
        let module = first_word(path.to_str().unwrap());
        if module == "mod" {
            continue;
        }
        let place = STUDIO.iter().position(|&name| name == module);
        let place = place.unwrap_or_else(|| panic!("{module} has no place in the studio"));
        for used in studio_modules(&code) {
            assert!(
                STUDIO[..=place].contains(&used),
                "{file} uses {used}: see the layers in docs/architecture.md"
            );
        }
        // A path that leaves its module by `super` would be hidden from that search.
        let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        assert!(
            !code.contains(&"super::".repeat(depth)),
            "{file} leaves its module by `super`: write `crate::studio`"
        );
        assert!(
            module == "app" || !code.contains("impl App"),
            "{file} adds to the app"
        );
    }
}

/// The Trefftz solver serves diffusion alone. Its series on patches are trained and stored too.
const TREFFTZ: [&str; 4] = [
    "numerics/solve/",
    "numerics/patches/",
    "numerics/train/patches/",
    "numerics/solution/layout.rs",
];

#[test]
fn only_the_physics_and_the_trefftz_solver_compute_with_a_conductivity_or_an_operator() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for layer in ["model", "numerics", "io", "jobs", "studio", "cli"] {
        for (file, code) in sources(&source.join(layer)) {
            let is_trefftz = TREFFTZ
                .iter()
                .any(|part| Path::new(&file).starts_with(source.join(part)));
            for word in [
                ".conductivity",
                "BoundaryOperator",
                "edge.operator",
                "].operator",
            ] {
                assert!(
                    is_trefftz || !code.contains(word),
                    "{file} uses {word}: move that to the physics"
                );
            }
        }
    }
}

#[test]
fn the_geometry_knows_no_equation() {
    let words = [
        "conductivit",
        "Condition",
        "Dirichlet",
        "Neumann",
        "operator",
        "exponent",
    ];
    assert_absent("geometry", &words.map(String::from));
}
