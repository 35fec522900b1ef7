//! Keeping the comments of what is removed or replaced. They are the user's, and one above a key
//! is often about more than that key.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// The new text, with any comment that it lacks put back where the two texts part.
pub fn restored(old: &str, mut new: String) -> String {
    let mut lost = comments(old);
    for kept in comments(&new) {
        if let Some(index) = lost.iter().position(|comment| *comment == kept) {
            lost.remove(index);
        }
    }
    let start = first_changed_line(old, &new);
    let indent: String = old[start..].chars().take_while(|&c| c == ' ').collect();
    let lines = lost.iter().map(|comment| format!("{indent}{comment}\n"));
    new.insert_str(start, &String::from_iter(lines));
    new
}

fn comments(text: &str) -> Vec<&str> {
    let tokens = Source::new(text).lex();
    let comments = tokens.filter(|token| token.kind() == TokenKind::Comment);
    comments
        .map(|token| &text[token.span().start()..token.span().end()])
        .collect()
}

/// Where it begins, which is never inside a string of several lines.
fn first_changed_line(old: &str, new: &str) -> usize {
    let pairs = old.bytes().zip(new.bytes());
    let alike = pairs.take_while(|(one, other)| one == other).count();
    let tokens = Source::new(old).lex();
    let line_ends = tokens.filter(|token| token.kind() == TokenKind::Newline);
    let starts = line_ends.map(|token| token.span().end());
    starts
        .take_while(|&start| start <= alike)
        .last()
        .unwrap_or(0)
}
