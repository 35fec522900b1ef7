//! `where`: choosing rows by the values in their columns.

use crate::base::Name;
use crate::base::list_of;

#[derive(Debug, Clone, Default)]
pub struct Selection(pub Vec<Condition>);

#[derive(Debug, Clone, Default)]
pub struct Condition {
    pub column: Name,
    /// With none, any value will do.
    pub any_of: Vec<Name>,
    pub none_of: Vec<Name>,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Selection {
    pub fn names(&self, column: &str) -> bool {
        self.0.iter().any(|condition| {
            vagal_pipeline::plain_name(&condition.column.text) == vagal_pipeline::plain_name(column)
        })
    }

    /// Such as "epoch is stage; power is 50 or 65".
    pub fn describe(&self) -> String {
        let either = |values: &[Name]| {
            let listed = list_of(values.iter().map(|value| &value.text), 15);
            listed
                .rsplit_once(" and ")
                .filter(|_| values.len() > 1)
                .map_or(listed.clone(), |(rest, last)| format!("{rest} or {last}"))
        };
        let one = |condition: &Condition| {
            let parts = [
                (!condition.any_of.is_empty()).then(|| either(&condition.any_of)),
                (!condition.none_of.is_empty())
                    .then(|| format!("not {}", either(&condition.none_of))),
                condition.min.map(|min| format!("at least {min}")),
                condition.max.map(|max| format!("at most {max}")),
            ];
            format!(
                "{} is {}",
                condition.column.text,
                list_of(parts.into_iter().flatten(), 4)
            )
        };
        self.0.iter().map(one).collect::<Vec<_>>().join(" and ")
    }
}
