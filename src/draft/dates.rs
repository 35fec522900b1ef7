//! Dates in the names of files.

use std::sync::LazyLock;

use regex::Regex;

use super::regex;

/// With or without a time of day.
pub const DATE: &str = concat!(
    r"(?:(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|[0-3]\d[-_.][0-3]\d[-_.](?:19|20)\d\d",
    r"|[0-3]?\d\.[01]?\d\.(?:20)?\d\d)",
    r"(?:[-_ T][0-2]\d[-_.:]?[0-5]\d(?:[-_.:]?[0-5]\d)?)?",
);
const MONTHS: u32 = 12;

static WHOLE: LazyLock<Regex> = LazyLock::new(|| regex(&format!("^{DATE}$")));
static YEAR_LAST: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^([0-9]{1,2})[-_.]([0-9]{1,2})[-_.]([0-9]{2,4})(.*)$"));

pub fn is_date(text: &str) -> bool {
    WHOLE.is_match(text)
}

/// From the earliest. The day comes before the month, unless one of the dates shows otherwise.
pub fn sort(dates: &mut [String]) {
    let number = |text: &str| text.parse::<u32>().unwrap_or_default();
    let has_day_second = |date: &String| {
        let parts = YEAR_LAST.captures(date);
        parts.is_some_and(|parts| number(&parts[2]) > MONTHS)
    };
    let (day, month) = if dates.iter().any(has_day_second) {
        (2, 1)
    } else {
        (1, 2)
    };
    dates.sort_by_cached_key(|date| {
        let mut digits = match YEAR_LAST.captures(date) {
            Some(parts) => {
                let (year, month, day) = (&parts[3], &parts[month], &parts[day]);
                let century = if year.len() == 2 { "20" } else { "" };
                format!("{century}{year}{month:0>2}{day:0>2}{}", &parts[4])
            }
            None => date.clone(),
        };
        digits.retain(char::is_numeric);
        digits
    });
}
