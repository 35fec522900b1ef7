//! A main effect or an interaction in words.

use vagal_stats::summarise;

use super::levels::phrase;
use super::told::{Told, with_brackets, with_unit};
use crate::analysis::log_scale;
use crate::base::in_mid_sentence;
use crate::base::number::{decimals_for, fixed};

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
    with_brackets(&(claim + &means.unwrap_or_default()), &told.overall_test())
}

/// The lowest and the highest mean, in the order of their levels. Nothing where the test is of
/// adjusted means, which these would misrepresent.
fn means_in_words(told: Told, factor: usize) -> Option<String> {
    let analysed = told.analysed;
    let analysis = &analysed.analysis;
    if analysis.baseline.is_some() || !analysis.covariates.is_empty() {
        return None;
    }
    let levels = 0..analysed.factors[factor].levels.len();
    let mut means: Vec<(f64, usize)> = levels
        .filter_map(|level| Some((mean_at(told, (factor, level))?, level)))
        .collect();
    means.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [lowest, .., highest] = means[..] else {
        return None;
    };
    let mut ends = [lowest, highest];
    ends.sort_by_key(|(_, level)| *level);
    let unit = told.unit_of_measure();
    let [first, last] = ends.map(|(mean, level)| {
        let value = with_unit(&fixed(mean, decimals_for(highest.0 - lowest.0)), unit);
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
fn mean_at(Told { analysed, finding }: Told, level: (usize, usize)) -> Option<f64> {
    let wanted = [&finding.stratum[..], &[level]].concat();
    let cells = analysed.cells.iter().filter(|cell| {
        let has = |(factor, level): &(usize, usize)| cell.levels.get(*factor) == Some(level);
        cell.measure == finding.measure && wanted.iter().all(has)
    });
    let means = cells.filter_map(|cell| Some(analysed.summary_as_tested(cell)?.mean));
    let mean = summarise(&means.collect::<Vec<_>>())?.mean;
    let is_geometric = log_scale::is_chosen(&analysed.analysis);
    Some(if is_geometric { mean.exp() } else { mean })
}
