//! A device's name, from the fields in which a file gives it.

/// What files hold in place of a name.
const PLACEHOLDERS: [&str; 6] = ["", "x", "n/a", "na", "none", "unknown"];
/// Anything longer is a remark, and no name.
const MOST_CHARACTERS: usize = 80;

/// The maker and the model, as far as they are known. Many models begin with their maker's name.
pub(super) fn of(maker: &str, model: &str) -> Option<String> {
    match (cleaned(maker), cleaned(model)) {
        (Some(maker), Some(model)) if !model.to_lowercase().starts_with(&maker.to_lowercase()) => {
            Some(format!("{maker} {model}"))
        }
        (maker, model) => model.or(maker),
    }
}

/// A field's text on one line, if it names anything.
pub(super) fn cleaned(field: &str) -> Option<String> {
    let words = field.split(|mark: char| mark.is_whitespace() || mark.is_control());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let name = words.join(" ");
    let is_placeholder = PLACEHOLDERS.contains(&name.to_lowercase().as_str());
    (!is_placeholder && name.chars().count() <= MOST_CHARACTERS).then_some(name)
}
