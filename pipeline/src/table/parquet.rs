//! Parquet files with flat columns.

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::cells::Cells;
use crate::error::{InputError, Result};
use crate::limits::MOST_CELLS;
use crate::text::stamp::{written, written_of_day};
use crate::time::Time;

pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(b"PAR1")
}

pub(super) fn cells(bytes: Vec<u8>) -> Result<Cells> {
    let unreadable = |error| {
        InputError::new(
            format!("the file cannot be read as Parquet ({error})"),
            "write it again, with Snappy, zstd or no compression",
        )
    };
    let reader = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(unreadable)?;
    let file = reader.metadata().file_metadata();
    let columns = file.schema().get_fields();
    if file.num_rows().saturating_mul(columns.len() as i64) > MOST_CELLS as i64 {
        return Err(InputError::new("the table is over the limit of 400 million cells", "split it by subject"));
    }
    let mut cells = Cells::default();
    cells.push(1, columns.iter().map(|column| column.name()))?;
    for (line, row) in (2..).zip(reader.get_row_iter(None).map_err(unreadable)?) {
        cells.push(line, row.map_err(unreadable)?.get_column_iter().map(|(_, field)| as_text(field)))?;
    }
    Ok(cells)
}

fn as_text(field: &Field) -> String {
    match field {
        Field::Null => "NA".into(),
        Field::Str(text) => text.clone(),
        Field::Float(number) => number.to_string(),
        Field::Double(number) => number.to_string(),
        Field::TimestampMillis(ms) => written(Time::MILLISECOND * *ms),
        Field::TimestampMicros(us) => written(Time(1000) * *us),
        Field::TimeMillis(ms) => written_of_day(Time::MILLISECOND * i64::from(*ms)),
        Field::TimeMicros(us) => written_of_day(Time(1000) * *us),
        Field::Date(days) => written(Time::DAY * i64::from(*days)),
        other => other.to_string(),
    }
}
