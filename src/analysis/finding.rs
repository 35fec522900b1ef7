//! One row of statistics.

use vagal_stats::{Inestimable, Sphericity, Summary, Test};

use super::design::Levels;
use crate::study::analysis::SphericityRule;

/// What a row is about.
#[derive(Debug, Clone, PartialEq)]
pub enum Term {
    /// A main effect or an interaction of these factors, with or without a covariate.
    Effect {
        factors: Vec<usize>,
        covariate: Option<String>,
    },
    Pair {
        factor: usize,
        earlier: usize,
        later: usize,
    },
    /// The mean of a cell, or a marginal mean.
    Mean(Levels),
    /// A coefficient or a correlation.
    Named(String),
    /// A check of an assumption.
    Check(String),
}

#[derive(Debug, Clone)]
pub struct Finding {
    pub measure: usize,
    pub stratum: Levels,
    /// The test that was used.
    pub test: &'static str,
    pub term: Term,
    pub n: usize,
    pub result: Option<Test>,
    /// In place of a test, or beside it, the values described.
    pub summary: Option<Summary>,
    pub p_adjusted: Option<f64>,
    pub family: Option<String>,
    pub sphericity: Option<Sphericity>,
    pub generalised_eta2: Option<f64>,
    pub notes: Vec<String>,
}

impl Finding {
    pub fn with_result(mut self, result: Result<Test, Inestimable>) -> Self {
        match result {
            Ok(test) => self.result = Some(test),
            Err(reason) => self.notes.push(format!("no test: {reason}")),
        }
        self
    }

    /// The ε and p of a sphericity correction, where one applies.
    pub fn corrected(&self, rule: SphericityRule) -> Option<(f64, f64)> {
        let sphericity = self.sphericity?;
        match rule {
            SphericityRule::GreenhouseGeisser => Some((sphericity.epsilon_gg, sphericity.p_gg)),
            SphericityRule::HuynhFeldt => Some((sphericity.epsilon_hf, sphericity.p_hf)),
            SphericityRule::None => None,
        }
    }

    /// The p that conclusions rest on: adjusted or corrected, where it is.
    pub fn decisive_p(&self, rule: SphericityRule) -> Option<f64> {
        let p = self.result.filter(|_| !matches!(self.term, Term::Mean(_)))?.p;
        Some(self.p_adjusted.or(self.corrected(rule).map(|(_, p)| p)).unwrap_or(p))
    }

    /// The estimate with its standard error and interval, from the test or else from the values.
    pub fn estimate(&self) -> Option<(f64, Option<f64>, Option<(f64, f64)>)> {
        let tested =
            self.result.and_then(|test| test.estimate).map(|estimate| (estimate.value, estimate.se, estimate.interval));
        tested.or(self.summary.map(|summary| (summary.mean, summary.se(), summary.interval())))
    }
}
