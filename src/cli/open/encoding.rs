//! Writing a text file back in the encoding and with the line ends that it had.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The bytes of a text whose lines end in `\n`, in the manner of an earlier file.
pub fn encode_like(earlier: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark_length) = encoding_of(earlier);
    let (mark, earlier) = earlier.split_at(mark_length);
    let (earlier, _) = encoding.decode_without_bom_handling(earlier);
    let text = text.replace('\n', line_end(&earlier));
    let body = if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else if encoding == WINDOWS_1252 {
        in_code_page(&text).unwrap_or_else(|| text.into_bytes())
    } else {
        text.into_bytes()
    };
    [mark, &body].concat()
}

/// With the length of its byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    })
}

/// The one that most lines have.
fn line_end(text: &str) -> &'static str {
    let both = text.matches("\r\n").count();
    let alone = |end: char| text.matches(end).count() - both;
    let counts = [("\r", alone('\r')), ("\r\n", both), ("\n", alone('\n'))];
    let commonest = counts.into_iter().max_by_key(|(_, count)| *count);
    commonest.map_or("\n", |(end, _)| end)
}

/// Nothing, if the code page lacks a character, or if its bytes would be read back as UTF-8.
fn in_code_page(text: &str) -> Option<Vec<u8>> {
    let (bytes, _, lacks_some) = WINDOWS_1252.encode(text);
    (!lacks_some && str::from_utf8(&bytes).is_err()).then(|| bytes.into_owned())
}
