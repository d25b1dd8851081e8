//! Tables of points as people save them.

use rand::{SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::damaged;
use crate::io::points::{TableFault, parse};

const POINTS: [[f64; 3]; 2] = [[0.5, -0.25, 0.0], [1.0, 2.0, 0.0]];

/// Each of these holds [`POINTS`].
const TABLES: &[&str] = &[
    "x,y\n0.5,-0.25\n1,2\n",
    "0.5,-0.25\n1,2",
    "X, Y\n 0.5 , -0.25 \n1, 2\n",
    "x;y\n0,5;-0,25\n1;2\n",
    "0,5;-0,25\n1;2\n",
    "sep=;\nx;y\n0.5;-0.25\n1;2\n",
    "x\ty\n0,5\t-0,25\n1\t2\n",
    "  5.0e-01   -2.5E-01\n  1.0e+00    2.0e+00\n",
    "0,5 -0,25\n1 2\n",
    "0.5 \t-0.25\n1 2\n",
    "# x y\n0.5 -0.25\n# a remark\n1 2\n",
    "# y,x\n-0.25,0.5\n2,1\n",
    "x|y\n.5|−0.25\n+1|2.\n",
    "\"x\",\"y\"\n\"0,5\",\"-0,25\"\n\"1\",\"2\"\n",
    "Probes of 3 May, 2024\n\nx,y\n0.5,-0.25\n,\n\n1,2\n,,\n",
    "Probes\n0.5,-0.25\n1,2\n",
    "NACA 0012\n0.5 -0.25\n1 2\n",
    "Probes of run 3\n0.5 -0.25\n1 2\n",
    "name,y (mm),u,x [mm]\n\"a, b\",-0.25,,0.5\nc,2,7,1\n",
    "x_error,y,x\n9,-0.25,0.5\n9,2,1\n",
    ",x,y\n0,0.5,-0.25\n1,1,2\n",
    "\"x\" \"y\"\n\"1\" 0.5 -0.25\n\"2\" 1 2\n",
    "     x     y\n0  0.5 -0.25\n1  1.0  2.00\n",
    "x,y,\n0.5,-0.25,\n1,2,\n",
    "x,y,z\n0.5,-0.25,3\n1,2,4\n",
    "x (mm) y (mm) u (K)\n0.5 -0.25 7\n1 2 8\n",
    "u [W / m] y [m] x [m]\n7 -0.25 0.5\n8 2 1\n",
    "% Model: plate 2\n% x y u\n0.5 -0.25 7\n1 2 8\n",
    "L14 (12.5%)\n 0.5 -0.25\n 1 2\n",
    "# x_pos y_pos\n0.5 -0.25\n# x y\n# 7 8\n#####\n1 2\n",
    "id,x,y\na,0.5,-0.25\n# b,7,8\nc,1,2\n",
    "x\t\ty\n0.5\t-0.25\n1\t2\n",
];

#[test]
fn every_usual_table_gives_the_same_points() {
    for text in TABLES {
        assert_eq!(parse(text, 2), Ok(POINTS.into()), "{text}");
    }
}

#[test]
fn a_prism_needs_a_third_column() {
    assert_eq!(parse("Z;x;y\n3;1;2,5\n", 3), Ok(vec![[1.0, 2.5, 3.0]]));
    assert_eq!(parse("1 2 3\n", 3), Ok(vec![[1.0, 2.0, 3.0]]));
    assert!(
        parse("x,y\n1,2\n", 3)
            .unwrap_err()
            .message
            .contains("0 columns named z")
    );
}

#[test]
fn a_faulty_or_ambiguous_table_is_refused_at_its_line() {
    for (text, line, words) in [
        ("", 0, "no points"),
        ("x,y\n", 1, "no points below the header"),
        ("x,y\n0,5,0,25\n", 2, "separate the columns by semicolons"),
        ("1,2,3\n4,5,6\n", 1, "no header says which"),
        ("x,y,x\n1,2,3\n", 1, "2 columns named x"),
        ("x,y\n1,2\n\n\n3,abc\n", 5, "y is `abc`"),
        ("x,y\n1,2\n3\n", 3, "y is missing"),
        ("x,y\n1,2\nnan,inf\n", 3, "not a finite number"),
        ("x,y\n1,2\n#N/A,#N/A\n3,4\n", 3, "x is `#N/A`"),
        ("x;y\n0.5;1\n1,250;2\n", 3, "one decimal mark"),
        ("x\ty\n0\t800\n1,200\t0\n", 3, "thousands separator"),
        ("x;y\n1.200;800\n", 2, "thousands separator"),
        ("r,theta\n1,2\n", 1, "name the columns x, y"),
        ("point id x y u\n7 1 2 3\n", 2, "the header has 5"),
        ("x mm y mm u K\n1 2 3\n", 2, "the header has 6"),
        ("x\ty\tu\n1\t\t5\n", 2, "y is missing"),
        ("x\ty\tu\n1 200\t300\t\n", 2, "x is `1 200`"),
        ("x,y\n0,\"1,250\"\n", 2, "thousands separator"),
        ("x;y\n0;1.200\n", 2, "thousands separator"),
        ("x (mm),y (m)\n1,2\n", 1, "one unit"),
        (&"1,1\n".repeat(2_500_001), 0, "too large"),
        ("north;east\n1;2\n", 1, "name the columns x, y"),
        ("nan,nan\n1,2\n", 1, "name the columns x, y"),
        ("nan 1\n1 2\n", 1, "x is `nan`"),
        ("abc 0.5\n1 2\n", 1, "x is `abc`"),
        ("abc\t1\n1\t2\n", 1, "x is `abc`"),
        ("Run 3\n1 2\n3 abc\n", 3, "y is `abc`"),
        ("0,1\n0.5,0.25\n2.0,1e-05\n", 1, "may number the columns"),
        ("id,x,y\n#1,0.5,0.25\nP2,1,2\n", 2, "a point or a remark"),
        ("x,y\n1,2\n#####,0.3\n", 3, "x is `#####`"),
        ("% x  u\n0.5 300\n", 1, "name the columns x, y"),
        ("# y_pos x_pos\n1 2\n", 1, "name the columns x, y"),
        ("# x y\n1 2\n\n# y x\n3 4\n", 4, "another order"),
        ("x,y,name\n1,2,\"open\n3,4,b\n", 2, "quote"),
    ] {
        let fault = parse(text, 2).unwrap_err();
        let found = fault.line.unwrap_or(0);
        let message = fault.message;
        assert!(
            found == line && message.contains(words),
            "{text:?} gives line {found}: {message}"
        );
    }
}

#[test]
fn a_damaged_table_gives_finite_points_or_a_real_line() {
    let pieces = [
        "", "\n", "\"", "'", ",", ";", "\t", " ", ".", "#", "-", "−", "é", "x", "y", "1e999",
        "nan", "7",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut read = 0;
    for k in 0..10_000 {
        let text = damaged(TABLES.choose(&mut rng).unwrap(), &pieces, &mut rng);
        match parse(&text, 2 + k % 2) {
            Ok(points) => {
                assert!(
                    (1..=text.lines().count()).contains(&points.len()),
                    "{text:?}"
                );
                assert!(
                    points.iter().flatten().all(|value| value.is_finite()),
                    "{text:?}"
                );
                read += 1;
            }
            Err(TableFault { line, message }) => assert!(
                line.unwrap_or(0) <= text.lines().count() && !message.is_empty(),
                "{text:?}"
            ),
        }
    }
    assert!((300..9000).contains(&read), "{read}");
}
