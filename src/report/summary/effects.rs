//! A main effect or an interaction in words.

use vagal_stats::summarise;

use super::levels::{Level, phrase};
use super::told::{Told, with_brackets, with_unit};
use crate::analysis::contrast::Contrast;
use crate::analysis::finding::Term;
use crate::analysis::{Analysed, log_scale};
use crate::base::in_mid_sentence;
use crate::base::number::fixed;
use crate::report::means::decimals_of_measure;

/// `subject` is the measure's name, or "it".
pub fn clause(told: Told, subject: &str, factors: &[usize], covariate: Option<&str>) -> String {
    let analysed = told.analysed;
    let labels = factors
        .iter()
        .map(|&factor| analysed.factors[factor].heading.label.clone());
    let names: Vec<String> = covariate
        .map(|name| analysed.rows.heading(name).label)
        .into_iter()
        .chain(labels)
        .map(|label| in_mid_sentence(&label))
        .collect();
    let is_counted = analysed.categories.contains_key(&told.finding.measure);
    let is_association = is_counted || factors.is_empty();
    let claim = match (&names[..], told.is_significant(), is_association) {
        ([name], true, true) => format!("{subject} was associated with {name}"),
        ([name], false, true) => format!("{subject} was not significantly associated with {name}"),
        ([name], true, false) => format!("{subject} varied with {name}"),
        ([name], false, false) => format!("{subject} did not vary significantly with {name}"),
        (_, is_significant, _) => format!(
            "the {} interaction was {}significant for {}",
            names.join(" × "),
            if is_significant { "" } else { "not " },
            told.measure()
        ),
    };
    let means = match (factors, covariate) {
        ([factor], None) if !is_counted => means_in_words(told, *factor),
        _ => None,
    };
    let changes = match (factors, covariate) {
        (&[one, other], None) if !is_counted => changes_in_words(told, [one, other]),
        _ => None,
    };
    with_brackets(&(claim + &means.unwrap_or_default()), &told.overall_test())
        + &changes.unwrap_or_default()
}

/// Where the test is of adjusted means, the plain ones would misrepresent it.
fn is_adjusted(analysed: &Analysed) -> bool {
    analysed.analysis.baseline.is_some() || !analysed.analysis.covariates.is_empty()
}

/// The direction of an interaction of two factors with two levels each, as in a training trial.
fn changes_in_words(told: Told, mut factors: [usize; 2]) -> Option<String> {
    let analysed = told.analysed;
    let has_two_levels = |factor: &usize| analysed.factors[*factor].levels.len() == 2;
    if is_adjusted(analysed) || !factors.iter().all(has_two_levels) {
        return None;
    }
    factors.sort_by_key(|factor| !analysed.factors[*factor].is_of_subjects);
    let [across, along] = factors;
    let decimals = decimals_of_measure(analysed, told.finding.measure);
    let change = |level: usize| {
        let mean = |step| {
            Some(fixed(
                mean_at(told, &[(across, level), (along, step)])?,
                decimals,
            ))
        };
        let end = with_unit(&mean(1)?, told.unit_of_measure());
        Some(format!(
            "from {} to {end} {}",
            mean(0)?,
            phrase(analysed, (across, level))
        ))
    };
    let [from, to] = [0, 1].map(|level| Level::of(analysed, (along, level)).name);
    let mean = if log_scale::is_chosen(&analysed.analysis) {
        "geometric mean"
    } else {
        "mean"
    };
    let text = format!(
        ": between {from} and {to}, the {mean} went {} and {}",
        change(0)?,
        change(1)?
    );
    Some(with_brackets(
        &text,
        &difference_of_changes(told, factors).unwrap_or_default(),
    ))
}

/// With its interval, if it was estimated on the measure's own scale.
fn difference_of_changes(
    Told { analysed, finding }: Told,
    factors: [usize; 2],
) -> Option<Vec<String>> {
    if log_scale::is_chosen(&analysed.analysis) {
        return None;
    }
    let finding = analysed.findings.iter().find(|other| {
        let Term::Contrast(Contrast::Interaction { change, across }) = other.term else {
            return false;
        };
        factors.contains(&change.factor)
            && factors.contains(&across.factor)
            && other.measure == finding.measure
            && other.stratum == finding.stratum
    })?;
    let contrast = Told { analysed, finding };
    let size = format!(
        "difference in change {}",
        contrast.amount(&contrast.number()?)
    );
    Some([size].into_iter().chain(contrast.evidence()).collect())
}

/// The lowest and the highest mean, in the order of their levels.
fn means_in_words(told: Told, factor: usize) -> Option<String> {
    let analysed = told.analysed;
    let analysis = &analysed.analysis;
    if is_adjusted(analysed) {
        return None;
    }
    let levels = 0..analysed.factors[factor].levels.len();
    let mut means: Vec<(f64, usize)> = levels
        .filter_map(|level| Some((mean_at(told, &[(factor, level)])?, level)))
        .collect();
    means.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [lowest, .., highest] = means[..] else {
        return None;
    };
    let mut ends = [lowest, highest];
    ends.sort_by_key(|(_, level)| *level);
    let unit = told.unit_of_measure();
    let decimals = decimals_of_measure(analysed, told.finding.measure);
    let [first, last] = ends.map(|(mean, level)| {
        let value = with_unit(&fixed(mean, decimals), unit);
        format!("{value} {}", phrase(analysed, (factor, level)))
    });
    let kind = if log_scale::is_chosen(analysis) {
        "geometric means"
    } else {
        "means"
    };
    Some(match means.len() {
        2 => format!(", with {kind} of {first} and {last}"),
        _ => format!(", with {kind} ranging from {first} to {last}"),
    })
}

/// Each cell has equal weight.
fn mean_at(Told { analysed, finding }: Told, levels: &[(usize, usize)]) -> Option<f64> {
    let wanted = [&finding.stratum[..], levels].concat();
    let cells = analysed.cells.iter().filter(|cell| {
        let has = |(factor, level): &(usize, usize)| cell.levels.get(*factor) == Some(level);
        cell.measure == finding.measure && wanted.iter().all(has)
    });
    let means = cells.filter_map(|cell| Some(analysed.summary_as_tested(cell)?.mean));
    let mean = summarise(&means.collect::<Vec<_>>())?.mean;
    let is_geometric = log_scale::is_chosen(&analysed.analysis);
    Some(if is_geometric { mean.exp() } else { mean })
}
