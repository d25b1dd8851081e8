//! The time that training takes to four digits, beside other PINN libraries and beside the direct
//! solve.

use crate::{
    Outcome, Wanted,
    measure::{Case, Timing, peer, repeated},
    speed::compare,
};

pub(crate) const TOLERANCE: f64 = 1e-4;

/// Another PINN library trains on the L-shape, by a script of `benches/peers`.
struct Library {
    row: &'static str,
    name: &'static str,
    script: &'static str,
}

const LIBRARIES: [Library; 2] = [
    Library {
        row: "train/jinns",
        name: "jinns",
        script: "time_jinns.py",
    },
    Library {
        row: "train/deepxde",
        name: "DeepXDE",
        script: "time_deepxde.py",
    },
];
const PRESETS: [&str; 2] = ["motz", "star"];
const PARTS: [&str; 5] = [
    "roof-profile",
    "grouted-halves",
    "trace-pair",
    "heater",
    "round-drum",
];

/// Lists the rows that are timed beside the direct solve.
fn cases() -> impl Iterator<Item = (String, Case)> {
    let presets = PRESETS.map(|name| (format!("train/{name}"), Case::preset(name)));
    let parts = PARTS.map(|name| (format!("parts/{name}"), Case::part(name)));
    presets.into_iter().chain(parts)
}

pub(crate) fn names() -> impl Iterator<Item = String> {
    LIBRARIES
        .map(|library| library.row.to_owned())
        .into_iter()
        .chain(cases().map(|(row, _)| row))
}

/// Returns the median time of three seeds.
pub(crate) fn trained(case: &Case) -> Outcome<Timing> {
    Ok(repeated(
        3,
        |seed| case.ours("train", TOLERANCE, Some(seed)),
        |timing| timing.seconds,
    )?[1])
}

pub(crate) fn rows(wanted: &Wanted) -> Outcome<()> {
    let l_shape = Case::preset("l-shape");
    for Library { row, name, script } in LIBRARIES
        .into_iter()
        .filter(|library| wanted.includes(library.row))
    {
        let theirs = peer(
            script,
            &[l_shape.answers.as_os_str(), TOLERANCE.to_string().as_ref()],
        )?;
        compare(row, trained(&l_shape)?, name, theirs);
    }
    for (row, case) in cases().filter(|(row, _)| wanted.includes(row)) {
        compare(&row, trained(&case)?, "`solve`", case.solved(TOLERANCE)?);
    }
    Ok(())
}
