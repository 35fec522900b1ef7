//! Adjusting a family of p-values.

/// A way to allow for several comparisons.
///
/// ```
/// use vagal_stats::Adjustment;
/// assert_eq!(Adjustment::Holm.apply(&[0.01, 0.04]), [0.02, 0.04]);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adjustment {
    /// Each p times their number.
    Bonferroni,
    /// Holm's step-down form of Bonferroni's rule.
    Holm,
    /// Benjamini and Hochberg's false discovery rate.
    BenjaminiHochberg,
}

impl Adjustment {
    /// The adjusted values, in the order given.
    pub fn apply(self, family: &[f64]) -> Vec<f64> {
        let count = family.len() as f64;
        let mut order: Vec<usize> = (0..family.len()).collect();
        order.sort_by(|&a, &b| family[a].total_cmp(&family[b]));
        let mut adjusted: Vec<f64> = family.iter().map(|p| (p * count).min(1.0)).collect();
        match self {
            Self::Bonferroni => {}
            Self::Holm => {
                let mut floor = 0.0_f64;
                for (smaller, &index) in order.iter().enumerate() {
                    floor = floor.max(family[index] * (count - smaller as f64)).min(1.0);
                    adjusted[index] = floor;
                }
            }
            Self::BenjaminiHochberg => {
                let mut ceiling = 1.0_f64;
                for (smaller, &index) in order.iter().enumerate().rev() {
                    ceiling = ceiling.min(family[index] * count / (smaller as f64 + 1.0));
                    adjusted[index] = ceiling;
                }
            }
        }
        adjusted
    }
}
