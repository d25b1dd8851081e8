use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Mistake, *};

fn compile(text: &str, axes: &[usize]) -> Result<Formula, Mistake> {
    let mut parser = Parser::new(&[], true);
    let root = parser.parse(text, None)?;
    let root = axes
        .iter()
        .fold(root, |id, &axis| parser.graph.derivative(id, axis));
    Ok(parser.graph.compile(root))
}

/// Between them these use every operator and function.
const SMOOTH: [&str; 7] = [
    "sin(x*y) - cos(2*x)/exp(y) + tan(x/3)",
    "asin(x/2) + acos(y/2)*atan(x - y)",
    "sinh(x)*cosh(y - 0.5) + tanh(3*x*y)",
    "ln(1 + x)*sqrt(y + z) + x^y + (x - 0.5)^3 + (y - 0.4)^4",
    "atan2(y, x - 2)*hypot(x - 0.5, 2*y)^(2/3)",
    "abs(x - 2)*sign(y) + min(x*x, 5) + max(y^3, -1)",
    "clamp(x*y, -1, 2)^2 - -x/(1 + y)",
];

#[test]
fn precedence_and_pasted_signs_follow_mathematics() {
    for (text, value) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2^-1 + x**2", 9.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("Cos(π) − 1e−1*10 + .5", -1.5),
        ("2×X·log(E)", 6.0),
        ("clamp(x, 0, 1) + sign(0)", 1.0),
        (
            "(1 < 2) + 2*(2 < 2) + 4*(2 <= 2) + 8*(3 ≤ 2) + 16*(2 > 2) + 32*(2 ≥ 2) + 64*(3 > 1 + 1)",
            101.0,
        ),
        ("(x - 1 < x < x + 1) + 2*(x - 2 < x < x - 1)", 1.0),
    ] {
        assert_eq!(
            compile(text, &[]).unwrap().value([3.0, 0.0, 0.0]),
            value,
            "{text}"
        );
    }
}

#[test]
fn derivatives_match_finite_differences() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for text in SMOOTH {
        for axes in [&[0][..], &[1], &[2], &[0, 0], &[0, 1], &[1, 1]] {
            let (&last, earlier) = axes.split_last().unwrap();
            let lower = compile(text, earlier).unwrap();
            let slope = compile(text, axes).unwrap();
            let at: [f64; 3] = std::array::from_fn(|_| rng.random_range(0.2..0.9));
            let shifted = |h: f64| {
                lower.value(std::array::from_fn(|i| {
                    at[i] + if i == last { h } else { 0.0 }
                }))
            };
            let difference = (shifted(1e-5) - shifted(-1e-5)) / 2e-5;
            assert!(
                (slope.value(at) - difference).abs() < 1e-7,
                "{text} along {axes:?}"
            );
        }
    }
}

#[test]
fn bounds_hold_every_sampled_value() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for text in SMOOTH.into_iter().chain([
        "atan2(y, x)*sqrt(max(0, x - y))",
        "exp(-9/(x*x + y^2))*min(x, 1/y)",
    ]) {
        let formula = compile(text, &[]).unwrap();
        for _ in 0..3000 {
            let size = 3.0 * 0.01_f64.powf(rng.random());
            let mut coordinates = [(); 3]
                .map(|()| rng.random_range(-2.0..3.0))
                .map(|at| [(); 4].map(|()| at + size * rng.random::<f64>()));
            coordinates[0][3] = coordinates[0][0];
            let [s, t, u] = [(); 3].map(|()| rng.random::<f64>());
            let value = formula.value(
                coordinates.map(|[a, b, c, above]| a + s * (b - a + t * (c - b)) + u * (above - a)),
            );
            let holds = |range: &interval::Interval| {
                range.low - 1e-11 <= value && value <= range.high + 1e-11
            };
            assert!(
                value.is_nan() || formula.ranges(coordinates).iter().any(holds),
                "{text} on {coordinates:?}"
            );
        }
    }
}

#[test]
fn mistakes_are_named_with_their_cure() {
    for (text, cure) in [
        ("2x", "write `*`"),
        ("sinn(x)", "did you mean `sin`"),
        ("log10(x)", "ln(a)/ln(10)"),
        ("erf(x)", "the functions are sin,"),
        ("2*step(x)", "(a > 0)"),
        ("x > 0 && y < 1", "(x > 0)*(y < 1)"),
        ("0,5", "with a point"),
        ("x²", "with `^`"),
        ("(x + 1", "close the bracket"),
        ("x +", "ends too early"),
        ("atan2(x)", "takes 2, not 1"),
        ("sin x", "without brackets"),
        ("1.2.3", "not a finite number"),
        (" ", "is empty"),
        (&"(".repeat(500), "too deeply"),
    ] {
        let message = compile(text, &[]).unwrap_err().predicate;
        assert!(message.contains(cure), "{message}");
    }
}

#[test]
fn random_text_is_parsed_or_refused_with_a_message() {
    let pieces = [
        "x", "2", ".", "e", "−", "-", "^", "*", "(", ")", ",", "sin", "max(", " ", "π", "é", "²",
        "\n",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut parsed = 0;
    for _ in 0..20_000 {
        let text: String = (0..rng.random_range(1..8))
            .map(|_| pieces[rng.random_range(0..pieces.len())])
            .collect();
        match compile(&text, &[0]) {
            Ok(_) => parsed += 1,
            Err(fault) => assert!(fault.predicate.starts_with(char::is_lowercase), "{text}"),
        }
    }
    assert!(parsed > 500);
}
