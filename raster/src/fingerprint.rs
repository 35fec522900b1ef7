//! Names all that a picture depends on, so that it is drawn again only if any of that changes.

use sha2::{Digest, Sha256};

const CODE: [&str; 7] = [
    include_str!("attributes.rs"),
    include_str!("canvas.rs"),
    include_str!("coverage.rs"),
    include_str!("elements.rs"),
    include_str!("lib.rs"),
    include_str!("png.rs"),
    include_str!("text.rs"),
];

/// `width` is in pixels.
pub fn fingerprint(svg: &str, width: u32) -> String {
    let mut hasher = Sha256::new();
    for source in CODE {
        hasher.update(source);
    }
    hasher.update(width.to_be_bytes());
    hasher.update(svg);
    format!("{:x}", hasher.finalize())
}
