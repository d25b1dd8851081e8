//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};

use super::figure_flags::FigureFlags;
use super::problem_flags::ProblemFlags;
use super::setting_flags::SettingFlags;
use crate::io::export::ValueRange;
use crate::jobs::{DIRECT, paper::GROUPS, sweep::MOST_SEEDS, sweep::Varied};
use crate::notation::Choice;
use crate::numerics::measure::Norm;
use crate::numerics::solve::SolverKind;
use crate::numerics::train::Method;
use crate::physics::diffusion::HIGHEST_ORDER;

const EXAMPLES: &str = "\
Examples:
  sepinn                                          open the window on the L-shape
  sepinn corners preset:motz                      list the singular corners
  sepinn import part.dxf --to part.toml           make a problem from a drawing
  sepinn solve part.toml --at points.csv          solve to six digits, and evaluate
  sepinn train part.toml --out part.sepinn        train a network, and save the run
  sepinn export part.sepinn --to figure.png       draw it
  sepinn sweep preset:l-shape --vary angle        see γ change with a corner's angle
  sepinn solve preset:centre-crack --set a=50     solve with another value of a parameter
  sepinn fit plate.toml --data t.csv --unknown k  find a parameter from measurements
  sepinn rates preset:l-shape                     see finite elements lose their rate
  sepinn reproduce 5.1                            rerun an example of the paper

Exit status: 0 done; 2 bad input; 3 a result that missed the tolerance; 1 anything else.";

/// See and understand corner singularities with singularity-enriched neural networks.
#[derive(Parser)]
#[command(name = "sepinn", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Open the window on a problem file, a run, a drawing, a lesson, a link, or preset:NAME
    pub(super) file: Option<String>,
    /// Tell in a dialog why the window or its file does not open, as a desktop's launcher needs
    #[arg(long)]
    pub(super) dialogs: bool,
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    /// Print one JSON object and nothing else on standard output
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Use at most this many threads; results do not depend on it
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub(super) threads: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// List each vertex with its angle, conditions and singular functions
    Corners(ProblemFlags),
    /// Solve directly, with an error estimate
    #[command(after_help = "Example: sepinn solve preset:motz --tolerance 1e-9 --out motz.sepinn")]
    Solve(SolveArguments),
    /// Train a network, or go on with a saved run, and measure it against the direct solve
    #[command(after_help = "Example: sepinn train preset:star --seconds 10 --out star.sepinn")]
    Train(Box<TrainArguments>),
    /// Find the values of parameters that best explain a table of measurements
    #[command(
        after_help = "Example: sepinn fit preset:hidden-source --data readings.csv --unknown x0,y0,power"
    )]
    Fit(Box<super::fit::FitArguments>),
    /// Report a saved run, and evaluate it at points
    #[command(after_help = "Example: sepinn eval star.sepinn --at points.csv --json")]
    Eval(EvalArguments),
    /// Write a saved run as a figure, a table, a grid, a Python module or a report
    #[command(after_help = "Example: sepinn export star.sepinn --to gradient.svg --show gradient")]
    Export(ExportArguments),
    /// Make a problem file from a DXF or SVG drawing, WKT, `.geojson`, `.poly`, or a table of
    /// vertices
    #[command(after_help = "Example: sepinn import part.dxf --to part.toml")]
    Import(ImportArguments),
    /// Solve or train once for each value of one parameter or setting
    #[command(
        after_help = "Example: sepinn sweep preset:l-shape --vary angle --methods sepinn,pinn --seeds 3 --to angle.pdf"
    )]
    Sweep(Box<SweepArguments>),
    /// Train several methods on equal terms
    #[command(
        after_help = "Example: sepinn race preset:l-shape --methods sepinn,pinn,series-only --to race.gif"
    )]
    Race(Box<RaceArguments>),
    /// Solve by linear finite elements on finer and finer meshes, and give the rates of their
    /// errors
    #[command(after_help = "Example: sepinn rates preset:l-shape --to rates.pdf")]
    Rates(RatesArguments),
    /// Mark students' hand-ins afresh from their lesson, with one row for each student
    #[command(after_help = "Example: sepinn mark homework.toml hand-ins --to marks.csv")]
    Mark(super::mark::MarkArguments),
    /// Run the paper's experiments, and print our figures beside its own
    #[command(after_help = "Example: sepinn reproduce 5.2 baselines --seeds 1")]
    Reproduce(ReproduceArguments),
    /// Print the script that makes a shell complete commands and flags
    #[command(after_help = "Example: source <(sepinn completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// List the built-in problems, or print one as a problem file
    Presets {
        /// The preset to print
        name: Option<String>,
    },
}

#[derive(Args, Clone)]
pub(super) struct SharedFlags {
    #[command(flatten)]
    pub(super) problem: ProblemFlags,
    /// Save the run; `train` also saves it at each checkpoint
    #[arg(long, value_name = "RUN.sepinn")]
    pub(super) out: Option<PathBuf>,
    /// Evaluate u and any stresses at the points of this table, with columns x, y and, for a prism, z
    #[arg(long, value_name = "POINTS.csv")]
    pub(super) at: Option<PathBuf>,
    /// Stop after this much time, with the best result so far
    #[arg(long, value_parser = seconds, allow_negative_numbers = true)]
    pub(super) seconds: Option<f64>,
    /// The eigenmode to evaluate, from 1
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub(super) mode: Option<u16>,
}

