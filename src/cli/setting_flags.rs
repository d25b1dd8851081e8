//! The flags that are made from the table of training settings.

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, value_parser};

use crate::io::Case;
use crate::numerics::train::{Limits, Method, SETTINGS, Setting, Settings, Value};
use crate::physics::Fault;

/// Each setting has a flag, which replaces the key of the same name under `[solver]`.
#[derive(Default, PartialEq)]
pub(super) struct SettingFlags {
    settings: Settings,
    corners_off: Option<Vec<usize>>,
}

impl SettingFlags {
    pub(super) fn method(&self) -> Option<Method> {
        self.settings.method
    }

    /// Adds the method of `--method` to a list, unless the list has it.
    pub(super) fn add_method_to(&self, methods: &mut Vec<Method>) {
        if let Some(method) = self.method()
            && !methods.contains(&method)
        {
            methods.push(method);
        }
    }

    /// Replaces the settings of a case by the flags that were given, and checks the result.
    pub(super) fn apply(&self, case: &mut Case) -> Result<(), Fault> {
        for setting in SETTINGS {
            let from_flag = (setting.given)(&self.settings);
            let from_file = (setting.given)(&case.settings);
            (setting.set)(&mut case.settings, from_flag.or(from_file));
        }
        case.settings.check()?;
        if let Some(numbers) = &self.corners_off {
            case.draft.switch_off(numbers)?;
        }
        Ok(())
    }
}

/// Declares the flag for a key under `[solver]`.
fn named_flag(key: &'static str, about: &'static str) -> Arg {
    Arg::new(key)
        .long(key.replace('_', "-"))
        .help(about)
        .help_heading("Settings (each replaces the same key under [solver])")
}

/// Makes a flag take whole numbers between commas.
fn taking_list(flag: Arg, value_name: &'static str) -> Arg {
    flag.value_name(value_name)
        .value_parser(value_parser!(usize))
        .value_delimiter(',')
        .action(ArgAction::Append)
}

fn setting_flag(setting: &Setting) -> Arg {
    let flag = named_flag(setting.key, setting.about);
    match setting.limits {
        Limits::Whole(_) => flag.value_name("N").value_parser(value_parser!(u64)),
        Limits::Real(_) => flag.value_name("NUMBER").value_parser(value_parser!(f64)),
        Limits::Length => flag.value_name("LENGTH").value_parser(value_parser!(f64)),
        Limits::Widths => taking_list(flag, "WIDTHS"),
        Limits::Choices(names) => flag
            .value_name("NAME")
            .ignore_case(true)
            .value_parser(names()),
    }
}

fn given_list(matches: &ArgMatches, key: &str) -> Option<Vec<usize>> {
    Some(matches.get_many(key)?.copied().collect())
}

/// Returns the value of a setting's flag, if the flag was given.
fn given_value(matches: &ArgMatches, setting: &Setting) -> Option<Value> {
    let key = setting.key;
    match setting.limits {
        Limits::Whole(_) => matches.get_one(key).copied().map(Value::Whole),
        Limits::Real(_) | Limits::Length => matches.get_one(key).copied().map(Value::Real),
        Limits::Widths => given_list(matches, key).map(Value::Widths),
        Limits::Choices(names) => {
            let word = matches.get_one::<String>(key)?;
            let name = names()
                .into_iter()
                .find(|name| name.eq_ignore_ascii_case(word));
            name.map(Value::Choice)
        }
    }
}

impl Args for SettingFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        let corners_off = named_flag(
            "corners_off",
            "Vertices that get no singular functions, as in 1,4",
        );
        command
            .args(SETTINGS.iter().map(setting_flag))
            .arg(taking_list(corners_off, "VERTICES"))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut settings = Settings::default();
        for setting in SETTINGS {
            (setting.set)(&mut settings, given_value(matches, setting));
        }
        Ok(Self {
            settings,
            corners_off: given_list(matches, "corners_off"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
