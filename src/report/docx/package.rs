//! The ZIP archive that a Word file is.

use std::io::{Cursor, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use crate::report::document::escape;

const IMAGE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image";
const FASTEST_COMPRESSION: i64 = 1;

pub fn zipped(title: &str, body: &str, images: &[&[u8]], is_simulated: bool) -> ZipResult<Vec<u8>> {
    // A fixed date and system, so that the same inputs give the same bytes.
    let stored = SimpleFileOptions::default()
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Dos)
        .compression_method(CompressionMethod::Stored);
    let deflated = stored
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(FASTEST_COMPRESSION));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts(title, body, images.len(), is_simulated) {
        archive.start_file(name, deflated)?;
        archive.write_all(xml.as_bytes())?;
    }
    for (number, png) in (1..).zip(images) {
        archive.start_file(format!("word/media/image{number}.png"), stored)?;
        archive.write_all(png)?;
    }
    Ok(archive.finish()?.into_inner())
}

fn parts(
    title: &str,
    body: &str,
    images: usize,
    is_simulated: bool,
) -> [(&'static str, String); 9] {
    let relationship = |number| {
        format!(
            r#"<Relationship Id="image{number}" Type="{IMAGE}" Target="media/image{number}.png"/>"#
        )
    };
    let images: String = (1..=images).map(relationship).collect();
    let relationships = format!(include_str!("parts/document.rels"), images = images);
    let notice = if is_simulated {
        "Simulated data · "
    } else {
        ""
    };
    let footer = format!(include_str!("parts/footer.xml"), notice = notice);
    let properties = format!(include_str!("parts/core.xml"), title = escape(title));
    let document = format!(include_str!("parts/document.xml"), body = body);
    [
        (
            "[Content_Types].xml",
            include_str!("parts/types.xml").into(),
        ),
        ("_rels/.rels", include_str!("parts/package.rels").into()),
        ("docProps/core.xml", properties),
        ("word/document.xml", document),
        ("word/_rels/document.xml.rels", relationships),
        ("word/styles.xml", include_str!("parts/styles.xml").into()),
        (
            "word/numbering.xml",
            include_str!("parts/numbering.xml").into(),
        ),
        (
            "word/settings.xml",
            include_str!("parts/settings.xml").into(),
        ),
        ("word/footer.xml", footer),
    ]
}