#[derive(Args)]
pub(super) struct SolveArguments {
    #[command(flatten)]
    pub(super) shared: SharedFlags,
    /// The relative L² error of u, or that of each eigenvalue
    #[arg(long, default_value = "1e-6", value_parser = tolerance, allow_negative_numbers = true)]
    pub(super) tolerance: f64,
    /// The solver; by default the problem decides
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = choice::<SolverKind>())]
    pub(super) solver: Option<SolverKind>,
    /// Also give each corner's expansion, with every term whose exponent is at most this
    #[arg(long, value_name = "EXPONENT", value_parser = order, allow_negative_numbers = true)]
    pub(super) order: Option<f64>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct TrainArguments {
    #[command(flatten)]
    pub(super) shared: SharedFlags,
    /// Stop at this relative L² error of u
    #[arg(long, value_parser = tolerance)]
    pub(super) tolerance: Option<f64>,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    pub(super) iterations: Option<usize>,
    /// Save the run to --out this often; with no --out, keep a run that lasts longer than this
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub(super) checkpoint: f64,
    #[command(flatten)]
    pub(super) settings: SettingFlags,
}

#[derive(Args)]
pub(super) struct EvalArguments {
    /// A run that `solve`, `train` or the window saved
    pub(super) run: PathBuf,
    /// This is only taken so that it can be refused with the reason
    #[arg(long, hide = true)]
    pub(super) set: Vec<String>,
    /// A table with columns x, y and, for a prism, z
    #[arg(long, value_name = "POINTS.csv")]
    pub(super) at: Option<PathBuf>,
    /// The eigenmode to evaluate, from 1
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub(super) mode: Option<u16>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct ExportArguments {
    /// A run that `solve`, `train` or the window saved
    pub(super) run: PathBuf,
    /// This is only taken so that it can be refused with the reason
    #[arg(long, hide = true)]
    pub(super) set: Vec<String>,
    /// The extension names the format: png, svg, pdf, csv, vtu, py, html or toml
    #[arg(long, value_name = "OUT.ext")]
    pub(super) to: PathBuf,
    /// In a figure: u, network, regular, singular, gradient, error, residual, solid, loss,
    /// convergence, gamma, eigenvalues or edge; of a solid or a flow also ux, uy, sxx, syy, sxy,
    /// von-mises, fringes, deformed, pressure or stream. In a CSV file: values, history or corners
    #[arg(long, value_name = "WHAT")]
    pub(super) show: Option<String>,
    /// The points of a CSV file of values
    #[arg(long, value_name = "POINTS.csv")]
    pub(super) at: Option<PathBuf>,
    /// The eigenmode to evaluate, from 1
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub(super) mode: Option<u16>,
    /// The height at which a figure cuts a prism [default: three quarters of the way up]
    #[arg(long, value_name = "HEIGHT")]
    pub(super) z: Option<f64>,
    /// The range of a figure's colours, or of a plot's vertical axis [default: that of its values]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
    pub(super) range: Option<ValueRange>,
    #[command(flatten)]
    pub(super) figure: FigureFlags,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct ImportArguments {
    /// A DXF, SVG, WKT, `.geojson` or `.poly` file, or a table with columns x and y
    pub(super) outline: PathBuf,
    /// The problem file to write
    #[arg(long, value_name = "FILE.toml")]
    pub(super) to: PathBuf,
    /// How far the arcs that stand for a curve may stray, in the drawing's units [default: 0.2% of
    /// the outline's size]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    pub(super) tolerance: Option<f64>,
    /// Read only this layer of a DXF drawing; repeat it for several
    #[arg(long, value_name = "NAME")]
    pub(super) layer: Vec<String>,
    /// Take this one of several shapes for the outline, as the message lists them
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub(super) shape: Option<u16>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct SweepArguments {
    #[command(flatten)]
    pub(super) problem: ProblemFlags,
    #[arg(long, value_name = "NAME", help = vary_help())]
    pub(super) vary: String,
    /// Its values, as in 4,8,16 or tanh,sin; angles are in degrees [default: the parameter's
    /// range, or a usual one]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    pub(super) values: Option<Vec<String>>,
    /// The methods, as in sepinn,pinn; direct trains nothing [default: that of the file]
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = method_or_direct())]
    pub(super) methods: Option<Vec<String>>,
    /// The runs of each method at each value. The table and the figure have their medians
    #[arg(long, default_value = "1", value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_SEEDS))]
    pub(super) seeds: u64,
    /// The vertex whose γ or K is reported and whose angle is varied [default: the most singular]
    #[arg(long, value_name = "N")]
    pub(super) vertex: Option<usize>,
    /// The steps of each run [default: 60 of the newton recipe, or all of another]
    #[arg(long, value_name = "N")]
    pub(super) iterations: Option<usize>,
    /// The relative L² error at which each run stops [default: 1e-6 for the direct solve]
    #[arg(long, value_parser = tolerance)]
    pub(super) tolerance: Option<f64>,
    /// The time for each run
    #[arg(long, value_parser = seconds)]
    pub(super) seconds: Option<f64>,
    /// Also write a csv table after each run, or a png, svg or pdf figure; repeat it for several
    #[arg(long, value_name = "OUT.ext")]
    pub(super) to: Vec<PathBuf>,
    /// The error in a figure: of u, of its gradient, or the largest
    #[arg(long, default_value = "l2", ignore_case = true, value_parser = choice::<Norm>())]
    pub(super) norm: Norm,
    /// Draw γ, or the K of a solid or a flow, in place of the error
    #[arg(long, conflicts_with = "norm")]
    pub(super) gamma: bool,
    /// Draw the vertex's exponent in place of the error
    #[arg(long, conflicts_with_all = ["norm", "gamma"])]
    pub(super) exponent: bool,
    /// Draw the problem's result of this name in place of the error; a direct sweep draws its first
    #[arg(long, value_name = "NAME", conflicts_with_all = ["norm", "gamma", "exponent"])]
    pub(super) result: Option<String>,
    #[command(flatten)]
    pub(super) figure: FigureFlags,
    #[command(flatten)]
    pub(super) settings: SettingFlags,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct RaceArguments {
    #[command(flatten)]
    pub(super) problem: ProblemFlags,
    /// The methods, as in sepinn,pinn,series-only [default: sepinn against pinn, or against the
    /// --method]
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = choice::<Method>())]
    pub(super) methods: Option<Vec<Method>>,
    /// The time for each side [default: 3, unless --iterations is given]
    #[arg(long, value_parser = seconds)]
    pub(super) seconds: Option<f64>,
    /// The steps for each side
    #[arg(long, value_name = "N")]
    pub(super) iterations: Option<usize>,
    /// Also draw the race, as a gif animation or a png, svg or pdf figure; repeat it for several
    #[arg(long, value_name = "OUT.ext")]
    pub(super) to: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) figure: FigureFlags,
    #[command(flatten)]
    pub(super) settings: SettingFlags,
}

