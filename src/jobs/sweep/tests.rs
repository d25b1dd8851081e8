//! These tests make short sweeps, and read their reports, tables and charts.

use super::*;
use crate::io::chart::Pen;
use crate::model::{Draft, ResultFormula};
use crate::numerics::drive;
use crate::numerics::measure::Norm;
use crate::numerics::train::Enrichment;

/// This is ∫u for −Δu = 1 on the L-shape, from hp finite elements.
const L_SHAPE_INTEGRAL: f64 = 0.214_075_802_69;

fn plan(varied: Varied, values: &[f64]) -> Sweep {
    let draft = Draft::l_shape("", "1");
    Sweep {
        vertex: VertexId::new(&draft.outlines, 0, 0),
        case: draft.into(),
        varied,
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
        plan: plan(Varied::Width, values),
        samples: vec![sample; values.len()],
    }
}

#[test]
fn each_sample_records_the_results_or_why_it_has_none() {
    let mut plan = plan(Varied::Width, &[8.0]);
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
    let chart = swept.chart(Plotted::Result(0), Norm::L2, &[]);
    assert_eq!(chart.title, "=Volume, in dollar against width");
    assert_eq!(chart.series[0].points, [[8.0, volume.value]]);
    assert_eq!(chart.series[1].points, [[8.0, volume.direct_value]]);
    assert_eq!(swept.plan.result_named("outside"), Ok(1));
    assert!(swept.plan.result_named("Mass").is_err());
}

/// Edges 3 and 4 are mirror images. Rounding vertex 1 adds an edge before them.
#[test]
fn a_result_keeps_its_edges_when_a_vertex_is_rounded() {
    let mut plan = plan(Varied::Radius, &[0.1]);
    add_result(&mut plan, "Ratio", "flux(3)/flux(4)");
    let ratio = finished(plan).samples[0].result(0).value;
    assert!((ratio - 1.0).abs() < 1e-5, "{ratio}");
}

#[test]
fn an_angle_opens_to_359_degrees_and_every_refused_value_is_named() {
    let swept = finished(plan(Varied::Angle, &[330.0, 359.0, 400.0, 500.0]));
    assert!((swept.samples[1].exponent - 180.0 / 359.0).abs() < 1e-9);
    assert!(swept.refusals()[0].starts_with("No run at 400, 500: "));
    let chart = swept.chart(Plotted::Error, Norm::L2, &[]);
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
    let mut plan = plan(Varied::SEED, &[0.0]);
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
    let alone = present.chart(Plotted::Error, Norm::L2, &[]);
    let overlaid = present.chart(Plotted::Error, Norm::L2, &[("Sweep 1".into(), &earlier)]);
    assert_eq!(overlaid.horizontal_range(), alone.horizontal_range());
    assert_eq!(overlaid.series[1].points, [[6.0, 1e-3]]);
}

#[test]
fn a_method_has_its_own_colour_wherever_it_is_listed() {
    let mut swept = made_up(&[4.0]);
    swept.plan.methods = vec![Method::Pinn, Method::Sepinn];
    let chart = swept.chart(Plotted::Error, Norm::L2, &[]);
    assert!(chart.series[0].colour == Pen::of_method(Method::Pinn));
    assert!(chart.series[1].colour == Pen::of_method(Method::Sepinn));
}

#[cfg(feature = "gui")]
fn kept(text: &str) -> Swept {
    #[derive(Deserialize)]
    struct KeptEntry {
        sweep: Stored,
    }

    let entry: KeptEntry = toml::from_str(text).unwrap();
    Swept::restored(entry.sweep).unwrap()
}

#[cfg(feature = "gui")]
#[test]
fn a_kept_direct_sweep_of_format_3_comes_back() {
    let swept = kept(include_str!(
        "../../../tests/format-3/kept/sweep-000002.toml"
    ));
    assert!(swept.plan.is_direct() && swept.plan.varied.is_parameter());
    let chart = swept.chart(swept.plots()[0], Norm::L2, &[]);
    assert_eq!(chart.series[0].points, [[-2.0, -0.803_862]]);
}

#[cfg(feature = "gui")]
#[test]
fn a_kept_sweep_of_format_3_comes_back_with_its_results() {
    let swept = kept(include_str!(
        "../../../tests/format-3/kept/sweep-000001.toml"
    ));
    let report = swept.report();
    assert_eq!(report["motion"], "edges");
    assert_eq!(report["is_finished"], false);
    assert_eq!(report["samples"][0]["results"][0]["value"], 0.214_076);
    assert_eq!(
        swept.chart(Plotted::Error, Norm::L2, &[]).value,
        "1 of 2 runs"
    );

    let kept_again = toml::to_string(&swept.stored()).unwrap();
    let again = Swept::restored(toml::from_str(&kept_again).unwrap()).unwrap();
    assert_eq!(again.report(), report);
}

