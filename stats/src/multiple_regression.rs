//! Least squares on several predictors, with one row for each subject.

use nalgebra::{DMatrix, DVector};

use crate::correlation;
use crate::design;
use crate::error::{self, Inestimable, Result};
use crate::result::{Estimate, Test};
use crate::summary::{centred, mean, rounding_noise};

/// A fitted linear model with an intercept.
///
/// ```
/// let age = vec![20.0, 30.0, 40.0, 50.0];
/// let fit = vagal_stats::MultipleRegression::fit(&[60.0, 52.0, 41.0, 33.0], &[age])?;
/// let slope = fit.slopes[0].estimate.unwrap().value;
/// assert!((slope + 0.92).abs() < 1e-12);
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MultipleRegression {
    /// The value where every predictor is zero.
    pub intercept: Test,
    /// One for each predictor, with the others held constant.
    pub slopes: Vec<Test>,
    /// Each predictor's variance inflation factor, which is 1 if it is unrelated to the others.
    pub inflations: Vec<f64>,
    /// The F-test of all predictors together, with R² as its estimate.
    pub model: Test,
    /// R², less what so many predictors would explain by chance.
    pub adjusted_r2: f64,
}

impl MultipleRegression {
    /// Fits `values` on the `predictors`, each of which has one number for each value.
    pub fn fit(values: &[f64], predictors: &[Vec<f64>]) -> Result<Self> {
        let n = values.len();
        error::at_least(1, predictors.len(), "predictor")?;
        error::at_least(predictors.len() + 2, n, "subjects")?;
        let mut columns = Vec::new();
        for predictor in predictors {
            error::pairs(values, predictor)?;
            columns.push(deviations(predictor).ok_or(Inestimable::Collinear)?);
        }
        let x = DMatrix::from_columns(&columns);
        let y = deviations(values).ok_or(Inestimable::NoVariance)?;

        let products = x.tr_mul(&x);
        let inverse = design::invert(&products)?;
        let slopes = &inverse * x.tr_mul(&y);
        let unexplained = (&y - &x * &slopes).norm_squared();
        if unexplained <= PERFECT_FIT * y.norm_squared() {
            return Err(Inestimable::NoVariance);
        }
        let model_df = predictors.len() as f64;
        let error_df = n as f64 - model_df - 1.0;
        let variance = unexplained / error_df;
        let r2 = 1.0 - unexplained / y.norm_squared();

        let means = DVector::from_iterator(predictors.len(), predictors.iter().map(|x| mean(x)));
        let intercept = mean(values) - slopes.dot(&means);
        let leverage_at_zero = 1.0 / n as f64 + means.dot(&(&inverse * &means));
        let test = |value, unscaled: f64| Test::t(n, value, (variance * unscaled).sqrt(), error_df);
        let each = 0..predictors.len();
        Ok(Self {
            intercept: test(intercept, leverage_at_zero),
            slopes: each
                .clone()
                .map(|i| test(slopes[i], inverse[(i, i)]))
                .collect(),
            inflations: each.map(|i| products[(i, i)] * inverse[(i, i)]).collect(),
            model: Test {
                estimate: Some(Estimate {
                    value: r2,
                    se: None,
                    interval: None,
                }),
                ..Test::f(n, r2 / (1.0 - r2) * error_df / model_df, model_df, error_df)
            },
            adjusted_r2: 1.0 - (1.0 - r2) * (n - 1) as f64 / error_df,
        })
    }
}

/// With no more than this share of the variance left, what is left is rounding.
const PERFECT_FIT: f64 = 1e-20;

/// Values about their mean, unless they do not vary.
fn deviations(values: &[f64]) -> Option<DVector<f64>> {
    let deviations = DVector::from_vec(centred(values));
    let noise = rounding_noise(values) * (values.len() as f64).sqrt();
    (deviations.norm() > noise).then_some(deviations)
}

/// Pearson's r of `x` and `y` once both are freed of the `controls`, with Fisher's interval.
///
/// ```
/// let age = vec![20.0, 25.0, 31.0, 44.0, 52.0, 60.0];
/// let fitness = [55.0, 48.0, 52.0, 38.0, 41.0, 30.0];
/// let rmssd = [70.0, 55.0, 61.0, 36.0, 40.0, 19.0];
/// let test = vagal_stats::partial_correlation(&fitness, &rmssd, &[age])?;
/// assert_eq!(test.df1, Some(3.0));
/// # Ok::<(), vagal_stats::Inestimable>(())
/// ```
pub fn partial_correlation(x: &[f64], y: &[f64], controls: &[Vec<f64>]) -> Result<Test> {
    let predictors = [&[x.to_vec()], controls].concat();
    let slope = MultipleRegression::fit(y, &predictors)?.slopes[0];
    let df = (x.len() - controls.len() - 2) as f64;
    let r = slope.value / slope.value.hypot(df.sqrt());
    let estimate = correlation::test_of(r, x.len(), df, 1.0).estimate;
    Ok(Test { estimate, ..slope })
}