#[derive(Args)]
pub(super) struct RatesArguments {
    #[command(flatten)]
    pub(super) problem: ProblemFlags,
    /// Put a trained run of the same problem beside the elements; repeat it for several
    #[arg(long, value_name = "RUN.sepinn")]
    pub(super) run: Vec<PathBuf>,
    /// Also write a csv table, or a png, svg or pdf figure; repeat it for several
    #[arg(long, value_name = "OUT.ext")]
    pub(super) to: Vec<PathBuf>,
    /// The error in a figure: of u, of its gradient, or the largest
    #[arg(long, default_value = "h1", ignore_case = true, value_parser = choice::<Norm>())]
    pub(super) norm: Norm,
    #[command(flatten)]
    pub(super) figure: FigureFlags,
}

#[derive(Args)]
pub(super) struct ReproduceArguments {
    /// The experiments to run [default: all]
    #[arg(ignore_case = true, value_parser = GROUPS)]
    pub(super) names: Vec<String>,
    /// Each figure is the median over this many seeds
    #[arg(long, default_value = "3", value_name = "N", value_parser = value_parser!(u64).range(1..=100))]
    pub(super) seeds: u64,
    /// Short runs on few points, which do not reach the paper's figures
    #[arg(long)]
    pub(super) quick: bool,
    /// Each finished run is added to this file, and one that it holds is not run again
    #[arg(long, default_value = "reproduce.csv", value_name = "OUT.csv")]
    pub(super) to: PathBuf,
}

/// Parses the name of one of the variants of `T`.
fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::names()).try_map(|name| T::named(&name).ok_or("unknown option"))
}

/// Parses the name of a method of training, or of the direct solve.
pub(super) fn method_or_direct() -> PossibleValuesParser {
    PossibleValuesParser::new([DIRECT].into_iter().chain(Method::names()))
}

fn vary_help() -> String {
    let names: Vec<_> = Varied::built_in().map(|varied| varied.name()).collect();
    format!(
        "A parameter of the problem, or one of: {}",
        names.join(", ")
    )
}

fn order(text: &str) -> Result<f64, String> {
    positive(text)
        .filter(|&order| order <= HIGHEST_ORDER)
        .ok_or(format!(
            "give an exponent above 0 and at most {HIGHEST_ORDER}, such as 4.5"
        ))
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| 0.0 < value && value < 1.0)
        .ok_or("give a number between 0 and 1, such as 1e-6")
}

pub(super) fn positive(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value > 0.0 && value.is_finite())
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    positive(text).ok_or("give a positive number of seconds, such as 10")
}

fn length(text: &str) -> Result<f64, &'static str> {
    positive(text).ok_or("give a positive length, such as 0.1")
}
