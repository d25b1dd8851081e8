//! These tests make short sweeps, and read their reports, tables and charts.

use super::*;
use crate::io::chart::Pen;
use crate::model::{Draft, ResultFormula};
use crate::numerics::drive;
use crate::numerics::train::Enrichment;

/// This is ∫u for −Δu = 1 on the L-shape, from hp finite elements.
const L_SHAPE_INTEGRAL: f64 = 0.214_075_802_69;

fn plan(parameter: Parameter, values: &[f64]) -> Sweep {
    let draft = Draft::l_shape("", "1");
    Sweep {
        vertex: VertexId::new(&draft.outlines, 0, 0),
        case: draft.into(),
        parameter,
        values: values.into(),
        motion: AngleMotion::default(),
        methods: vec![Method::Sepinn],
        seeds: 1,
        budget: Budget {
            iterations: Some(1),
            ..Budget::default()
        },
    }
}

fn add_result(plan: &mut Sweep, name: &str, formula: &str) {
    plan.case.draft.meaning.results.push(ResultFormula {
        name: name.into(),
        formula: formula.into(),
        unit: String::new(),
    });
}

fn finished(mut plan: Sweep) -> Swept {
    plan.check().unwrap();
    plan.choose_motion();
    let mut sweeper = Sweeper::new(plan);
    drive(&mut sweeper, &|| false, |_| None).unwrap();
    sweeper.swept
}

/// Makes a sweep of the width whose runs all have the same error, with no training.
fn made_up(values: &[f64]) -> Swept {
    let sample = Sample {
        error: 1e-3,
        ..Sample::blank()
    };
    Swept {
        plan: plan(Parameter::Width, values),
        samples: vec![sample; values.len()],
    }
}

#[test]
fn each_sample_records_the_results_or_why_it_has_none() {
    let mut plan = plan(Parameter::Width, &[8.0]);
    plan.budget.iterations = Some(20);
    add_result(&mut plan, "=Volume, in $", "integral");
    add_result(&mut plan, "Outside", "u(5, 5)");
    let swept = finished(plan);

    let [volume, outside] = &swept.samples[0].results[..] else {
        panic!("there should be two results");
    };
    assert!((volume.direct_value - L_SHAPE_INTEGRAL).abs() < 1e-7);
    assert!((volume.value - L_SHAPE_INTEGRAL).abs() <= volume.error && volume.error < 1e-3);
    assert!(outside.value.is_nan() && outside.fault.is_some());
    assert!(swept.missing_results()[0].starts_with("No value of `Outside` at 8"));

    let report = swept.report();
    assert_eq!(report["samples"][0]["results"][0]["value"], volume.value);
    assert_eq!(report["medians"][0]["results"][0]["value"], volume.value);
    let table = String::from_utf8(swept.table()).unwrap();
    assert!(table.contains(",\"result: =Volume, in $\","), "{table}");
    let chart = swept.result_chart(0);
    assert_eq!(chart.title, "=Volume, in dollar against width");
    assert_eq!(chart.series[0].points, [[8.0, volume.value]]);
    assert_eq!(chart.series[1].points, [[8.0, volume.direct_value]]);
    assert_eq!(swept.plan.result_named("outside"), Ok(1));
    assert!(swept.plan.result_named("Mass").is_err());
}

/// Edges 3 and 4 are mirror images. Rounding vertex 1 adds an edge before them.
#[test]
fn a_result_keeps_its_edges_when_a_vertex_is_rounded() {
    let mut plan = plan(Parameter::Radius, &[0.1]);
    add_result(&mut plan, "Ratio", "flux(3)/flux(4)");
    let ratio = finished(plan).samples[0].result(0).value;
    assert!((ratio - 1.0).abs() < 1e-5, "{ratio}");
}

#[test]
fn an_angle_opens_to_359_degrees_and_every_refused_value_is_named() {
    let swept = finished(plan(Parameter::Angle, &[330.0, 359.0, 400.0, 500.0]));
    assert!((swept.samples[1].exponent - 180.0 / 359.0).abs() < 1e-9);
    assert!(swept.refusals()[0].starts_with("No run at 400, 500: "));
    let chart = &swept.charts(Norm::L2, &[])[0];
    let marks: Vec<_> = chart.marks.iter().map(|mark| mark.at).collect();
    assert_eq!(marks, [400.0, 500.0]);

    let mut swept = made_up(&[1.0, 2.0, 3.0]);
    for (sample, why) in swept.samples.iter_mut().zip(["odd", "even", "odd"]) {
        sample.refused = Some(why.into());
    }
    assert_eq!(
        swept.refusals(),
        ["No run at 1, 3: odd.", "No run at 2: even."]
    );
}

#[test]
fn a_run_on_patches_is_labelled_so() {
    let mut plan = plan(Parameter::SEED, &[0.0]);
    plan.case.draft.source = "x < -0.5".into();
    assert_eq!(plan.case.plan().enrichment, Enrichment::Series);
    let swept = finished(plan);
    assert_eq!(swept.samples[0].refused, None);
    let settings = &swept.report()["samples"][0]["settings"];
    assert_eq!(settings["enrichment"], "patches");
    assert!(swept.origin_words().contains("enrichment=patches"));

    let mut mixed = made_up(&[4.0, 8.0]);
    mixed.samples[1].is_on_patches = true;
    let words = mixed.origin_words();
    assert!(words.contains("enrichment=series") && words.ends_with("on patches at 8"));
}

#[test]
fn an_earlier_sweep_leaves_the_axis_as_it_is() {
    let present = made_up(&[4.0, 8.0]);
    let earlier = made_up(&[2.0, 6.0, 500.0]);
    let alone = &present.charts(Norm::L2, &[])[0];
    let overlaid = &present.charts(Norm::L2, &[("Sweep 1".into(), &earlier)])[0];
    assert_eq!(overlaid.horizontal_range(), alone.horizontal_range());
    assert_eq!(overlaid.series[1].points, [[6.0, 1e-3]]);
}

#[test]
fn a_method_has_its_own_colour_wherever_it_is_listed() {
    let mut swept = made_up(&[4.0]);
    swept.plan.methods = vec![Method::Pinn, Method::Sepinn];
    let chart = &swept.charts(Norm::L2, &[])[0];
    assert!(chart.series[0].colour == Pen::of_method(Method::Pinn));
    assert!(chart.series[1].colour == Pen::of_method(Method::Sepinn));
}

#[cfg(feature = "gui")]
#[test]
fn a_kept_sweep_of_format_3_comes_back_with_its_results() {
    #[derive(Deserialize)]
    struct KeptEntry {
        sweep: Stored,
    }

    let text = include_str!("../../../tests/format-3/kept/sweep-000001.toml");
    let entry: KeptEntry = toml::from_str(text).unwrap();
    let swept = Swept::restored(entry.sweep).unwrap();
    let report = swept.report();
    assert_eq!(report["motion"], "edges");
    assert_eq!(report["is_finished"], false);
    assert_eq!(report["samples"][0]["results"][0]["value"], 0.214_076);
    assert_eq!(swept.charts(Norm::L2, &[])[0].value, "1 of 2 runs");

    let kept_again = toml::to_string(&swept.stored()).unwrap();
    let again = Swept::restored(toml::from_str(&kept_again).unwrap()).unwrap();
    assert_eq!(again.report(), report);
}
