//! The figures of one result, as a sentence gives them.

use crate::analysis::finding::Finding;
use crate::analysis::sentence::{self, p_phrase};
use crate::analysis::{ALPHA, Analysed};
use crate::base::number::fixed;
use crate::report::findings;

const MINUS: char = '−';

#[derive(Clone, Copy)]
pub struct Told<'a> {
    pub analysed: &'a Analysed,
    pub finding: &'a Finding,
}

impl Told<'_> {
    pub fn measure(self) -> String {
        let measure = &self.analysed.measures[self.finding.measure];
        self.analysed.name_in_prose(measure)
    }

    pub fn has_result(self) -> bool {
        self.finding.result.is_some() || self.finding.estimate().is_some()
    }

    fn p(self) -> Option<f64> {
        self.finding.decisive_p(self.analysed.analysis.sphericity)
    }

    pub fn is_significant(self) -> bool {
        self.p().is_some_and(|p| p < ALPHA)
    }

    fn p_phrase(self) -> Option<String> {
        let adjusted = self.finding.p_adjusted.map_or("", |_| "adjusted ");
        Some(format!("{adjusted}{}", p_phrase(self.p()?)))
    }

    /// Whether the estimate is above zero, if it is significant and has a sign.
    pub fn is_rise(self) -> Option<bool> {
        let (value, ..) = self.finding.estimate()?;
        (self.is_significant() && value != 0.0).then_some(value > 0.0)
    }

    /// With its interval, to the digits of the table that the reader is sent to.
    fn estimate(self) -> Option<(String, Option<String>)> {
        if self.analysed.analysis.test.estimate_tables.is_empty() {
            return sentence::estimate(self.analysed, self.finding);
        }
        findings::as_tabulated(self.analysed, self.finding)
            .or_else(|| sentence::estimate(self.analysed, self.finding))
    }

    pub fn number(self) -> Option<String> {
        Some(self.estimate()?.0)
    }

    fn unit(self) -> String {
        let (_, unit) = sentence::estimate_words(self.analysed, self.finding);
        let in_table = &self.analysed.measures[self.finding.measure].unit;
        unit.replacen(in_table, self.unit_of_measure(), 1)
    }

    /// A change in "% of ms" is simply a change in percent.
    pub fn unit_of_measure(&self) -> &str {
        let measure = &self.analysed.measures[self.finding.measure];
        let is_relative = measure.label.starts_with('Δ') && measure.unit.starts_with("% of ");
        if is_relative { "%" } else { &measure.unit }
    }

    /// The estimate with its unit.
    pub fn value(self) -> Option<String> {
        Some(with_unit(&self.number()?, &self.unit()))
    }

    /// The interval's name, and its ends as "a to b".
    fn interval(self) -> Option<(&'static str, String)> {
        match sentence::adjusted_interval(self.analysed, self.finding) {
            Some(range) => Some(("adjusted 95% CI", range)),
            None => Some(("95% CI", self.estimate()?.1?)),
        }
    }

    /// The interval and p.
    pub fn evidence(self) -> Vec<String> {
        let interval = self
            .interval()
            .map(|(name, range)| format!("{name} {range}"));
        interval.into_iter().chain(self.p_phrase()).collect()
    }

    /// Such as "2.5 ms lower", and the figures for its brackets. The interval is of the amount as
    /// it is worded, so that of a fall is turned round.
    pub fn comparison(self) -> (String, Vec<String>) {
        let number = self.number();
        let Some((is_rise, number)) = self.is_rise().zip(number.as_ref()) else {
            let not = if self.is_significant() { "" } else { "not " };
            let difference = number.map(|number| format!("difference {}", self.amount(&number)));
            let figures = difference.into_iter().chain(self.evidence()).collect();
            return (format!("{not}significantly different"), figures);
        };
        let interval = self.interval().map(|(name, range)| {
            let range = range.replace('+', "");
            match range.split_once(" to ").filter(|_| !is_rise) {
                Some((low, high)) => format!("{name} {} to {}", negated(high), negated(low)),
                None => format!("{name} {range}"),
            }
        });
        let amount = self.amount(number.trim_start_matches(['+', MINUS]));
        let direction = if is_rise { "higher" } else { "lower" };
        let figures = interval.into_iter().chain(self.p_phrase()).collect();
        (format!("{amount} {direction}"), figures)
    }

    /// A difference between percentages must not read as a relative change.
    pub fn amount(self, number: &str) -> String {
        match self.unit() {
            unit if unit.starts_with('%') => format!("{number} percentage points"),
            unit if is_ratio(&unit) => number.into(),
            unit => with_unit(number, &unit),
        }
    }

    /// The effect size of an overall test, with its interval, and p.
    pub fn overall_test(self) -> Vec<String> {
        let test = self.finding.shown(self.analysed.analysis.sphericity);
        let size = test.and_then(|test| test.effect).map(|effect| {
            let (_, symbol) = sentence::effect_names(effect.kind);
            format!("{symbol} = {}", fixed(effect.size, 2))
        });
        let interval = test.and_then(|test| test.effect_interval());
        let interval =
            interval.map(|(low, high)| format!("95% CI {} to {}", fixed(low, 2), fixed(high, 2)));
        [size, interval, self.p_phrase()]
            .into_iter()
            .flatten()
            .collect()
    }
}

fn negated(number: &str) -> String {
    let is_zero = !number.contains(|digit| ('1'..='9').contains(&digit));
    match number.strip_prefix(MINUS) {
        Some(magnitude) => magnitude.into(),
        None if is_zero => number.into(),
        None => format!("{MINUS}{number}"),
    }
}

fn is_ratio(unit: &str) -> bool {
    unit == "ratio" || unit.starts_with("ratio of ")
}

/// A logarithm's unit is left to the tables, since its name in a sentence begins with "ln".
pub fn with_unit(number: &str, unit: &str) -> String {
    if is_ratio(unit) {
        return format!("{number} times the reference");
    }
    if let Some(rest) = unit.strip_prefix('%') {
        return format!("{number}%{rest}");
    }
    let after_logarithm = unit
        .strip_prefix("ln(")
        .and_then(|rest| rest.split_once(')'));
    let unit = after_logarithm.map_or(unit, |(_, rest)| rest).trim();
    format!("{number} {unit}").trim_end().into()
}

pub fn with_brackets(text: &str, figures: &[String]) -> String {
    if figures.is_empty() {
        text.into()
    } else {
        format!("{text} ({})", figures.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_of_an_interval_changes_its_sign_unless_it_is_zero() {
        assert_eq!(
            ["−4.6", "0.3%", "0.00"].map(negated),
            ["4.6", "−0.3%", "0.00"]
        );
    }
}