/// Plans a direct sweep of a preset.
fn direct_plan(preset: &str, name: &str, values: &[f64]) -> Sweep {
    let case = crate::io::load_problem(format!("preset:{preset}")).unwrap();
    let varied = Varied::named(name, &case.draft).unwrap();
    Sweep {
        vertex: sharpest(&case.draft.domain().unwrap()),
        case,
        methods: Vec::new(),
        budget: Budget::default(),
        ..plan(varied, values)
    }
}

/// On the sector, γ is 4/(π(4 − λ²)).
#[test]
fn a_parameter_named_angle_wins_and_opens_a_sector_to_359_degrees() {
    let swept = finished(direct_plan(
        "sector",
        "angle",
        &[185.0, 270.0, 359.0, 360.0],
    ));
    assert_eq!(swept.plan.varied, Varied::Parameter("angle".into()));
    for (planned, sample) in swept.runs().take(3) {
        let exponent = 180.0 / planned.value;
        let gamma = 4.0 / (std::f64::consts::PI * (4.0 - exponent * exponent));
        assert!((sample.exponent - exponent).abs() < 1e-9, "{sample:?}");
        assert!((sample.gamma - gamma).abs() < 1e-5, "{sample:?}");
        assert_eq!(sample.result(0).value, sample.gamma);
    }
    assert!(swept.refusals()[0].contains("cannot be 360"));
    assert_eq!(
        swept.plots(),
        [
            Plotted::Result(0),
            Plotted::Result(1),
            Plotted::Gamma,
            Plotted::Exponent
        ]
    );
    let chart = swept.chart(Plotted::Exponent, Norm::L2, &[]);
    assert_eq!(
        chart.series[0].points[1],
        [270.0, swept.samples[1].exponent]
    );
    assert_eq!(swept.report()["samples"][0]["method"], "direct");
}

#[test]
fn a_value_that_breaks_the_outline_leaves_a_gap() {
    let mut plan = direct_plan("hidden-source", "x0", &[-0.5, 0.25, 0.75]);
    plan.case.draft.parameters[0].range = None;
    let swept = finished(plan);
    assert!(swept.refusals()[0].starts_with("No run at -0.5: "));
    let [near, far] = [1, 2].map(|k| swept.samples[k].result(1).value);
    assert!(near > 12.5 && far < 12.5, "{near} {far}");
    assert_eq!(swept.report()["parameters"][0]["name"], "y0");
    assert!(!swept.plots().contains(&Plotted::Gamma));
}

#[test]
fn each_value_of_a_parameter_is_trained_against_its_own_direct_solve() {
    let mut plan = direct_plan("sector", "angle", &[200.0, 300.0]);
    plan.methods = vec![Method::Sepinn];
    plan.budget.iterations = Some(1);
    for (planned, sample) in finished(plan).runs() {
        let gamma = 4.0 / (std::f64::consts::PI * (4.0 - (180.0 / planned.value).powi(2)));
        assert!((sample.direct_gamma - gamma).abs() < 1e-5, "{sample:?}");
    }
}

#[test]
fn a_built_in_sweep_frees_the_coordinates_that_it_moves() {
    for (varied, value) in [(Varied::Angle, 250.0), (Varied::Radius, 0.1)] {
        let mut plan = plan(varied, &[value]);
        plan.case.draft.outlines[0][0]
            .formulas
            .insert(VertexNumber::X, "1 - 1".into());
        let planned = plan.planned_runs().next().unwrap();
        let draft = plan.case_at(planned).unwrap().draft;
        assert_eq!(draft.with_parameters([]), Ok(draft));
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_direct_sweep_of_a_parameter_is_kept_and_belongs_to_each_of_its_values() {
    let swept = finished(direct_plan("hidden-source", "power", &[10.0]));
    let text = toml::to_string(&swept.stored()).unwrap();
    let again = Swept::restored(toml::from_str(&text).unwrap()).unwrap();
    assert_eq!(again.report(), swept.report());

    let posed = swept.plan.case.posed();
    assert!(
        swept
            .plan
            .is_of(&posed.with_parameters([(2, 80.0)]).unwrap())
    );
    assert!(
        !swept
            .plan
            .is_of(&posed.with_parameters([(0, 0.3)]).unwrap())
    );
}
