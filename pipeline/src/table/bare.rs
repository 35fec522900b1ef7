//! Finding the cells of a text in which none needs trimming or unquoting, as in most that programs
//! write. Such a text is kept as it is.

use multiversion::multiversion;

/// Whether every cell between line ends and marks is empty, or begins and ends in a visible ASCII
/// character other than a quotation mark.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn is_bare(text: &[u8], mark: u8) -> bool {
    // With `|` and `&` there is no branch, so it runs in vectors.
    let is_border = |byte: u8| (byte == b'\n') | (byte == mark);
    let is_loose = |byte: u8| !is_border(byte) & (!byte.is_ascii_graphic() | (byte == b'"'));
    let mut has_loose_edge = [text.first(), text.last()]
        .into_iter()
        .flatten()
        .any(|byte| is_loose(*byte));
    for (&one, &next) in text.iter().zip(text.get(1..).unwrap_or_default()) {
        has_loose_edge |= is_border(one) & is_loose(next) | is_loose(one) & is_border(next);
    }
    !has_loose_edge
}

/// Hands over the place of each line end and mark. It takes eight bytes at a time, since a search
/// that is made for long texts is slow on such short cells.
#[inline]
pub(super) fn each_border(text: &[u8], mark: u8, mut take: impl FnMut(usize)) {
    let (words, rest) = text.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let mut borders = places_of(b'\n', word) | places_of(mark, word);
        while borders != 0 {
            take(8 * index + borders.trailing_zeros() as usize / 8);
            borders &= borders - 1;
        }
    }
    (text.len() - rest.len()..text.len())
        .filter(|&place| text[place] == b'\n' || text[place] == mark)
        .for_each(take);
}

/// The top bit of each of eight bytes that is this one.
#[inline]
fn places_of(byte: u8, word: &[u8; 8]) -> u64 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    let others = u64::from_le_bytes(*word) ^ u64::from_le_bytes([byte; 8]);
    !(((others & LOW) + LOW) | others | LOW)
}
