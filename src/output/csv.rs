//! Tables as CSV, at full precision.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;
use vagal_pipeline::Column;

use crate::base::number::Exact;
use crate::table::cells::{Cell, cell, rows};

/// A thread formats about so many cells at a time.
const BLOCK_CELLS: usize = 16_384;
/// So many blocks wait to be written.
const BLOCKS_HELD: usize = 64;

/// A spreadsheet would run `=1+1`; behind an apostrophe it stays text.
fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite)
        || text.starts_with(['\t', '\r']);
    if is_formula {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn write(mut out: impl Write, columns: &[Column]) -> io::Result<()> {
    write_header(&mut out, columns)?;
    write_rows(&mut out, columns)?;
    out.flush()
}

pub(super) fn write_header(out: &mut impl Write, columns: &[Column]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(
        columns
            .iter()
            .map(|column| inert(&column.name).into_owned()),
    )?;
    out.write_all(&bytes_of(writer)?)
}

pub(super) fn write_rows(out: &mut impl Write, columns: &[Column]) -> io::Result<()> {
    let length = BLOCK_CELLS.div_ceil(columns.len().max(1));
    let starts: Vec<usize> = (0..rows(columns)).step_by(length).collect();
    for starts in starts.chunks(BLOCKS_HELD) {
        let block = |&start: &usize| lines(columns, start..rows(columns).min(start + length));
        let blocks: Vec<_> = starts.par_iter().map(block).collect();
        for block in blocks {
            out.write_all(&block?)?;
        }
    }
    Ok(())
}

fn lines(columns: &[Column], rows: Range<usize>) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut record = csv::ByteRecord::new();
    let mut digits = String::new();
    for row in rows {
        record.clear();
        for column in columns {
            match cell(column, row) {
                Cell::Empty => record.push_field(b""),
                Cell::Text(text) => record.push_field(inert(text).as_bytes()),
                Cell::Number(number) => {
                    digits.clear();
                    write!(digits, "{}", Exact(number)).map_err(io::Error::other)?;
                    record.push_field(digits.as_bytes());
                }
            }
        }
        writer.write_byte_record(&record)?;
    }
    bytes_of(writer)
}

fn bytes_of(writer: csv::Writer<Vec<u8>>) -> io::Result<Vec<u8>> {
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}
