//! Numbers as text.

use std::fmt::{self, Display};

/// A whole number below this has the digits of an integer, which is quicker to print.
const WHOLE_LIMIT: f64 = 1e15;

/// The shortest text that reads back as the same number. A whole one has no decimal point.
pub fn exact(number: f64) -> String {
    Exact(number).to_string()
}

/// Displays as [`exact`].
pub struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number) = *self;
        let whole = number as i64;
        match number.abs() {
            ..WHOLE_LIMIT if whole as f64 == number => whole.fmt(out),
            1e-5..WHOLE_LIMIT => out.write_str(zmij::Buffer::new().format_finite(number)),
            WHOLE_LIMIT..1e16 => number.fmt(out),
            _ => write!(out, "{number:e}"),
        }
    }
}

pub fn json(number: f64) -> serde_json::Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}

/// With a true minus sign, and none on a zero.
pub fn fixed(number: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", number.abs());
    if number < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9')) {
        format!("−{digits}")
    } else {
        digits
    }
}

/// The decimals that a paper gives to values with this spread.
pub fn decimals_for(spread: f64) -> usize {
    match spread.abs() {
        100.0.. => 0,
        2.0.. => 1,
        1e-12..0.1 => (1.0 - spread.abs().log10().floor()) as usize,
        _ => 2,
    }
}

/// So many significant digits, but never fewer than the whole part has.
pub fn significant(number: f64, digits: usize) -> String {
    if number == 0.0 || number.fract() == 0.0 && number.abs() < 1e15 {
        return exact(number);
    }
    if !(1e-4..1e15).contains(&number.abs()) {
        return format!("{number:.*e}", digits - 1);
    }
    format!(
        "{number:.*}",
        (digits as f64 - 1.0 - number.abs().log10().floor()).max(0.0) as usize
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_number_is_as_short_as_the_standard_library_makes_it_and_reads_back() {
        for step in 0..4600 {
            let number = -1e-5 * 1.01_f64.powi(step);
            let text = exact(number);
            assert_eq!(text.parse(), Ok(number));
            assert_eq!(text.len(), number.to_string().len(), "{text}");
        }
    }
}
