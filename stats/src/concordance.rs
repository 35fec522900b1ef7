//! Lin's (1989) concordance correlation coefficient, with an interval on Fisher's z scale.
//!
//! Lin's standard error (as corrected in 2000) needs independent pairs. With several pairs of a
//! subject it is replaced by the jackknife's, which leaves out one subject at a time.

use crate::agreement::{Pairs, columns, with_pairs};
use crate::distribution::{ALPHA, normal_quantile, t_critical};
use crate::error::{Inestimable, Result};
use crate::result::Estimate;
use crate::summary::{jackknife_se, mean, rounding_noise, squares_about_mean};

/// The coefficient over all pairs, from each subject's `(reference, measured)`.
///
/// ```
/// // Perfectly correlated, and yet 1 apart.
/// let subjects = [vec![(1.0, 2.0)], vec![(2.0, 3.0)], vec![(3.0, 4.0)]];
/// assert!((vagal_stats::concordance(&subjects)?.value - 4.0 / 7.0).abs() < 1e-12);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn concordance(subjects: &[Vec<(f64, f64)>]) -> Result<Estimate> {
    let subjects = with_pairs(subjects, 3)?;
    let moments = Moments::of(&subjects);
    let (reference, measured) = columns(&subjects);
    let least_sd = moments.variances.0.min(moments.variances.1).sqrt();
    if least_sd <= rounding_noise(reference.iter().chain(&measured)) {
        return Err(Inestimable::NoVariance);
    }
    let count = subjects.len() as f64;
    let reach = if reference.len() == subjects.len() {
        normal_quantile(1.0 - ALPHA / 2.0) * moments.lin_se(count)
    } else {
        t_critical(count - 1.0) * jackknife_se(&z_without_each(&subjects))
    };
    let value = moments.concordance();
    let z = value.atanh();
    let interval = (z + reach)
        .is_finite()
        .then(|| ((z - reach).tanh(), (z + reach).tanh()));
    Ok(Estimate::new(value, interval))
}

fn z_without_each(subjects: &[&Pairs]) -> Vec<f64> {
    let without = |subject: usize| {
        let others = [&subjects[..subject], &subjects[subject + 1..]].concat();
        Moments::of(&others).concordance().atanh()
    };
    (0..subjects.len()).map(without).collect()
}

/// Divided by the number of pairs, as Lin has them.
struct Moments {
    mean_difference: f64,
    variances: (f64, f64),
    covariance: f64,
}

impl Moments {
    fn of(subjects: &[&Pairs]) -> Self {
        let (x, y) = columns(subjects);
        let (count, x_mean, y_mean) = (x.len() as f64, mean(&x), mean(&y));
        let products = x.iter().zip(&y).map(|(x, y)| (x - x_mean) * (y - y_mean));
        Self {
            mean_difference: y_mean - x_mean,
            variances: (
                squares_about_mean(&x) / count,
                squares_about_mean(&y) / count,
            ),
            covariance: products.sum::<f64>() / count,
        }
    }

    fn total_spread(&self) -> f64 {
        self.variances.0 + self.variances.1 + self.mean_difference.powi(2)
    }

    fn concordance(&self) -> f64 {
        (2.0 * self.covariance / self.total_spread()).clamp(-1.0, 1.0)
    }

    /// Written with the accuracy in place of concordance / r, so that r may be zero.
    fn lin_se(&self, count: f64) -> f64 {
        let sd_product = self.variances.0.sqrt() * self.variances.1.sqrt();
        let r = self.covariance / sd_product;
        let accuracy = 2.0 * sd_product / self.total_spread();
        let shift = accuracy * self.mean_difference.powi(2) / sd_product;
        let concordance = self.concordance();
        let rest = 1.0 - concordance.powi(2);
        let from_scatter = (1.0 - r * r) * accuracy.powi(2) / rest;
        let from_shift =
            (concordance / rest).powi(2) * shift * (2.0 * (1.0 - concordance) - shift / 2.0);
        ((from_scatter + from_shift) / (count - 2.0)).sqrt()
    }
}
