//! Problem files and tables of points: sound ones, mistyped ones, and damaged ones.

mod measured;
mod mistakes;
mod parameters;
mod points;
mod saving;

use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{presets, reader};

const STORED: [&str; 12] = [
    include_str!("../../../tests/format-3/parameters.toml"),
    include_str!("../../../tests/format-3/elastic.toml"),
    include_str!("../../../tests/format-3/stokes.toml"),
    include_str!("../../../tests/format-3/meaning.toml"),
    include_str!("../../../tests/format-3/general.toml"),
    include_str!("../../../tests/format-3/revolved.toml"),
    include_str!("../../../tests/format-2/media.toml"),
    include_str!("../../../tests/format-2/staged.toml"),
    include_str!("../../../tests/format-2/robin.toml"),
    include_str!("../../../tests/format-1/screened.toml"),
    include_str!("../../../tests/format-1/eigen.toml"),
    include_str!("../../../tests/format-1/prism.toml"),
];

/// The texts of the presets and of the stored samples.
fn samples() -> Vec<&'static str> {
    presets()
        .iter()
        .map(|preset| preset.text)
        .chain(STORED)
        .collect()
}

/// `text` after a few slips of the hand: each replaces up to three characters by one of `pieces`.
pub(super) fn damaged(text: &str, pieces: &[&str], rng: &mut ChaCha8Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=characters.len());
        let end = (start + rng.random_range(0..4)).min(characters.len());
        characters.splice(start..end, pieces.choose(rng).unwrap().chars());
    }
    characters.into_iter().collect()
}

#[test]
fn the_stored_samples_and_the_manual_have_every_key() {
    let all = STORED.concat();
    let manual = [
        include_str!("../../../docs/problem-files.md"),
        include_str!("../../../docs/training.md"),
    ]
    .concat();
    for key in reader::TABLES
        .iter()
        .flat_map(|(heading, _)| reader::keys(heading))
    {
        let used = all.contains(&format!("\n{key} = ")) || all.contains(&format!("{key}]"));
        assert!(used, "add `{key}` to a file in tests/format-3");
        assert!(
            manual.contains(&format!("`{key}`")) || manual.contains(&format!("{key}]")),
            "add `{key}` to docs"
        );
    }
}
