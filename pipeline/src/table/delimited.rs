//! Splitting text into cells, with the separator worked out from the text.

use rayon::prelude::*;

use super::cells::{Cells, trimmed};
use crate::error::{InputError, Result};
use crate::text::number::is_number;
use crate::text::stamp::{ColonTime, Date};
use crate::text::{Decimal, TextOptions};

/// What stands between the cells of a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
    /// Each line is one cell.
    None,
}

const MARKS: [(char, Separator); 4] = [
    ('\t', Separator::Tab),
    (';', Separator::Semicolon),
    ('|', Separator::Bar),
    (',', Separator::Comma),
];

impl Separator {
    pub fn mark(self) -> Option<char> {
        MARKS
            .iter()
            .find(|(_, separator)| *separator == self)
            .map(|(mark, _)| *mark)
    }

    pub fn of(text: &str, options: &TextOptions) -> Self {
        // Excel writes and obeys this line.
        let declared = text
            .trim_start_matches('"')
            .strip_prefix("sep=")
            .and_then(|rest| rest.chars().next());
        if let Some((_, separator)) = MARKS.iter().find(|(mark, _)| Some(*mark) == declared) {
            return *separator;
        }
        let lines: Vec<&str> = text
            .lines()
            .filter(|line| !line.trim().is_empty() && !line.starts_with("# "))
            .take(400)
            .collect();
        // Titles and notes are at the top, so the later lines decide.
        let sample = &lines[lines.len() / 3..];
        let is_usual = |has: &dyn Fn(&str) -> bool| {
            2 * sample.iter().filter(|line| has(line)).count() > sample.len()
        };
        let unquoted =
            |line: &str, mark: char| line.split('"').step_by(2).any(|part| part.contains(mark));
        let spaced = is_usual(&|line| {
            let stands_alone = |word: &str| is_number(word) && !word.ends_with(',');
            line.split_whitespace().count() > 1
                && line.split_whitespace().all(stands_alone)
                && !is_number(line.trim())
        });
        let is_in_numbers = |line: &str| {
            line.split(',')
                .skip(1)
                .all(|after| after.starts_with(|c: char| c.is_ascii_digit()))
        };
        let mut usual: Vec<_> = MARKS
            .iter()
            .filter(|(mark, _)| is_usual(&|line| unquoted(line, *mark)))
            .collect();
        if usual.len() > 1 && is_usual(&is_in_numbers) {
            usual.retain(|(mark, _)| *mark != ',');
        }
        match usual
            .into_iter()
            .rev()
            .max_by_key(|(mark, _)| lines_that_agree(&lines, *mark))
        {
            Some((_, Self::Comma)) if spaced => Self::Spaces,
            Some((_, Self::Comma)) if commas_are_in_numbers(&lines, options) => Self::None,
            Some((_, separator)) => *separator,
            None if let Some(separator) = before_formulas(&lines) => separator,
            None if spaced
                || is_usual(&|line| {
                    line.split_whitespace().count() > 1 && !is_one_value(line.trim())
                }) =>
            {
                Self::Spaces
            }
            None => Self::None,
        }
    }
}

/// A lone column shows its separator only on the rows that have a formula beside them, after an
/// empty cell.
fn before_formulas(lines: &[&str]) -> Option<Separator> {
    let follows_a_number = |mark: char| {
        let doubled = String::from_iter([mark; 2]);
        lines.iter().any(|line| {
            line.split_once(&doubled)
                .is_some_and(|(first, _)| is_number(first) && !first.contains(mark))
        })
    };
    MARKS
        .iter()
        .find(|(mark, _)| follows_a_number(*mark))
        .map(|(_, separator)| *separator)
}

/// How many lines have a mark equally often. A separator is as often on every line, the header too.
fn lines_that_agree(lines: &[&str], mark: char) -> usize {
    let count = |line: &&str| {
        line.split('"')
            .step_by(2)
            .map(|part| part.matches(mark).count())
            .sum::<usize>()
    };
    let mut counts: Vec<usize> = lines.iter().map(count).filter(|count| *count > 0).collect();
    counts.sort_unstable();
    counts
        .chunk_by(PartialEq::eq)
        .map(<[_]>::len)
        .max()
        .unwrap_or(0)
}

fn is_one_value(line: &str) -> bool {
    let in_thousands = is_number(line)
        && line
            .split_whitespace()
            .next()
            .is_some_and(|first| first.len() < 2);
    in_thousands
        || line.starts_with('"') && line.matches('"').count() == 2
        || Date::parse(line).is_some()
        || ColonTime::parse(line).is_some()
}

/// Whether lines such as `0,812` are one number each. Two columns would have a header with a
/// comma, or a first column that counts or keeps time.
fn commas_are_in_numbers(lines: &[&str], options: &TextOptions) -> bool {
    let is_value = |line: &&str| is_number(line.trim()) || ColonTime::parse(line).is_some();
    let Some(first) = lines.iter().position(is_value) else {
        return false;
    };
    let values: Vec<&str> = lines[first..]
        .iter()
        .copied()
        .filter(|line| line.contains(|c: char| c.is_ascii_digit()))
        .collect();
    if 10 * values.iter().filter(|line| is_value(line)).count() < 9 * values.len() {
        return false;
    }
    let header = first.checked_sub(1).map(|above| {
        lines[above]
            .split(',')
            .filter(|name| !name.trim().is_empty())
            .count()
    });
    let parts: Vec<(&str, &str)> = values
        .iter()
        .map(|line| line.trim().split_once(',').unwrap_or((line, "")))
        .collect();
    let is_padded = parts
        .iter()
        .any(|(_, after)| after.len() > 1 && after.starts_with('0'));
    let wholes: Vec<f64> = parts
        .iter()
        .filter_map(|(whole, _)| whole.parse().ok())
        .collect();
    let counts_up = wholes.len() > 2 && wholes.is_sorted_by(|a, b| a < b)
        || parts.iter().all(|(whole, _)| whole.contains(':'));
    match options.decimal {
        Some(Decimal::Comma) => true,
        _ if is_padded => true,
        _ if header == Some(2) => false,
        Some(Decimal::Point) => parts.iter().any(|(_, after)| after.is_empty()),
        None => !counts_up || header == Some(1) && !lines[first - 1].contains(' '),
    }
}

