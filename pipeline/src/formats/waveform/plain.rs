//! Samples in the columns of a plain table, with a column of times or a given rate.

use std::path::Path;

use super::lines::{Columns, seconds};
use super::{Signal, Waveform};
use crate::clock::WallClock;
use crate::error::{InputError, Result};
use crate::formats::ReadOptions;
use crate::numeric::{median, quantile};
use crate::table::Table;
use crate::text::plain_name;

const TIMES: [&str; 12] = [
    "timestampms",
    "time",
    "times",
    "timems",
    "timesec",
    "t",
    "ts",
    "sec",
    "seconds",
    "elapsedtime",
    "timestamp",
    "datetime",
];
/// No heart's beats come this close, nor this evenly.
const LONGEST_PERIOD_S: f64 = 0.051;

struct Clock {
    column: usize,
    unit: f64,
    start: f64,
    period: f64,
    resolution: f64,
}

pub(super) fn open(path: &Path, text: &str, options: &ReadOptions) -> Option<Result<Waveform>> {
    let is_asked_for = options.ecg.is_some();
    let table = match Table::parse(text, &[], &options.text) {
        Ok(table) if table.rows() > 2 => table,
        table => {
            return is_asked_for.then(|| {
                Err(table.err().unwrap_or_else(|| InputError::new("the file holds too few samples", "export it again")))
            });
        }
    };
    let clock = clock(&table, options);
    let has_beats = options.rr.is_some()
        || options.values.is_some()
        || table.find_any(&["rr", "ibi", "rrms", "rrintervalms"]).is_some();
    // Sample numbers of beats keep rising, and samples do not.
    let rises = || {
        table.numbers(0).is_ok_and(|values| {
            table.width() == 1 && 10 * values.windows(2).filter(|pair| pair[1] <= pair[0]).count() <= values.len()
        })
    };
    let is_sampled = clock.as_ref().map_or_else(
        || options.rate_hz.is_some() && !rises(),
        |clock| clock.period < LONGEST_PERIOD_S && clock.resolution < LONGEST_PERIOD_S,
    );
    (is_asked_for || is_sampled && !has_beats).then(|| waveform(path, &table, clock, options))
}

fn clock(table: &Table, options: &ReadOptions) -> Option<Clock> {
    let named = options.time.as_ref().map_or_else(|| table.find_any(&TIMES), |name| table.require(name).ok());
    let column = named.or((table.width() > 1 && options.rate_hz.is_none()).then_some(0))?;
    let first: f64 = table.cell(0, column).parse().unwrap_or(0.0);
    let unix_unit = [1e-9, 1e-6, 1e-3].into_iter().find(|unit| (1e9..4.1e9).contains(&(first * unit)));
    let unit = unix_unit.or(table.time_unit(column).map(|unit| unit.seconds())).unwrap_or(1.0);
    let times: Vec<f64> =
        (0..table.rows()).map(|row| seconds(table.cell(row, column), unit).ok()).collect::<Option<_>>()?;
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    // Rounded times jitter by their last digit, which the mean step evens out.
    let coarsest = quantile(steps(), 0.98).filter(|step| *step > 0.0 && quantile(steps(), 0.01) >= Some(0.0))?;
    let even: Vec<f64> = steps().filter(|step| (0.0..=1.5 * coarsest).contains(step)).collect();
    let jitter = even.iter().fold(0.0, |most: f64, step| most.max(*step))
        - median(even.iter().copied())?.min(quantile(even.iter().copied(), 0.02)?);
    Some(Clock {
        column,
        unit,
        start: times[0],
        period: even.iter().sum::<f64>() / even.len() as f64,
        resolution: jitter,
    })
}

fn waveform(path: &Path, table: &Table, clock: Option<Clock>, options: &ReadOptions) -> Result<Waveform> {
    // A slow signal, such as a breathing belt's, could be a fast one whose times are not in seconds.
    let is_sure = |clock: &&Clock| clock.period < LONGEST_PERIOD_S || table.time_unit(clock.column).is_some();
    let measured = clock.as_ref().filter(is_sure).map(|clock| {
        let (rate, precision) =
            (clock.period.recip(), 1e-6 + 2.0 * clock.resolution / (clock.period * table.rows() as f64));
        if (rate.round() / rate - 1.0).abs() <= precision { rate.round() } else { rate }
    });
    if let Some((given, measured)) =
        options.rate_hz.zip(measured).filter(|(given, measured)| (given / measured - 1.0).abs() > 0.02)
    {
        return Err(InputError::new(
            format!("`rate_hz` is {given}, but the times show {measured:.1} Hz"),
            "remove `rate_hz`, or correct it",
        ));
    }
    let unknown = || {
        InputError::new(
            "the sampling rate is not known",
            "set `rate_hz`, or give the column of times its unit, as in `time_ms`",
        )
    };
    let rate_hz = options.rate_hz.or(measured).ok_or_else(unknown)?;
    let clock = clock.filter(|_| measured.is_some());
    let is_time = |column: usize| {
        clock.as_ref().is_some_and(|clock| clock.column == column)
            || table.names().get(column).is_some_and(|name| plain_name(name).contains("timestamp"))
    };
    let columns: Vec<usize> =
        (0..table.width()).filter(|&column| !is_time(column) && table.numeric_share(column) > 0.5).collect();
    let signal = |&column: &usize| {
        let name = table.names().get(column).cloned().unwrap_or_else(|| format!("column {}", column + 1));
        let unit = name
            .rsplit_once(['(', '['])
            .map(|(_, unit)| unit.trim_end_matches([')', ']']).to_owned())
            .unwrap_or_default();
        Signal { name, unit, rate_hz, samples: None }
    };
    let signals = columns.iter().map(signal).collect();
    let wall = (0..table.width()).filter(|&column| is_time(column)).find_map(|column| {
        let cell = table.cell(0, column);
        let unix = || WallClock::at(crate::text::stamp::unix_time(cell.parse().ok()?, &options.text)?);
        WallClock::parse(cell, &options.text)
            .filter(|wall| wall.dated || wall.zero.seconds() > 10.0 && cell.matches(':').count() == 2)
            .or_else(unix)
    });
    let samples = Columns {
        path: path.to_owned(),
        first_line: table.line(0),
        separator: table.separator_mark(),
        columns,
        start: clock.as_ref().filter(|_| wall.is_none()).map_or(0.0, |clock| clock.start),
        clock: clock.map(|clock| (clock.column, clock.unit, clock.resolution)),
        counter: None,
    };
    Ok(Waveform {
        clock: wall,
        simulated: table.is_simulated(),
        ..Waveform::new("columns of samples", signals, samples)?
    })
}
