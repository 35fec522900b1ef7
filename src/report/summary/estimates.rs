//! Means, coefficients and limits of agreement in words.

use super::levels::{Level, phrases};
use super::told::{Told, with_brackets};
use crate::analysis::finding::Term;
use crate::analysis::{Levels, log_scale, sentence};
use crate::base::list_of;

/// The name of each kind of bias, the word before its reference, and the names of its limits.
const AGREEMENT: [(&str, &str, [&str; 2]); 2] = [
    ("bias", "against", ["lower_limit", "upper_limit"]),
    ("ratio", "to", ["lower_ratio_limit", "upper_ratio_limit"]),
];

pub fn means(group: &[Told]) -> String {
    let first = group[0];
    let verb = if group.iter().all(|told| told.finding.n == 1) {
        "was"
    } else if log_scale::is_chosen(&first.analysed.analysis) {
        "had a geometric mean of"
    } else {
        "averaged"
    };
    let one = |told: &Told| {
        let mut levels = Levels::new();
        if let Term::Mean(of) = &told.finding.term {
            levels.extend(of.iter().filter(|at| !told.finding.stratum.contains(at)));
        }
        let value = told.value().unwrap_or_default();
        let text = format!("{value} {}", phrases(told.analysed, &levels));
        with_brackets(text.trim_end(), &told.evidence())
    };
    let values = list_of(group.iter().map(one), group.len());
    format!("{} {verb} {values}", first.measure())
}

/// `follows_alike` says that the sentence before had the same quantity of the same measure.
pub fn quantities(group: &[Told], follows_alike: bool) -> String {
    if let [only] = group
        && let Some(clause) = agreement(*only, follows_alike)
    {
        return clause;
    }
    let one = |(index, told): (usize, &Told)| match index {
        0 => quantity(*told, &format!(" for {}", told.measure())),
        _ => quantity(*told, ""),
    };
    list_of(group.iter().enumerate().map(one), group.len())
}

fn quantity(told: Told, of_measure: &str) -> String {
    let Told { analysed, finding } = told;
    if let Term::Quantity(share) = finding.term
        && share.is_share
    {
        // The interval of a mean does not suit a proportion.
        let value = told.number().unwrap_or_default();
        return format!("the {}{of_measure} was {value}", share.label);
    }
    let (name, _) = sentence::estimate_words(analysed, finding);
    let value = told.value().unwrap_or_else(|| {
        let not = if told.is_significant() { "" } else { "not " };
        format!("{not}significant")
    });
    let name = name.trim_end_matches(',');
    with_brackets(
        &format!("the {name}{of_measure} was {value}"),
        &told.evidence(),
    )
}

/// A bias with its limits, if the finding is one.
fn agreement(told: Told, follows_alike: bool) -> Option<String> {
    let Told { analysed, finding } = told;
    let Term::Quantity(bias) = finding.term else {
        return None;
    };
    let (_, preposition, limits) = AGREEMENT.iter().find(|(name, ..)| *name == bias.name)?;
    let reference = match &analysed.predictor {
        Some(predictor) => analysed.name_in_prose(predictor),
        None => Level::of(analysed, (finding.stratum.last()?.0, 0)).name,
    };
    let (measure, value) = (told.measure(), told.value()?);
    let (claim, limits_were) = if follows_alike {
        (format!("the {} was {value}", bias.label), "the limits were")
    } else {
        let claim = format!(
            "{measure} had a {} of {value} {preposition} {reference}",
            bias.label
        );
        (claim, "95% limits of agreement of")
    };
    let [lower, upper] = limits.map(|name| {
        let limit = analysed.findings.iter().find(|other| {
            matches!(other.term, Term::Quantity(quantity) if quantity.name == name)
                && other.measure == finding.measure
                && other.stratum == finding.stratum
        });
        limit.map(|finding| Told { analysed, finding })
    });
    let ends = lower
        .and_then(Told::number)
        .zip(upper.and_then(Told::value));
    let limits = ends.map(|(low, high)| format!(", and {limits_were} {low} to {high}"));
    Some(with_brackets(&claim, &told.evidence()) + &limits.unwrap_or_default())
}

pub fn association(told: Told, predictor: &str) -> String {
    let how = match told.is_rise() {
        Some(true) => "positively",
        Some(false) => "negatively",
        None if told.is_significant() => "significantly",
        None => "not significantly",
    };
    let (name, _) = sentence::estimate_words(told.analysed, told.finding);
    let size = told.value().map(|value| format!("{name} {value}"));
    let figures: Vec<String> = size.into_iter().chain(told.evidence()).collect();
    let claim = format!("{} was {how} associated with {predictor}", told.measure());
    with_brackets(&claim, &figures)
}
