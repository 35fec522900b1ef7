//! A PNG file: 8-bit RGB, with its resolution, its fingerprint and no date.

use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params,
};

use crate::canvas::Canvas;
use crate::{DPI, MM_PER_INCH};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// Eight bits a channel, RGB, deflate, the usual filters, and not interlaced.
const FORMAT: [u8; 5] = [8, 2, 0, 0, 0];
const UNIT_IS_METRE: u8 = 1;
/// Each byte is stored as its difference from the one above, which in a plot is mostly 0.
const FILTER_UP: u8 = 2;
const FASTEST_COMPRESSION: i32 = 1;
const ZLIB_WINDOW_BITS: i32 = 15;
const USUAL_STRATEGY: i32 = 0;

pub fn encode(canvas: &Canvas, fingerprint: &str) -> Vec<u8> {
    let (width, height) = (canvas.width.to_be_bytes(), canvas.height.to_be_bytes());
    let per_metre = ((DPI as f32 * 1000.0 / MM_PER_INCH).round() as u32).to_be_bytes();
    let data = compressed(canvas);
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

/// Row by row, so that the pixels are never held twice.
fn compressed(canvas: &Canvas) -> Vec<u8> {
    let flags =
        create_comp_flags_from_zip_params(FASTEST_COMPRESSION, ZLIB_WINDOW_BITS, USUAL_STRATEGY);
    let mut compressor = CompressorOxide::new(flags);
    let mut data = Vec::new();
    let mut write = |bytes: &[u8], flush| {
        compress_to_output(&mut compressor, bytes, flush, |output| {
            data.extend_from_slice(output);
            true
        });
    };
    let bytes = canvas.pixels.as_flattened();
    let row_length = bytes.len() / canvas.height as usize;
    let zeros = vec![0; row_length];
    let mut above = zeros.as_slice();
    let mut filtered = vec![FILTER_UP];
    for row in bytes.chunks_exact(row_length) {
        let pairs = row.iter().zip(above);
        filtered.truncate(1);
        filtered.extend(pairs.map(|(byte, above)| byte.wrapping_sub(*above)));
        write(&filtered, TDEFLFlush::None);
        above = row;
    }
    write(&[], TDEFLFlush::Finish);
    data
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    let length = (data.len() as u32).to_be_bytes();
    [&length[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}
