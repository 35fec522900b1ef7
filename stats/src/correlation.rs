//! Pearson's and Spearman's correlations, and Bland and Altman's (1995) within subjects.

use crate::distribution::{ALPHA, normal_quantile, t_critical, t_two_sided};
use crate::error::{self, Inestimable, Result};
use crate::ranks::Ranks;
use crate::result::{Estimate, Statistic, Test};
use crate::summary::{centred, jackknife_se, rounding_noise};

const LARGEST_EXACT: usize = 9;
/// A correlation or a share above this is one, but for rounding.
const PERFECT: f64 = 1.0 - 1e-12;

/// Pearson's r, with Fisher's interval.
///
/// ```
/// let test = vagal_stats::pearson(&[1.0, 2.0, 3.0], &[1.0, 3.0, 2.0])?;
/// assert!((test.estimate.unwrap().value - 0.5).abs() < 1e-12);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn pearson(x: &[f64], y: &[f64]) -> Result<Test> {
    error::pairs(x, y)?;
    error::at_least(3, x.len(), "subjects")?;
    let r = coefficient(
        [&centred(x), &centred(y)],
        [rounding_noise(x), rounding_noise(y)],
    )?;
    Ok(test_of(r, x.len(), x.len() as f64 - 2.0, 1.0))
}

/// Spearman's ρ, with Bonett and Wright's (2000) interval. p is exact up to 9 pairs.
///
/// ```
/// let test = vagal_stats::spearman(&[1.0, 2.0, 3.0, 4.0], &[1.0, 4.0, 9.0, 99.0])?;
/// assert!((test.p - 2.0 / 24.0).abs() < 1e-12);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn spearman(x: &[f64], y: &[f64]) -> Result<Test> {
    error::pairs(x, y)?;
    error::at_least(3, x.len(), "subjects")?;
    let [x, mut y] = [x, y].map(|values| centred(&Ranks::of(values).midranks()));
    let rho = coefficient([&x, &y], [0.0; 2])?;
    let test = test_of(rho, x.len(), x.len() as f64 - 2.0, 1.0 + rho * rho / 2.0);
    if x.len() > LARGEST_EXACT {
        return Ok(test);
    }
    let observed = dot(&x, &y).abs();
    let orders: usize = (1..=x.len()).product();
    Ok(Test {
        p: orders_as_extreme(&x, &mut y, 0.0, observed) as f64 / orders as f64,
        exact: true,
        ..test
    })
}

/// The correlation that subjects share once each one's means are removed. A subject is its
/// `(x, y)` values.
///
/// Its p and interval count every pair as independent, and give all subjects one slope. For
/// successive epochs use [`within_subject_correlation`].
///
/// ```
/// let subjects = [(vec![1.0, 2.0, 3.0], vec![10.0, 12.0, 13.0]), (vec![7.0, 8.0], vec![1.0, 2.0])];
/// let test = vagal_stats::repeated_measures_correlation(&subjects)?;
/// assert!(test.estimate.unwrap().value > 0.9);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn repeated_measures_correlation(subjects: &[(Vec<f64>, Vec<f64>)]) -> Result<Test> {
    subjects.iter().try_for_each(|(x, y)| error::pairs(x, y))?;
    let subjects: Vec<_> = subjects.iter().filter(|(x, _)| x.len() > 1).collect();
    error::at_least(2, subjects.len(), "subjects with two or more pairs")?;
    let x: Vec<f64> = subjects.iter().flat_map(|(x, _)| centred(x)).collect();
    let y: Vec<f64> = subjects.iter().flat_map(|(_, y)| centred(y)).collect();
    let noise = [
        rounding_noise(subjects.iter().flat_map(|(x, _)| x)),
        rounding_noise(subjects.iter().flat_map(|(_, y)| y)),
    ];
    Ok(test_of(
        coefficient([&x, &y], noise)?,
        subjects.len(),
        (x.len() - subjects.len() - 1) as f64,
        1.0,
    ))
}

