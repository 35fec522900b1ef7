//! Lists and counts in words.

use std::fmt::Display;

/// "a, b and c", cut short after `most`.
pub fn list_of<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > most {
        let more = items.drain(most - 1..).count();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Each run of successive numbers, such as "1-3" and "7".
pub fn runs_of(numbers: &[usize], dash: char) -> Vec<String> {
    let run = |run: &[usize]| {
        if let [first, .., last] = run {
            format!("{first}{dash}{last}")
        } else {
            run[0].to_string()
        }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect()
}

/// "1 epoch", "2 epochs".
pub fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Without the control characters that would break a line or steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                c
            }
        })
        .collect()
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters
        .next()
        .map(|first| first.to_ascii_uppercase().to_string() + characters.as_str())
        .unwrap_or_default()
}

/// "Blood lactate" loses its capital. Symbols such as "HR", "SampEn" and "Na" keep theirs.
pub fn in_mid_sentence(label: &str) -> String {
    const SHORTEST_WORD: usize = 4;
    let word = label.split(' ').next().unwrap_or_default();
    let is_plain = word
        .chars()
        .skip(1)
        .all(|letter| letter.is_ascii_lowercase());
    let is_symbol = word.ends_with("max");
    if word.is_ascii() && word.len() >= SHORTEST_WORD && is_plain && !is_symbol {
        word.to_ascii_lowercase() + &label[word.len()..]
    } else {
        label.into()
    }
}

/// With a capital, unless it begins with a symbol such as "pNN50" or "ln".
pub fn opening_with_name(text: &str) -> String {
    let word = text.split(' ').next().unwrap_or_default();
    if word == "ln" || word.chars().any(char::is_uppercase) {
        text.into()
    } else {
        capitalised(text)
    }
}