pub(super) fn split(text: &str, options: &TextOptions) -> Result<(Cells, Separator)> {
    let separator = Separator::of(text, options);
    let cells = match separator.mark() {
        Some(mark) if memchr::memchr(b'"', text.as_bytes()).is_some() => split_quoted(text, mark)?,
        Some(mark) => by_line(text, Some(mark), |cells, number, line| {
            cells.push(number, line.split([mark]))
        })?,
        None if separator == Separator::Spaces => by_line(text, None, |cells, number, line| {
            cells.push(number, words(line))
        })?,
        // `""` is how pandas writes a missing value in a lone column.
        None => by_line(text, Some('\n'), |cells, number, line| {
            cells.push(
                number,
                [if line == "\"\"" {
                    "NA"
                } else {
                    unquote(trimmed(line))
                }],
            )
        })?,
    };
    Ok((cells, separator))
}

/// Hands over each line with its number, in stretches that threads take one each. Where one
/// `mark` ends each cell, a stretch whose cells are bare is taken whole.
fn by_line(
    text: &str,
    mark: Option<char>,
    take: impl Fn(&mut Cells, usize, &str) -> Result<()> + Sync,
) -> Result<Cells> {
    // A day of intervals is one stretch, which need not be copied to be joined.
    const STRETCH: usize = 1 << 21;
    let (mut stretches, mut rest, mut number) = (Vec::new(), text, 1);
    while !rest.is_empty() {
        let later = rest
            .as_bytes()
            .get(STRETCH..)
            .and_then(|later| memchr::memchr(b'\n', later));
        let (own, after) = rest.split_at(later.map_or(rest.len(), |end| STRETCH + end + 1));
        let lines = memchr::memchr_iter(b'\n', own.as_bytes()).count();
        stretches.push((number, lines, own));
        (rest, number) = (after, number + lines);
    }
    let split = |(first, lines, own): (usize, usize, &str)| {
        if let Some(cells) = mark.and_then(|mark| Cells::of_bare(own, mark as u8, (first, lines))) {
            return Ok(cells);
        }
        let mut cells = Cells::with_room(own.len() + 1, lines + 1);
        let ends = memchr::memchr_iter(b'\n', own.as_bytes()).chain([own.len()]);
        let mut start = 0;
        for (number, end) in (first..).zip(ends) {
            take(&mut cells, number, &own[start..end])?;
            start = end + 1;
        }
        Ok(cells)
    };
    Cells::joined(
        stretches
            .into_par_iter()
            .map(split)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?,
    )
}

fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'))
        .unwrap_or(cell)
}

/// The words of a line, with a quoted phrase or a comment as one.
fn words(line: &str) -> Vec<&str> {
    if line.starts_with('#') {
        return vec![line];
    }
    let parts = line.split('"').enumerate();
    parts
        .flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

fn split_quoted(text: &str, mark: char) -> Result<Cells> {
    let mut cells = Cells::default();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(mark as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut line, mut offset) = (csv::StringRecord::new(), 1, 0);
    while reader
        .read_record(&mut record)
        .map_err(InputError::damaged)?
    {
        let end = reader.position().byte() as usize;
        let written = text.get(offset..end).unwrap_or_default();
        let own_line = line + written.len() - written.trim_start_matches('\n').len();
        // A quote that never closes swallows the rows below it.
        let swallows = |cell: &str| {
            cell.lines()
                .skip(1)
                .filter(|line| line.contains(mark))
                .count()
                > 1
        };
        if written.trim().contains('\n')
            && (written.matches('"').count() % 2 == 1 || record.iter().any(swallows))
        {
            return Err(InputError::new(
                "a quotation mark opens here and does not close",
                "close it or remove it",
            )
            .at_line(own_line));
        }
        cells.push(
            own_line,
            record.iter().map(|cell| {
                if cell.starts_with(' ') {
                    unquote(cell.trim())
                } else {
                    cell
                }
            }),
        )?;
        (line, offset) = (line + written.matches('\n').count(), end);
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_bare_text_has_the_cells_that_splitting_and_trimming_give() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let pieces = ["812", "0.8", ";", ";", "\n", "\n", "a b", "µs", " ", "\t"];
        let mut bare_texts = 0;
        for case in 0..2000 {
            let kinds = [7, pieces.len()][case % 2];
            let count = random.random_range(0..14);
            let text: String = (0..count)
                .map(|_| pieces[random.random_range(0..kinds)])
                .collect();
            let Some(cells) = Cells::of_bare(&text, b';', (1, 0)) else {
                continue;
            };
            bare_texts += 1;
            let rows = (1..).zip(text.split('\n').map(|line| line.split(';').map(str::trim)));
            let rows: Vec<_> = rows
                .filter(|(_, row)| row.clone().any(|cell| !cell.is_empty()))
                .collect();
            assert_eq!(cells.len(), rows.len(), "{text:?}");
            for (index, (line, row)) in rows.into_iter().enumerate() {
                assert_eq!(cells.line(index), line, "{text:?}");
                for (column, cell) in row.chain([""]).enumerate() {
                    assert_eq!(cells.get(index, column), cell, "{text:?}");
                }
            }
        }
        assert!(bare_texts > 1000);
    }
}
