//! Some of a recording's epochs, such as those that a warning affects.

use vagal_pipeline::Plan;

use super::{Cohort, Processed, StoredEpoch, name_epochs};

#[derive(Clone)]
pub struct Picked<'a> {
    pub recording: &'a Processed,
    pub plan: &'a Plan,
    /// Where the recording begins in the table of epochs.
    first_row: usize,
    /// Positions among the recording's epochs.
    indices: Vec<u32>,
}

impl Cohort {
    /// Each recording, with no epoch picked yet.
    pub fn unpicked(&self) -> Vec<Picked<'_>> {
        let mut all = Vec::new();
        let mut first_row = 0;
        for (recording, plan) in self.planned() {
            all.push(Picked {
                recording,
                plan,
                first_row,
                indices: Vec::new(),
            });
            first_row += recording.epochs.len();
        }
        all
    }

    /// The wanted epochs of each recording that has any.
    pub fn pick(&self, is_wanted: impl Fn(StoredEpoch) -> bool) -> Vec<Picked<'_>> {
        let mut all = self.unpicked();
        for picked in &mut all {
            picked.add(&is_wanted);
        }
        all.retain(|picked| picked.count() > 0);
        all
    }
}

impl<'a> Picked<'a> {
    pub fn add(&mut self, is_wanted: impl Fn(StoredEpoch) -> bool) {
        let epochs = (0..).zip(self.recording.epochs.iter());
        let wanted = epochs.filter(|(_, epoch)| is_wanted(*epoch));
        self.indices.extend(wanted.map(|(index, _)| index));
        self.indices.shrink_to_fit();
    }

    /// Adds more of the same recording's epochs.
    pub fn append(&mut self, other: Self) {
        self.indices.extend(other.indices);
    }

    pub fn count(&self) -> usize {
        self.indices.len()
    }

    pub fn epochs(&self) -> impl Iterator<Item = StoredEpoch<'a>> {
        let all = &self.recording.epochs;
        self.indices.iter().map(|&index| all.get(index as usize))
    }

    /// Their rows in the table of epochs.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let indices = self.indices.iter();
        indices.map(|&index| self.first_row + index as usize)
    }

    /// Such as "stage 3–5, 9; baseline".
    pub fn names(&self) -> String {
        name_epochs(self.plan, self.epochs())
    }
}
