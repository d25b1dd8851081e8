//! Tables of measurements as people and instruments save them.

use std::fmt::Write;

use rand::{SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::damaged;
use crate::io::{MeasuredTable, load_problem};
use crate::model::Draft;
use crate::numerics::fit::Measurement;

fn read(text: &str, names: &str, draft: &Draft) -> Result<Vec<Measurement>, String> {
    let names: Vec<_> = names.split_terminator(',').map(String::from).collect();
    let measurements = MeasuredTable::new("t", text).and_then(|table| {
        let columns = table.chosen_columns(&names, draft)?;
        table.measurements(&columns)
    });
    measurements.map_err(|error| error.to_string())
}

/// The u of this problem is called Temperature.
fn heat() -> Draft {
    load_problem("preset:hidden-source").unwrap().draft
}

fn solid() -> Draft {
    load_problem("preset:centre-crack").unwrap().draft
}

/// Each of these has u = 7.5 at (0.5, −0.25) and u = 8 at (1, 2), in the columns that are named.
const TABLES: &[(&str, &str)] = &[
    ("x,y,u\n0.5,-0.25,7.5\n1,2,8\n", ""),
    ("\u{feff}x,y,u\r\n0.5,-0.25,7.5\r\n1,2,8\r\n", ""),
    ("0.5,-0.25,7.5\n1,2,8", ""),
    ("0,5 -0,25 7,5\n1 2 8", ""),
    ("NACA 0012\n0.5 -0.25 7.5\n1 2 8\n", ""),
    ("sep=;\nU (K);X (m);Y (m)\n7,5;0,5;−0,25\n8;1;2\n", ""),
    ("Run of May, by Ann, lab 3\nx y u\n0,5 -0,25 7,5\n1 2 8", ""),
    ("# x y u\n0.5 -0.25 7.5\n# a remark\n1 2 8\n", ""),
    ("#\tx\ty\tu\n0.5\t-0.25\t7.5\n1\t2\t8\n", ""),
    ("x,y,u,du_dx,du_dy\n0.5,-0.25,7.5,0,0\n1,2,8,,\n", ""),
    ("x_mm,y_mm,Temperature (°C)\n0.5,-0.25,7.5\n1,2,8\n", ""),
    (
        "     x     y    u\n0  0.5 -0.25  7.5\n1  1.0  2.00  8\n",
        "",
    ),
    ("x,y,u\n0.5,-0.25,7.5\n1,2,8\nMean,,7.75\n", ""),
    ("x,y,u,T\n0.5,-0.25,0,7.5\n1,2,0,8\n", "x,y,t"),
    ("Day 3\nid;E;N;H (m)\na;0,5;-0,25;7,5\nb;1;2;8\n", "E,N,H"),
    ("9 0.5 -0.25 7.5\n9 1 2 8\n", "2,3,4"),
];

#[test]
fn every_usual_table_gives_the_same_measurements() {
    for (text, names) in TABLES {
        let found = read(text, names, &heat()).unwrap_or_else(|why| panic!("{text}\n{why}"));
        let rows: Vec<_> = found.iter().map(|m| (m.at, m.values[0], m.sigma)).collect();
        let wanted = [([0.5, -0.25, 0.0], 7.5, None), ([1.0, 2.0, 0.0], 8.0, None)];
        assert_eq!(rows, wanted, "{text}");
    }
}

#[test]
fn a_row_with_no_reading_is_kept_with_undefined_values() {
    let mut text = "x;y;u;sigma\n0,5;1;3;0,1\n1;1\nNaN;NaN;NaN;0\n".to_owned();
    for blank in ["", "NaN", "n/a", "N.A.", "#N/A", "-", "—", "NULL"] {
        writeln!(text, "1;1;{blank};{blank}").unwrap();
    }
    let found = read(&text, "", &heat()).unwrap();
    assert_eq!((found[0].values[0], found[0].sigma), (3.0, Some(0.1)));
    assert_eq!(found.len(), 11);
    assert!(found[1..].iter().all(|m| m.values[0].is_nan()));
}

#[test]
fn a_solid_has_two_readings_and_a_prism_three_coordinates() {
    let export = "#  index ;  x_undf ;  y_undf ;  z_undf ;  ux  ;  uy  ;  uz \n 1.0; 2.0; 3.0; 0.0; 4.0; 5.0; 0.0\n";
    for (text, names) in [
        (export, ""),
        (export, "x_undf,y_undf,ux,uy"),
        ("X,Y,U,V\n2,3,4,5", ""),
        ("x,y,u_x,u_y\n2,3,4,5", ""),
    ] {
        let found = read(text, names, &solid()).unwrap()[0];
        assert_eq!((found.at, found.values), ([2.0, 3.0, 0.0], [4.0, 5.0]));
    }
    for (text, names) in [("x,y,uy\n2,3,5", ""), (export, "2,3,-,uy")] {
        let [ux, uy] = read(text, names, &solid()).unwrap()[0].values;
        assert!(ux.is_nan() && uy == 5.0);
    }
    let prism = load_problem("preset:prism").unwrap().draft;
    let found = read("z,y,x,u,sd\n3,2,1,4,5", "x,y,z,u,sd", &prism).unwrap()[0];
    assert_eq!((found.at, found.sigma), ([1.0, 2.0, 3.0], Some(5.0)));
}

#[test]
fn a_doubtful_table_is_refused_with_its_line() {
    for (text, names, words) in [
        ("", "", "no measurements"),
        ("x,y,u\n", "", "line 1: there are no points"),
        ("x,y,T\n1,2,3", "", "`x`, `y`, `T`: name the right ones"),
        ("1,2,3,4", "", "its columns are 1 to 4"),
        ("x,y,u\n1,2,3", "x,y,T", "there is no column `T`"),
        ("x,y,u\n1,2,3", "x,y", "this problem needs 3"),
        ("x,y,u\n1,2,3", "x,y,y", "`y` is chosen twice"),
        ("x,y,u,u\n1,2,3,4", "x,y,u", "several columns"),
        ("x,y,u\n1,2,3\n1,2,3 K", "", "line 3: the column `u`"),
        ("x,y,u\n1,,3", "", "line 2: y is missing"),
        ("x,y,u\n1,2,3,5", "", "line 2: this row has 4 fields"),
        ("x y u sigma\n1 2 0.1", "", "line 2: this row has 3 fields"),
        ("x,y,u,sigma\n1,2,3,0", "", "line 2: the standard deviation"),
        ("x (m),y (mm),u\n1,2,3", "", "one unit"),
        ("x;y;u\n0.5;2;3,5", "", "one decimal mark"),
        ("x;y;u\n1;2;800\n1;3;1,200", "", "thousands separator"),
    ] {
        let why = read(text, names, &heat()).unwrap_err();
        assert!(why.contains(words), "{text}\n{why}");
    }
    // Whole coordinates cast no doubt on readings with three decimals.
    let found = read("x;y;u\n100;200;1,125\n300;200;2,375", "", &heat());
    assert_eq!(found.unwrap()[1].values[0], 2.375);
}

#[test]
fn a_damaged_table_never_panics() {
    let pieces = ["", ",", ";", "\t", " ", "\n", "\"", "#", "x", "-", "(", "1"];
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let draft = heat();
    let mut accepted = 0;
    for _ in 0..2000 {
        let (text, names) = TABLES.choose(&mut rng).unwrap();
        accepted += usize::from(read(&damaged(text, &pieces, &mut rng), names, &draft).is_ok());
    }
    assert!((100..1900).contains(&accepted), "{accepted}");
}

#[test]
fn a_hundred_thousand_rows_are_read() {
    let mut text = "x,y,ux,uy\n".to_owned();
    for k in 0..100_000 {
        writeln!(text, "{k}.5,1,2,{k}").unwrap();
    }
    let found = read(&text, "", &solid()).unwrap();
    assert_eq!(found.len(), 100_000);
    assert_eq!(found[99_999].values, [2.0, 99_999.0]);
}
