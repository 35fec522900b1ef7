//! What only the researcher knows, for the Methods section. The items follow the reporting
//! guidelines of Quintana et al. (2016).

use super::node::Node;
use super::shape::{Key, Shape, key};

/// One thing that a paper should state.
#[derive(Clone, Copy)]
pub struct Item {
    pub key: Key,
    /// The words that open its paragraph.
    pub lead: &'static str,
}

const fn item(name: &'static str, lead: &'static str, help: &'static str) -> Item {
    Item {
        key: key(name, Shape::Text, help),
        lead,
    }
}

const RECRUITMENT: Item = item(
    "recruitment",
    "Recruitment",
    "How each group was recruited, and how any diagnosis was made or ruled out.",
);
const CRITERIA: Item = item(
    "criteria",
    "Eligibility",
    "The criteria for inclusion and exclusion.",
);
const DEMOGRAPHICS: Item = item(
    "demographics",
    "Subjects",
    "Age, sex, body mass index, physical activity, and use of nicotine and alcohol.",
);
const HEALTH: Item = item(
    "health",
    "Health",
    "The duration and severity of any illness, other conditions, and medication.",
);
const SAMPLE_SIZE: Item = item(
    "sample_size",
    "Sample size",
    "How the sample size was chosen.",
);
pub const DEVICE: Item = item(
    "device",
    "Device",
    "The device, its maker and software, and the leads or the sensor's site.",
);
pub const SAMPLING_RATE: Item = item(
    "sampling_rate",
    "Sampling rate",
    "The sampling rate of the signal in which the beats were timed.",
);
const TIME_OF_DAY: Item = item(
    "time_of_day",
    "Time of day",
    "The time of day of the recordings.",
);
const INSTRUCTIONS: Item = item(
    "instructions",
    "Instructions",
    "What subjects were told about food, caffeine and exercise, and about the task.",
);
const SETTING: Item = item(
    "setting",
    "Setting",
    "The room, and the time allowed to settle before recording.",
);
const POSTURE: Item = item(
    "posture",
    "Posture",
    "The subjects' posture during the recordings.",
);
const BREATHING: Item = item(
    "breathing",
    "Breathing",
    "Whether breathing was spontaneous or paced, and how it was monitored.",
);

/// In the order in which Methods gives them.
pub const ITEMS: [Item; 12] = [
    RECRUITMENT,
    CRITERIA,
    DEMOGRAPHICS,
    HEALTH,
    SAMPLE_SIZE,
    DEVICE,
    SAMPLING_RATE,
    TIME_OF_DAY,
    INSTRUCTIONS,
    SETTING,
    POSTURE,
    BREATHING,
];

pub const KEYS: [Key; ITEMS.len()] = {
    let mut keys = [ITEMS[0].key; ITEMS.len()];
    let mut index = 0;
    while index < ITEMS.len() {
        keys[index] = ITEMS[index].key;
        index += 1;
    }
    keys
};

impl Item {
    /// What the study file says, on one line and with a full stop.
    pub fn statement(&self, document: &Node) -> Option<String> {
        let written = document.get("reporting")?.text(self.key.name)?;
        let mut text = written.split_whitespace().collect::<Vec<_>>().join(" ");
        let unquoted = text.trim_end_matches(['"', '”', '\'', '’']);
        if !unquoted.ends_with(['.', '!', '?']) {
            text.push('.');
        }
        Some(text)
    }
}
