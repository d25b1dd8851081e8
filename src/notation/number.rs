//! Numbers as text: [`exact`] for files, [`rounded`] for messages, and the others as in print.

use std::fmt::Display;

/// Returns the shortest form that reads back as the same float.
pub(crate) fn exact(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").to_lowercase()
}

/// Writes a number with at most `digits` significant digits and no trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if short == 0.0 {
        "0".into()
    } else if (1e-4..1e10).contains(&short.abs()) {
        format!("{short}")
    } else {
        format!("{short:e}")
    }
}

/// Rounds an error up to one digit.
pub(crate) fn rounded_up(error: f64) -> f64 {
    let unit = 10_f64.powf(error.log10().floor());
    if error.is_normal() {
        (error / unit - 1e-9).ceil() * unit
    } else {
        error
    }
}

/// Writes an error that is rounded up to one digit, such as 3e-8.
pub(crate) fn upwards(error: f64) -> String {
    format!("{:.0e}", rounded_up(error))
}

/// Writes a number down to the digit that its error is in, with any trailing zeros.
pub(crate) fn down_to(value: f64, error: f64) -> String {
    // These are the powers of ten of the first digit and of the last.
    let first = value.abs().log10().floor() as i32;
    let last = (rounded_up(error) * (1.0 + 1e-9)).log10().floor() as i32;
    if (-4..10).contains(&first) && last <= 0 {
        format!("{value:.*}", -last as usize)
    } else {
        format!("{value:.*e}", (first - last).max(0) as usize)
    }
}

/// Writes a value with two digits of its standard deviation, and down to the second of them.
pub(crate) fn with_deviation(value: f64, deviation: f64) -> String {
    /// A value that has no error to go by is written with so many digits.
    const USUAL_DIGITS: usize = 6;
    /// A smaller relative error than this is rounding.
    const ROUNDING: f64 = 1e-12;
    /// From this deviation on, both numbers have a power of ten.
    const LARGE: f64 = 1e4;

    let deviation = deviation.max(ROUNDING * value.abs());
    if value == 0.0 || !deviation.is_normal() {
        return format!(
            "{} ± {}",
            rounded(value, USUAL_DIGITS),
            rounded(deviation, 2)
        );
    }
    let last_digit = 10_f64.powf(deviation.log10().floor() - 1.0);
    if deviation >= LARGE {
        return format!("{} ± {deviation:.1e}", down_to(value, last_digit));
    }
    format!(
        "{} ± {}",
        down_to(value, last_digit.min(1.0)),
        rounded(deviation, 2)
    )
}

/// Writes a number to `digits` significant digits, with a power of ten if it is very large or
/// small.
pub(crate) fn printed(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !value.is_finite() {
        return "–".into();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if !(-3..6).contains(&magnitude) {
        return scientific(value, digits);
    }
    let decimals = (digits as i32 - 1 - magnitude).max(0) as usize;
    format!("{value:.decimals$}").replace('-', "−")
}

/// Writes a number as [`printed`] does, but without trailing zeros.
pub(crate) fn short(value: f64, digits: usize) -> String {
    let text = printed(value, digits);
    let (mantissa, power) = text.split_at(text.find('×').unwrap_or(text.len()));
    if mantissa.contains('.') {
        format!(
            "{}{power}",
            mantissa.trim_end_matches('0').trim_end_matches('.')
        )
    } else {
        text
    }
}

/// Writes a number as 1.2×10⁻⁵.
pub(crate) fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    match text.split_once('e') {
        Some(_) if value == 0.0 => "0".into(),
        Some((mantissa, "0")) => mantissa.replace('-', "−"),
        Some((mantissa, power)) => {
            format!("{}×{}", mantissa.replace('-', "−"), power_of_ten(power))
        }
        None => "–".into(),
    }
}

/// Returns the superscript of a digit, or else of a minus sign.
fn superscript(sign: char) -> char {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    sign.to_digit(10)
        .map_or('⁻', |digit| DIGITS[digit as usize])
}

/// Writes 10 with a whole exponent raised.
pub(crate) fn power_of_ten(exponent: impl Display) -> String {
    let raised: String = exponent.to_string().chars().map(superscript).collect();
    format!("10{raised}")
}

/// Writes a tick of an axis, with just the digits that tell it from its neighbours `step` away.
pub(crate) fn tick(value: f64, step: f64) -> String {
    if value.abs() < 1e-3 * step {
        return "0".into();
    }
    let shared_digits = (value.abs() / step).log10().max(0.0) as usize;
    short(value, (shared_digits + 2).min(15))
}

#[cfg(test)]
#[test]
fn numbers_read_as_in_print() {
    assert_eq!(printed(-0.401_931_03, 5), "−0.40193");
    assert_eq!(printed(9.996e-7, 3), "1.00×10⁻⁶");
    assert_eq!(short(2.5e12, 6), "2.5×10¹²");
    assert_eq!(short(1200.0, 3), "1200");
    assert_eq!(tick(1000.0 + 0.1 + 0.2, 0.1), "1000.3");
    assert_eq!(
        [upwards(1.1e-10), upwards(3e-8), upwards(0.094)],
        ["2e-10", "3e-8", "1e-1"]
    );
    assert_eq!(
        [down_to(-59.390_04, 8e-4), down_to(12_345.6, 30.0)],
        ["-59.3900", "1.235e4"]
    );
    assert_eq!(printed(f64::NAN, 3), "–");
}

#[cfg(test)]
#[test]
fn a_value_has_enough_digits_for_its_deviation() {
    for (value, deviation, text) in [
        (33.6123, 0.61, "33.61 ± 0.61"),
        (49.998_765, 0.0123, "49.999 ± 0.012"),
        (71_987.3, 340.0, "71987 ± 340"),
        (-2.345_67e-7, 1.2e-10, "-2.3457e-7 ± 1.2e-10"),
        (0.0, 0.5, "0 ± 0.5"),
    ] {
        assert_eq!(with_deviation(value, deviation), text);
    }
    assert_eq!(with_deviation(2.099_453e11, 1.9e8), "2.0995e11 ± 1.9e8");
}
