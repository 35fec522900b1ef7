//! A report as a Word file (Office Open XML, ECMA-376).
//!
//! Lengths are in twips, of which a point has 20. Word insists on the schema's order of elements.

mod appendix;
mod columns;
mod figure;
mod package;
mod page;
mod paragraph;
mod table;
mod width;

use zip::result::ZipResult;

use self::columns::Fitted;
use self::figure::Media;
use self::page::Orientation;
use self::paragraph::{Paragraph, Style};
use super::document::{Block, Text};
use super::png::Pictures;

/// The list under this heading has hanging indents in place of bullets.
const REFERENCES: &str = "References";

enum Element {
    Paragraph(Paragraph),
    Bookmark(usize),
    /// The XML of a table, which a paragraph always follows.
    Table(String),
}

/// What one block becomes.
struct Part {
    elements: Vec<Element>,
    need: Need,
}

/// The page that a part must be on.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Page(Orientation),
    /// That of the part after it, which it introduces.
    Next,
    Any,
}

pub fn render(
    title: &str,
    blocks: Vec<Block>,
    pictures: &Pictures,
    is_simulated: bool,
) -> ZipResult<Vec<u8>> {
    let blocks = appendix::unfolded(blocks);
    let mut media = Media::new(pictures);
    let mut parts = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let (previous, next) = (blocks[..index].last(), blocks.get(index + 1));
        parts.push(part(block, previous, next, &mut media));
    }
    package::zipped(title, &page::body(parts), &media.files, is_simulated)
}

fn part(block: &Block, previous: Option<&Block>, next: Option<&Block>, media: &mut Media) -> Part {
    let paragraph = |style, text: &Text| Element::Paragraph(Paragraph::new(style, text));
    let (elements, need) = match block {
        Block::Heading(level, title) => {
            let heading = paragraph(Style::heading(*level), &title.into());
            (vec![heading], Need::Next)
        }
        Block::Anchor(number) => (vec![Element::Bookmark(*number)], Need::Next),
        Block::Paragraph(text) => {
            let is_lead = matches!(previous, Some(Block::Heading(..)));
            let need = if is_lead { Need::Next } else { Need::Any };
            let mut body = Paragraph::new(Style::BodyText, text);
            let introduces = matches!(next, Some(Block::Anchor(_) | Block::Table(_)));
            body.keeps_with_next = (is_lead && introduces) || matches!(next, Some(Block::List(_)));
            (vec![Element::Paragraph(body)], need)
        }
        Block::Notice(text) => (vec![paragraph(Style::Notice, text)], Need::Any),
        Block::List(items) => {
            let style = match previous {
                Some(Block::Heading(_, title)) if title == REFERENCES => Style::Bibliography,
                Some(Block::Heading(appendix::LEVEL_OF_ENTRIES, _)) => Style::ListBulletSmall,
                _ => Style::ListBullet,
            };
            let items = items.iter().map(|item| paragraph(style, item));
            (items.collect(), Need::Any)
        }
        // Word calls a file corrupt if a table has no column.
        Block::Table(contents) if contents.header.is_empty() => (Vec::new(), Need::Any),
        Block::Table(contents) => {
            let fitted = Fitted::of(contents);
            let need = Need::Page(fitted.format.orientation);
            (table::elements(contents, &fitted), need)
        }
        Block::Figure(figure) => (media.elements(figure), Need::Page(Orientation::Portrait)),
        Block::Folded(..) => unreachable!("the appendix has unfolded every block"),
    };
    Part { elements, need }
}

#[cfg(test)]
mod tests;
