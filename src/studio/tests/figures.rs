//! These tests export figures with a title, a size and a range, and look at the plots of runs.

use super::*;
use crate::io::chart::Pen;
use crate::numerics::train::Method;

#[test]
fn a_figure_takes_what_is_typed_and_a_bad_size_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.svg");
    let mut window = Window::l_shape();
    window.wait_for_picture();
    window.export("This picture");
    window.enter("Title of the figure", "My own title");
    window.enter("Size of the figure", "16x12");
    window.enter("Upper end of the range", "3*100");
    window.answer_path(&path);
    assert!(window.shows("from 200 to 6000 pixels") && !path.exists());
    window.enter("Size of the figure", "900x600");
    window.answer_path(&path);
    window.wait_until("the figure", |_| path.exists());
    let markup = std::fs::read_to_string(&path).unwrap();
    for wanted in [
        ">My own title<",
        r#"width="900" height="600""#,
        ">200<",
        "λ = 2/3<",
    ] {
        assert!(markup.contains(wanted), "{wanted}");
    }
}

#[test]
fn browsing_for_a_figure_keeps_its_title() {
    static ANSWER: std::sync::OnceLock<std::path::PathBuf> = std::sync::OnceLock::new();
    let folder = tempfile::tempdir().unwrap();
    let path = ANSWER.get_or_init(|| folder.path().join("browsed.svg"));
    let mut window = Window::l_shape();
    window.0.state_mut().shell.dialogs.picker = |_, _| ANSWER.get().cloned();
    window.wait_for_picture();
    window.export("This picture");
    window.enter("Title of the figure", "Browsed");
    window.press("Browse…");
    window.wait_until("the figure", |_| path.exists());
    assert!(std::fs::read_to_string(path).unwrap().contains(">Browsed<"));
}

#[test]
fn overlaid_runs_of_one_method_share_its_colour_but_not_their_look() {
    let mut window = Window::l_shape();
    window.step_to(2);
    for _ in 0..2 {
        window.0.state_mut().study.retire_run();
        window.step_to(2);
    }
    let plots = &window.app().viewer.plots;
    let keys = &plots
        .iter()
        .find(|chart| chart.title == "Error")
        .unwrap()
        .keys;
    assert_eq!(keys.len(), 3);
    assert!(keys[0].colour == Pen::of_method(Method::Sepinn));
    for (k, key) in keys.iter().enumerate() {
        assert!(key.colour == Pen::of_repeat(Method::Sepinn, k));
        assert!(
            keys[..k]
                .iter()
                .all(|other| other.colour != key.colour && other.style != key.style)
        );
    }
}

#[test]
fn the_first_plot_of_a_short_panel_is_wholly_in_view_whatever_its_legend() {
    use crate::io::chart::{Chart, Style, Trace};
    for height in [125.0, 150.0, 250.0] {
        let mut chart = Chart {
            title: "Error".into(),
            ..Chart::default()
        };
        for k in 0..9 {
            let name = format!("{k}. A run with a long name");
            chart.add_keyed(Trace::new(
                &name,
                Pen::Ink,
                Style::Solid,
                [[0.0, 1.0], [1.0, 2.0]],
            ));
        }
        let mut is_installed = false;
        let mut harness = Harness::builder()
            .with_size([260.0, height + 16.0])
            .build_ui(|ui| {
                // The fonts are there from the next frame on.
                if std::mem::replace(&mut is_installed, true) {
                    panels::plot::stack(ui, vec![chart.clone()]);
                } else {
                    theme::install(ui.ctx());
                }
            });
        harness.run_steps(4);
        let plot = harness.get_by_label("Plot: Error").rect();
        assert!(
            plot.bottom() <= height && plot.height() > 25.0,
            "{height}: {plot:?}"
        );
        assert!(
            harness.query_by_label_contains(" more").is_some()
                || harness.query_by_label("Legend").is_some()
        );
    }
}
