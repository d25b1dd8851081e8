//! The flags and JSON fields that are released. `tests/format-1/interface.json` holds them as that
//! release gave them.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Scratch, items};

fn released(part: &str) -> serde_json::Map<String, Value> {
    let whole: Value = serde_json::from_str(include_str!("../format-1/interface.json")).unwrap();
    whole[part].as_object().unwrap().clone()
}

/// Adds each field as its path and its type, such as `.corners[].vertex: number`.
fn collect_fields(path: &str, value: &Value, fields: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(object) => {
            return object
                .iter()
                .for_each(|(key, value)| collect_fields(&format!("{path}.{key}"), value, fields));
        }
        Value::Array(list) => {
            return list
                .iter()
                .for_each(|item| collect_fields(&format!("{path}[]"), item, fields));
        }
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    fields.insert(format!("{path}: {kind}"));
}

#[test]
fn every_command_keeps_its_flags_with_their_options_and_defaults() {
    for (command, flags) in released("flags") {
        let help = Scratch::new().text(&format!("{command} --help"));
        for (flag, words) in flags.as_object().unwrap() {
            let entry = help
                .split("\n      --")
                .find(|entry| entry.split_whitespace().next() == Some(flag));
            let entry = entry.unwrap_or_else(|| panic!("`{command}` has lost --{flag}"));
            let found: Vec<_> = entry
                .split(|c: char| c.is_whitespace() || "[],:".contains(c))
                .collect();
            for word in items(words) {
                assert!(
                    found.contains(&word.as_str().unwrap()),
                    "{command} --{flag} has lost {word}"
                );
            }
        }
    }
}

#[test]
fn every_command_keeps_its_json_fields_with_their_types() {
    for (line, wanted) in released("fields") {
        let scratch = Scratch::new()
            .with("at.csv", "x,y,z\n-0.5,0.5,0.3\n9,9,9\n")
            .with(
                "old.sepinn",
                include_bytes!("../format-1/runs/cutoff-lbfgs.sepinn"),
            )
            .with("plate.dxf", include_str!("../drawings/plate.dxf"));
        let output = scratch.run(&format!("{line} --json"));
        let report = serde_json::from_str(&output.stdout)
            .unwrap_or_else(|_| panic!("{line}: {}", output.stderr));
        let mut fields = BTreeSet::new();
        collect_fields("", &report, &mut fields);
        for field in items(&wanted) {
            assert!(
                fields.contains(field.as_str().unwrap()),
                "`{line}` has lost {field}"
            );
        }
    }
}
