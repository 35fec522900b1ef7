//! Numbers with either decimal mark, and with or without marks between their thousands.

use super::Decimal;

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

impl Decimal {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// Up to 15 digits with at most one mark. Both numbers are then exact, so their quotient is the
/// nearest double.
#[inline]
pub(crate) fn plain(cell: &[u8], mark: u8) -> Option<f64> {
    const POWERS: [f64; 16] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
    ];
    if cell.len() > 15 || !cell.first()?.is_ascii_digit() {
        return None;
    }
    let (whole, rest) = with_digits(0, cell);
    let (digits, decimals) = match rest {
        [] => (whole, 0),
        [first, fraction @ ..] if *first == mark => {
            (with_fraction(whole, fraction)?, fraction.len())
        }
        _ => return None,
    };
    Some(digits as f64 / POWERS[decimals])
}

#[inline(always)]
fn with_fraction(mut number: i64, mut fraction: &[u8]) -> Option<i64> {
    if let Some((eight, rest)) = fraction.split_first_chunk() {
        (number, fraction) = (100_000_000 * number + eight_digits(*eight)?, rest);
    }
    let (number, rest) = with_digits(number, fraction);
    rest.is_empty().then_some(number)
}

/// All at once: neighbours are joined into pairs, those into fours, and those into one.
#[inline(always)]
fn eight_digits(text: [u8; 8]) -> Option<i64> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let ones = u64::from_le_bytes(text) ^ each(b'0');
    let is_over_nine = (ones | ones.wrapping_add(each(6))) & each(0xf0) != 0;
    if is_over_nine {
        return None;
    }
    let pairs = (10 * ones + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((10_000 * (fours & 0xffff) + (fours >> 32)) as i64)
}

/// A number with the digits that a text starts with written after it, and the rest of the text.
#[inline(always)]
fn with_digits(mut number: i64, mut text: &[u8]) -> (i64, &[u8]) {
    while let [byte, rest @ ..] = text
        && let digit @ ..10 = byte.wrapping_sub(b'0')
    {
        (number, text) = (10 * number + i64::from(digit), rest);
    }
    (number, text)
}

#[inline]
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    plain(cell.as_bytes(), decimal.marks().0 as u8).or_else(|| in_any_form(cell, decimal))
}

fn in_any_form(cell: &str, decimal: Decimal) -> Option<f64> {
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    if decimal == Decimal::Point
        && let Some(number) = finite(cell)
    {
        return Some(number);
    }
    let (mark, grouping) = decimal.marks();
    let negated = cell.strip_prefix(['-', '−']);
    let digits = negated.or(cell.strip_prefix('+')).unwrap_or(cell);
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let is_spacer = |c: char| c == grouping || SPACERS.contains(&c);
    let (whole, fraction) = digits
        .split_once(mark)
        .map_or((digits, None), |(whole, fraction)| (whole, Some(fraction)));
    if whole.contains(is_spacer) && !is_grouped(whole, is_spacer) {
        return None;
    }
    let whole = whole.replace(is_spacer, "");
    let number = finite(&fraction.map_or(whole.clone(), |fraction| format!("{whole}.{fraction}")))?;
    Some(if negated.is_some() { -number } else { number })
}

pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point)
        .or_else(|| parse(cell, Decimal::Comma))
        .is_some()
}

fn is_grouped(whole: &str, is_spacer: impl Fn(char) -> bool) -> bool {
    let mut groups = whole.split(is_spacer);
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    leads && groups.all(|group| group.len() == 3)
}

/// What a column says about its decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// No cell has a mark.
    None,
    /// A cell can be read in this way only.
    Certain(Decimal),
    /// Every marked cell is like `1,023`, and this is the mark that they hold.
    Either(Decimal),
}

pub(crate) fn evidence<'a>(cells: impl Iterator<Item = &'a str>) -> Evidence {
    let mut mark = None;
    for cell in cells.filter(|cell| has_mark(cell)) {
        match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            (Some(_), None) => return Evidence::Certain(Decimal::Point),
            (None, Some(_)) => return Evidence::Certain(Decimal::Comma),
            (Some(_), Some(_)) => {
                mark = Some(if cell.contains('.') {
                    Decimal::Point
                } else {
                    Decimal::Comma
                })
            }
            (None, None) => {}
        }
    }
    mark.map_or(Evidence::None, Evidence::Either)
}

pub(crate) fn has_mark(cell: &str) -> bool {
    cell.bytes().any(|byte| matches!(byte, b'.' | b','))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_gives_what_the_standard_library_does() {
        for step in 0..20_000_u64 {
            let digits = (step * step * 7_919_191).to_string();
            let (whole, fraction) = digits.split_at(1 + step as usize % digits.len());
            let text = format!("{whole}.{fraction}");
            assert_eq!(parse(&text, Decimal::Point), text.parse().ok());
        }
    }

    #[test]
    fn thousands_are_told_from_fractions() {
        assert_eq!(parse("1.023,5", Decimal::Comma), Some(1023.5));
        assert_eq!(parse("−1 023.5", Decimal::Point), Some(-1023.5));
        assert_eq!(parse("0,812", Decimal::Point), None);
        assert_eq!(parse("0.812500:0", Decimal::Point), None);
        assert_eq!(parse("0.8125e-01", Decimal::Point), Some(0.08125));
        assert_eq!(parse("inf", Decimal::Point), None);
        assert_eq!(
            evidence(["812", "1,023"].into_iter()),
            Evidence::Either(Decimal::Comma)
        );
        assert_eq!(
            evidence(["1,023", "0,812"].into_iter()),
            Evidence::Certain(Decimal::Comma)
        );
        assert_eq!(
            evidence(["1,023", "1"].into_iter()),
            Evidence::Either(Decimal::Comma)
        );
    }
}
