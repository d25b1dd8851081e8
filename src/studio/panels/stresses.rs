//! These charts show a corner of a solid or a flow close up, beside what its singular terms predict.

use std::f64::consts::{PI, TAU};

use super::tabs::whose;
use crate::io::chart::{Chart, LevelLine, Pen, Style, Trace};
use crate::io::picture::names::eddies;
use crate::math::length;
use crate::notation;
use crate::numerics::measure::{PolarSample, StressCloseup};
use crate::physics::Kind;
use crate::physics::diffusion::Corner;
use crate::physics::elasticity::Williams;
use crate::studio::study::Study;

type Points = Vec<[f64; 2]>;

/// This says along which line a chart is sampled.
#[derive(Clone, Copy)]
enum Path {
    Ray,
    Arc,
}

impl Path {
    /// Returns the samples of a solution, and those of its singular terms.
    fn samples(self, closeup: &StressCloseup) -> [&[PolarSample]; 2] {
        match self {
            Self::Ray => [&closeup.ray, &closeup.ray_of_terms],
            Self::Arc => [&closeup.arc, &closeup.arc_of_terms],
        }
    }
}

/// Makes an untitled chart with a curve for each solution, and a dashed one for the singular terms.
fn chart(
    study: &Study,
    corner: &Corner,
    path: Path,
    points_of: impl Fn(&[PolarSample]) -> Points,
) -> Chart {
    let mut chart = Chart {
        logarithmic_across: matches!(path, Path::Ray),
        ..Chart::default()
    };
    let closeups = study.stresses_at(corner);
    let (Some((question, _)), Some(direct)) = (study.finding(), closeups.first()) else {
        return chart;
    };
    chart.placeholder = "Only the solve's own error is left";
    for (closeup, owner) in closeups.iter().zip(whose(study, question)) {
        let [own, _] = path.samples(closeup);
        if let Some((name, pen)) = owner.filter(|_| !own.is_empty()) {
            chart
                .series
                .push(Trace::new(name, pen, Style::Solid, points_of(own)));
        }
    }
    let [_, of_terms] = path.samples(direct);
    if !of_terms.is_empty() {
        let trace = Trace::new(
            "Singular terms",
            Pen::Singular,
            Style::Dashed,
            points_of(of_terms),
        );
        chart.series.push(trace);
    }
    chart.keyed()
}

fn against_r(samples: &[PolarSample], value: impl Fn(&PolarSample) -> f64) -> Points {
    samples
        .iter()
        .map(|sample| [sample.r, value(sample)])
        .collect()
}

fn stress(study: &Study, corner: &Corner) -> Chart {
    let slope = study.stresses_at(corner).first().map(StressCloseup::slope);
    let slope = slope.filter(|slope| slope.is_finite());
    Chart {
        title: "Stress against $r$".into(),
        meaning: "This is the size of the larger principal stress, at the distance r from the vertex \
            along the ray in the picture. On these logarithmic axes a singular stress is a straight \
            line with the slope λ − 1. A curve stops where the solve's own error would show.",
        value: slope.map_or_else(String::new, |slope| {
            format!("slope {}", notation::tick(slope, 0.001))
        }),
        logarithmic: true,
        ..chart(study, corner, Path::Ray, |samples| {
            against_r(samples, |sample| sample.stress)
        })
    }
}

fn hoop_stress(study: &Study, corner: &Corner) -> Chart {
    let points_of = |samples: &[PolarSample]| {
        samples
            .iter()
            .map(|sample| [sample.degrees, sample.traction.re])
            .collect()
    };
    Chart {
        title: "Hoop stress against $θ$".into(),
        meaning: "This is the pull along the arc in the picture, at the angle θ in degrees. A brittle \
            solid breaks where it is largest. Zoom in, and only the singular terms are left.",
        ..chart(study, corner, Path::Arc, points_of)
    }
}

/// Returns the angle of the traction on the ray, in degrees and with no jumps by a whole turn.
fn tilts(samples: &[PolarSample]) -> Points {
    let mut points = against_r(samples, |sample| sample.traction.arg());
    let mut last = 0.0;
    for [_, angle] in points.iter_mut().rev() {
        last += (*angle - last + PI).rem_euclid(TAU) - PI;
        *angle = last.to_degrees();
    }
    points
}

fn tilt(study: &Study, corner: &Corner) -> Chart {
    Chart {
        title: "Tilt of the traction against $r$".into(),
        meaning: "The traction is the force across the ray in the picture. At 0° it is a pure pull, at \
            ±90° a pure shear, and at ±180° a push. With a real exponent it settles towards the vertex. \
            With a complex one it turns for ever.",
        ..chart(study, corner, Path::Ray, tilts)
    }
}

fn speed(study: &Study, corner: &Corner) -> Chart {
    Chart {
        title: "Speed against $r$".into(),
        meaning: "This is the speed along the ray in the picture, at the distance r from the vertex and \
            as seen from there. Each dip is the centre of an eddy. A curve stops where the solve's own \
            error would show.",
        logarithmic: true,
        ..chart(study, corner, Path::Ray, |samples| {
            against_r(samples, |sample| length(sample.motion))
        })
    }
}

/// Makes the chart of the velocity across the ray, with the decay of the eddies taken out.
fn cross_flow(study: &Study, corner: &Corner, exponent: f64) -> Chart {
    let points_of = |samples: &[PolarSample]| {
        against_r(samples, |sample| sample.motion.im / sample.r.powf(exponent))
    };
    Chart {
        title: "Flow across the ray, over $r^{Re λ}$".into(),
        meaning: "The velocity across the ray is divided by the power of r with which the eddies die \
            away. What is left is a wave, which changes its sign at the centre of each eddy.",
        levels: vec![LevelLine {
            value: 0.0,
            colour: Pen::Weak,
        }],
        ..chart(study, corner, Path::Ray, points_of)
    }
}

pub(super) fn charts(study: &Study, corner: &Corner) -> Vec<Chart> {
    let is_notch = corner.williams.as_ref().is_some_and(Williams::is_notch);
    match eddies(corner) {
        Some(eddies) => vec![
            speed(study, corner),
            cross_flow(study, corner, eddies.exponent.re),
        ],
        None if study.kind() == Kind::Stokes => vec![speed(study, corner), stress(study, corner)],
        None if is_notch => vec![stress(study, corner), hoop_stress(study, corner)],
        None => vec![
            stress(study, corner),
            tilt(study, corner),
            hoop_stress(study, corner),
        ],
    }
}
