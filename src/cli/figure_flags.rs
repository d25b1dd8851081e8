//! The flags of every command that writes a figure.

use clap::Args;

use super::Failure;
use crate::io::export::{FigureOptions, FigureSize, LONGEST_TITLE};

/// An animation has many frames, so each side has at most this many pixels.
const LONGEST_ANIMATED: u32 = 2000;

#[derive(Args)]
pub(super) struct FigureFlags {
    /// The figure's size in pixels, as in 1600x1200; its type grows with it [default: one that
    /// suits the figure]
    #[arg(long, value_name = "WIDTHxHEIGHT")]
    size: Option<FigureSize>,
    /// The figure's title, or "" for none [default: that of the problem]
    #[arg(long, value_name = "TEXT", value_parser = title)]
    title: Option<String>,
}

fn title(text: &str) -> Result<String, String> {
    if text.chars().count() > LONGEST_TITLE {
        return Err(format!("give at most {LONGEST_TITLE} characters"));
    }
    Ok(text.into())
}

impl FigureFlags {
    pub(super) fn options(&self) -> FigureOptions {
        FigureOptions {
            size: self.size,
            title: self.title.clone(),
            range: None,
        }
    }

    /// Refuses the flags, unless the command `writes_figure`.
    pub(super) fn check(&self, writes_figure: bool) -> Result<(), Failure> {
        match self {
            _ if writes_figure => Ok(()),
            Self { size: Some(_), .. } => Err(needs_figure("--size")),
            Self { title: Some(_), .. } => Err(needs_figure("--title")),
            _ => Ok(()),
        }
    }

    /// Refuses a size that is too large, if the command `writes_animation`.
    pub(super) fn check_animation(&self, writes_animation: bool) -> Result<(), Failure> {
        let is_large = self
            .size
            .is_some_and(|size| size.longer_side() > LONGEST_ANIMATED);
        if writes_animation && is_large {
            return Err(Failure::Input(format!(
                "--size is too large for a gif: give each side at most {LONGEST_ANIMATED} pixels"
            )));
        }
        Ok(())
    }
}

pub(super) fn needs_figure(flag: &str) -> Failure {
    Failure::Input(format!(
        "{flag} is for a figure: leave it out, or write one with --to FIGURE.png"
    ))
}
