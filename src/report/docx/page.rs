//! A4 pages, upright or on their side, and the sections that they make.

use super::paragraph::bookmark;
use super::{Element, Need, Part};

const SHORT_SIDE: u32 = 11_906;
const LONG_SIDE: u32 = 16_838;
/// 20 mm, which leaves a figure its full width.
const MARGIN: u32 = 1_134;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Orientation {
    Portrait,
    Landscape,
}

impl Orientation {
    pub fn text_width(self) -> u32 {
        let width = match self {
            Self::Portrait => SHORT_SIDE,
            Self::Landscape => LONG_SIDE,
        };
        width - 2 * MARGIN
    }

    fn section(self) -> String {
        let size = match self {
            Self::Portrait => format!(r#"w:w="{SHORT_SIDE}" w:h="{LONG_SIDE}""#),
            Self::Landscape => {
                format!(r#"w:w="{LONG_SIDE}" w:h="{SHORT_SIDE}" w:orient="landscape""#)
            }
        };
        let footer = MARGIN / 2;
        format!(
            "<w:sectPr><w:footerReference w:type=\"default\" r:id=\"footer\"/><w:pgSz {size}/>\
             <w:pgMar w:top=\"{MARGIN}\" w:right=\"{MARGIN}\" w:bottom=\"{MARGIN}\" \
             w:left=\"{MARGIN}\" w:header=\"{footer}\" w:footer=\"{footer}\" w:gutter=\"0\"/>\
             </w:sectPr>"
        )
    }
}

/// The content of `w:body`.
pub fn body(parts: Vec<Part>) -> String {
    let needs: Vec<Need> = parts.iter().map(|part| part.need).collect();
    let mut elements = Vec::new();
    let mut current = Orientation::Portrait;
    for (part, orientation) in parts.into_iter().zip(orientations(&needs)) {
        if orientation != current
            && let Some(Element::Paragraph(last)) = elements.last_mut()
        {
            last.section = current.section();
        }
        current = orientation;
        elements.extend(part.elements);
    }
    let mut xml = String::new();
    let mut bookmarks = String::new();
    for element in elements {
        match element {
            Element::Bookmark(anchor) => bookmarks += &bookmark(anchor),
            Element::Table(table) => xml += &(std::mem::take(&mut bookmarks) + &table),
            Element::Paragraph(mut paragraph) => {
                let marks = std::mem::take(&mut bookmarks);
                paragraph.runs.insert_str(0, &marks);
                xml += &paragraph.xml();
            }
        }
    }
    xml + &bookmarks + &current.section()
}

/// A heading goes with its table. Text between two landscape tables stays on their pages, since
/// each turn starts a new page.
fn orientations(needs: &[Need]) -> Vec<Orientation> {
    let page = |need: &Need| match need {
        Need::Page(orientation) => Some(*orientation),
        Need::Next | Need::Any => None,
    };
    let orientation = |index: usize| {
        let (before, onwards) = needs.split_at(index);
        let leading = onwards.iter().find(|need| **need != Need::Next);
        let previous = before.iter().rev().find_map(page);
        let next = onwards.iter().find_map(page);
        let shared = previous.filter(|_| previous == next);
        let needed = leading.and_then(page).or(shared);
        needed.unwrap_or(Orientation::Portrait)
    };
    (0..needs.len()).map(orientation).collect()
}
