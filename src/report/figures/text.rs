//! How much room a text needs. The viewer chooses the font, so the widths are those of DejaVu Sans,
//! the widest that is common, rounded up.

use crate::base::printable;

/// Of titles and legends. This and all other lengths are in pixels.
pub const FONT_SIZE: f64 = 12.0;
pub const SMALL_FONT_SIZE: f64 = 11.0;
/// From one baseline to the next.
pub const LINE_HEIGHT: f64 = 14.0;
/// Bold letters are wider by this factor.
pub const BOLD: f64 = 1.16;

/// As a share of the font's size.
fn advance(character: char) -> f64 {
    match character {
        ' ' | '\'' | ',' | '.' | 'i' | 'j' | 'l' | 'I' | 'J' => 0.32,
        '!' | '(' | ')' | '-' | '/' | ':' | ';' | '[' | ']' | '²' | 'f' | 'r' | 't' => 0.41,
        '%' | '@' | 'm' | 'M' | 'W' => 1.0,
        '#' | '&' | '+' | '<' | '=' | '>' | '^' | '~' | '−' | 'w' => 0.84,
        'A'..='Z' => 0.79,
        _ if character.is_ascii() => 0.64,
        // Other scripts have letters as wide as they are high.
        _ => 1.1,
    }
}

pub fn width(text: &str, font_size: f64) -> f64 {
    font_size * text.chars().map(advance).sum::<f64>()
}

pub fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>, font_size: f64) -> f64 {
    let widths = texts
        .into_iter()
        .map(|text| width(text.as_ref(), font_size));
    widths.fold(0.0, f64::max)
}

/// The parts between which a line may break.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive([' ', '_'])
}

/// In lines no wider than `room`. A text of more than `most_lines` loses its middle, since names
/// that are alike tend to differ at their ends.
pub fn wrapped(text: &str, font_size: f64, room: f64, most_lines: usize) -> Vec<String> {
    let text = printable(text);
    let mut lines = lines_of(&text, font_size, room);
    let characters: Vec<char> = text.chars().collect();
    let most_characters = (most_lines as f64 * room / width("i", font_size)) as usize;
    let mut kept = characters.len().min(most_characters) / 2;
    while lines.len() > most_lines && kept > 0 {
        kept -= 1;
        let (start, end) = (&characters[..kept], &characters[characters.len() - kept..]);
        let short: String = start.iter().chain(&['…']).chain(end).collect();
        lines = lines_of(&short, font_size, room);
    }
    lines
}

fn lines_of(text: &str, font_size: f64, room: f64) -> Vec<String> {
    let fits = |text: &str| width(text.trim_end(), font_size) <= room;
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in words(text) {
        let pieces = if fits(word) {
            vec![word.to_owned()]
        } else {
            word.chars().map(String::from).collect()
        };
        for piece in pieces {
            if !fits(&format!("{line}{piece}")) {
                lines.push(std::mem::take(&mut line));
            }
            line += &piece;
        }
    }
    lines.push(line);
    let trimmed = lines.iter().map(|line| line.trim().to_owned());
    trimmed.filter(|line| !line.is_empty()).collect()
}

pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() > most {
        text.chars().take(most - 1).chain(['…']).collect()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_an_overlong_text_keeps_both_ends() {
        let room = width("passive recovery", FONT_SIZE);
        let lines = |text, most| wrapped(text, FONT_SIZE, room, most);
        let name = "passive recovery after the sprint no. 2";
        assert_eq!(lines(name, 3).join(" "), name);
        let short = lines(name, 1).concat();
        assert!(short.starts_with("pass") && short.ends_with("no. 2") && short.contains('…'));
        assert!(lines(" ", 1).is_empty());
    }
}
