//! Checks of normality and of equal spread, and choosing a test by them.

use vagal_stats::{Inestimable, Test};

use super::ALPHA;
use super::finding::{Check, Choice, Finding, Term};
use super::procedure::Procedure;
use super::sample::Sample;
use super::sentence::p_phrase;

const SHAPIRO_WILK: Procedure = Procedure {
    methods: Some(
        "Where the test was not fixed in advance, a parametric test was used if the Shapiro-Wilk \
         test found no departure from normality, and a rank test otherwise.",
    ),
    methods_order: 50,
    ..Procedure::new("shapiro-wilk", "Shapiro-Wilk test")
};

const LEVENE: Procedure = Procedure {
    methods: Some("Equality of variances was checked by Levene's test, centred on the medians."),
    methods_order: 160,
    ..Procedure::new("levene", "Levene's test")
};

/// Shapiro-Wilk on each named set: the kind of test that suits them, and a row for each set.
pub fn normality(
    sample: &Sample,
    what: &str,
    sets: &[(String, Vec<f64>)],
) -> (Choice, Vec<Finding>) {
    let mut results = Vec::new();
    let mut checks = Vec::new();
    for (name, values) in sets {
        let result = vagal_stats::shapiro_wilk(values);
        let term = Term::Check(Check::Normality(name.clone()));
        checks.push(
            sample
                .finding(&SHAPIRO_WILK, term, values.len())
                .with_result(result),
        );
        results.push(result);
    }
    (choose(what, &results), checks)
}

/// Several sets share the 5% among them, or else a design with many levels would nearly always
/// fail.
fn choose(what: &str, results: &[Result<Test, Inestimable>]) -> Choice {
    let refusal = results.iter().rev().find_map(|result| result.err());
    let least_p = results.iter().flatten().map(|test| test.p).reduce(f64::min);
    let (None, Some(least_p)) = (refusal, least_p) else {
        let cause = refusal
            .map(|reason| format!(", as {reason}"))
            .unwrap_or_default();
        return Choice {
            is_parametric: false,
            reason: format!("Shapiro-Wilk cannot be used{cause}"),
        };
    };
    let p = (least_p * results.len() as f64).min(1.0);
    let is_parametric = p >= ALPHA;
    let verdict = if is_parametric {
        "pass as normal"
    } else {
        "are not normal"
    };
    let adjusted = if results.len() > 1 {
        format!(" after Bonferroni's adjustment over {}", results.len())
    } else {
        String::new()
    };
    Choice {
        is_parametric,
        reason: format!("{what} {verdict} (Shapiro-Wilk {}{adjusted})", p_phrase(p)),
    }
}

pub fn levene(sample: &Sample, groups: &[Vec<f64>]) -> Finding {
    let n = groups.iter().map(Vec::len).sum();
    sample
        .finding(&LEVENE, Term::Check(Check::EqualSpread), n)
        .with_result(vagal_stats::levene(groups))
}
