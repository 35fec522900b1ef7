//! A PNG file: 8-bit RGB, with its resolution, its fingerprint and no date.

use crate::canvas::Canvas;
use crate::{DPI, MM_PER_INCH};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// Eight bits a channel, RGB, deflate, the usual filters, and not interlaced.
const FORMAT: [u8; 5] = [8, 2, 0, 0, 0];
const UNIT_IS_METRE: u8 = 1;
/// Each byte is stored as its difference from the one above, which in a plot is mostly 0.
const FILTER_UP: u8 = 2;
const FASTEST_COMPRESSION: u8 = 1;

pub fn encode(canvas: &Canvas, fingerprint: &str) -> Vec<u8> {
    let (width, height) = (canvas.width.to_be_bytes(), canvas.height.to_be_bytes());
    let per_metre = ((DPI as f32 * 1000.0 / MM_PER_INCH).round() as u32).to_be_bytes();
    let data = miniz_oxide::deflate::compress_to_vec_zlib(&filtered(canvas), FASTEST_COMPRESSION);
    [
        SIGNATURE,
        &chunk(b"IHDR", &[&width[..], &height, &FORMAT].concat()),
        &chunk(
            b"pHYs",
            &[&per_metre[..], &per_metre, &[UNIT_IS_METRE]].concat(),
        ),
        &chunk(b"IDAT", &data),
        &ending(fingerprint),
    ]
    .concat()
}

pub fn has_fingerprint(png: &[u8], fingerprint: &str) -> bool {
    png.ends_with(&ending(fingerprint))
}

fn ending(fingerprint: &str) -> Vec<u8> {
    let text = format!("Fingerprint\0{fingerprint}");
    [chunk(b"tEXt", text.as_bytes()), chunk(b"IEND", &[])].concat()
}

fn filtered(canvas: &Canvas) -> Vec<u8> {
    let bytes = canvas.pixels.as_flattened();
    let row_length = bytes.len() / canvas.height as usize;
    let mut filtered = Vec::with_capacity(bytes.len() + canvas.height as usize);
    let zeros = vec![0; row_length];
    let mut above = zeros.as_slice();
    for row in bytes.chunks_exact(row_length) {
        filtered.push(FILTER_UP);
        let pairs = row.iter().zip(above);
        filtered.extend(pairs.map(|(byte, above)| byte.wrapping_sub(*above)));
        above = row;
    }
    filtered
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    let length = (data.len() as u32).to_be_bytes();
    [&length[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}