/// The r of [`repeated_measures_correlation`], with a p and an interval that take only the
/// subjects as independent.
///
/// The standard error of Fisher's z is the jackknife's, leaving out one subject at a time. The
/// degrees of freedom are Kish's effective number of subjects less one, and at least one. A
/// subject's weight is their mean share of the two sums of squares.
///
/// ```
/// let x = vec![1.0, 2.0, 3.0];
/// let y = [[1.0, 3.0, 2.0], [5.0, 6.0, 7.0], [4.0, 3.0, 5.0]];
/// let subjects = y.map(|y| (x.clone(), y.to_vec()));
/// let test = vagal_stats::within_subject_correlation(&subjects)?;
/// assert!((test.estimate.unwrap().value - 2.0 / 3.0).abs() < 1e-12);
/// assert!((test.df1.unwrap() - 2.0).abs() < 1e-12);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn within_subject_correlation(subjects: &[(Vec<f64>, Vec<f64>)]) -> Result<Test> {
    let pooled = repeated_measures_correlation(subjects)?;
    let r = pooled.estimate.ok_or(Inestimable::NoVariance)?.value;
    let sums: Vec<Sums> = subjects
        .iter()
        .filter(|(x, _)| x.len() > 1)
        .map(|(x, y)| Sums::of(x, y))
        .collect();
    let total = Sums::total(&sums);
    let weights: Vec<f64> = sums.iter().map(|sums| sums.share_of(&total)).collect();
    let df = (dot(&weights, &weights).recip() - 1.0).max(1.0);
    let without_each = total.correlations_without_each(&sums)?;
    // Points that lie on parallel lines do so whoever is left out.
    let se = if r.abs() > PERFECT {
        0.0
    } else {
        jackknife_se_of_z(&without_each)?
    };
    let (z, reach) = (r.atanh(), t_critical(df) * se);
    Ok(Test {
        df1: Some(df),
        estimate: Some(Estimate {
            value: r,
            se: None,
            interval: Some(((z - reach).tanh(), (z + reach).tanh())),
        }),
        ..Test::new(sums.len(), Statistic::T, z / se, t_two_sided(z / se, df))
    })
}

fn jackknife_se_of_z(correlations: &[f64]) -> Result<f64> {
    if correlations.iter().any(|r| r.abs() > PERFECT) {
        return Err(Inestimable::OneSubjectDecides);
    }
    let z: Vec<f64> = correlations.iter().map(|r| r.atanh()).collect();
    let se = jackknife_se(&z);
    if se <= rounding_noise(&z) {
        return Err(Inestimable::NoVariance);
    }
    Ok(se)
}

/// Sums of squares and products about a subject's means.
struct Sums {
    xx: f64,
    yy: f64,
    xy: f64,
}

impl Sums {
    fn of(x: &[f64], y: &[f64]) -> Self {
        let (x, y) = (centred(x), centred(y));
        Self {
            xx: dot(&x, &x),
            yy: dot(&y, &y),
            xy: dot(&x, &y),
        }
    }

    fn total(subjects: &[Self]) -> Self {
        Self {
            xx: subjects.iter().map(|sums| sums.xx).sum(),
            yy: subjects.iter().map(|sums| sums.yy).sum(),
            xy: subjects.iter().map(|sums| sums.xy).sum(),
        }
    }

    fn share_of(&self, total: &Self) -> f64 {
        (self.xx / total.xx).midpoint(self.yy / total.yy)
    }

    fn correlations_without_each(&self, subjects: &[Self]) -> Result<Vec<f64>> {
        let without = |subject: &Self| {
            if subject.xx > PERFECT * self.xx || subject.yy > PERFECT * self.yy {
                return Err(Inestimable::OneSubjectDecides);
            }
            let lengths = (self.xx - subject.xx).sqrt() * (self.yy - subject.yy).sqrt();
            Ok((self.xy - subject.xy) / lengths)
        };
        subjects.iter().map(without).collect()
    }
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(a, b)| a * b).sum()
}

fn coefficient([x, y]: [&[f64]; 2], noise: [f64; 2]) -> Result<f64> {
    let lengths = [dot(x, x).sqrt(), dot(y, y).sqrt()];
    if lengths
        .iter()
        .zip(noise)
        .any(|(length, noise)| *length <= noise * (x.len() as f64).sqrt())
    {
        return Err(Inestimable::NoVariance);
    }
    let r = dot(x, y) / lengths[0] / lengths[1];
    Ok(if r.abs() > 1.0 - 1e-15 { r.signum() } else { r })
}

pub(crate) fn test_of(r: f64, n: usize, df: f64, variance_inflation: f64) -> Test {
    let t = r * (df / (1.0 - r * r)).sqrt();
    let interval = (df > 1.0).then(|| {
        let reach = normal_quantile(1.0 - ALPHA / 2.0) * (variance_inflation / (df - 1.0)).sqrt();
        ((r.atanh() - reach).tanh(), (r.atanh() + reach).tanh())
    });
    let estimate = Some(Estimate {
        value: r,
        se: None,
        interval,
    });
    Test {
        df1: Some(df),
        estimate,
        ..Test::new(n, Statistic::T, t, t_two_sided(t, df))
    }
}

/// Centred midranks are multiples of one half, so these sums are exact.
fn orders_as_extreme(x: &[f64], y: &mut [f64], sum: f64, observed: f64) -> usize {
    let Some((first, rest)) = x.split_first() else {
        return usize::from(sum.abs() >= observed);
    };
    (0..y.len())
        .map(|choice| {
            y.swap(0, choice);
            let sum = sum + first * y[0];
            let count = orders_as_extreme(rest, &mut y[1..], sum, observed);
            y.swap(0, choice);
            count
        })
        .sum()
}
