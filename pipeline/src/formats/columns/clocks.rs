//! A time column beside the intervals: a clock of beats, or only of their arrival at a phone.

use super::Columns;
use crate::clock::WallClock;
use crate::error::{InputError, Result};
use crate::numeric::median;
use crate::recording::{Beat, Recording};
use crate::text::stamp::{ColonTime, Stamp, excel_time};
use crate::time::Time;

impl Columns<'_> {
    /// A column's times on the recording's clock, whose zero is the first row if they are a wall clock's.
    pub(super) fn times(
        &self,
        stamps: &[Stamp],
        rows: &[usize],
        scale: impl Fn(f64) -> Time,
    ) -> Result<(Vec<Time>, Option<WallClock>)> {
        // Hours, minutes and seconds from zero are a stopwatch's.
        let is_wall = |time: &ColonTime| {
            time.of_day.is_some_and(|of_day| {
                time.elapsed.is_none_or(|elapsed| elapsed == of_day && elapsed > Time::SECOND * 10)
            })
        };
        let clock = stamps
            .first()
            .filter(|stamp| !matches!(stamp, Stamp::Colons(time) if !is_wall(time)))
            .and_then(|stamp| WallClock::at(*stamp));
        let mut times: Vec<Time> = Vec::with_capacity(stamps.len());
        for (stamp, &row) in stamps.iter().zip(rows) {
            times.push(match (*stamp, clock) {
                (Stamp::Number(number), None) => scale(number),
                (Stamp::Dated { time, .. }, Some(clock)) => time - clock.zero,
                (Stamp::Colons(ColonTime { elapsed: Some(time), .. }), None) => time,
                (
                    Stamp::Colons(ColonTime { of_day: Some(time), .. } | ColonTime { elapsed: Some(time), .. }),
                    Some(clock),
                ) => {
                    // Past midnight the time of day starts again.
                    let from = times.last().map_or(Time::ZERO, |&last| last - Time::HOUR * 2);
                    from + Time((time - clock.zero - from).0.rem_euclid(Time::DAY.0))
                }
                _ => {
                    return Err(self.table.error_at(
                        row,
                        "this time is of another kind than the first",
                        "write every time in one way",
                    ));
                }
            });
        }
        Ok((times, clock))
    }

    pub(super) fn check_order(&self, times: &[Time], rows: &[usize]) -> Result<()> {
        match times.windows(2).position(|pair| pair[1] <= pair[0]) {
            Some(index) => Err(self.out_of_order(rows[index + 1])),
            None => Ok(()),
        }
    }

    fn out_of_order(&self, row: usize) -> InputError {
        let remedy = "sort the rows by time and remove repeats; if the file holds several recordings, name the column that tells them apart in `columns`";
        self.table.error_at(row, "this time is not after the one before", remedy)
    }

    pub(super) fn with_clock(
        &self,
        intervals: &[Option<Time>],
        stamps: &[Stamp],
        rows: &[usize],
        notes: &mut Vec<String>,
    ) -> Result<Recording> {
        let unit = self.clock_unit(intervals, stamps)?;
        let in_days = |stamp: &Stamp| {
            if let Stamp::Number(days) = stamp {
                excel_time(*days).filter(|_| unit == Time::DAY).unwrap_or(*stamp)
            } else {
                *stamp
            }
        };
        let (mut times, clock) =
            self.times(&stamps.iter().map(in_days).collect::<Vec<_>>(), rows, |number| Time::scaled(number, unit))?;

        // How far each step of the clock is from the interval on its later row, or on its earlier one.
        let misfits = |shift: usize| {
            times.windows(2).zip(&intervals[shift..]).filter_map(|(pair, rr)| Some(pair[1] - pair[0] - (*rr)?))
        };
        let usual = |shift: usize| misfits(shift).map(|misfit| misfit.abs().min(Beat::HIDDEN_GAP).ms()).sum::<f64>();
        let marks_starts = 2.0 * usual(0) < usual(1);
        let too_early = misfits(usize::from(!marks_starts)).filter(|misfit| *misfit <= -Beat::HIDDEN_GAP).count();
        let has_arrivals = self.table.find_any(&["phonetimestamp", "sincestart"]).is_some()
            || too_early > 1 && 50 * too_early > times.len();
        if has_arrivals {
            if let Some(index) = times.windows(2).position(|pair| pair[1] < pair[0] - Time::SECOND * 5) {
                return Err(self.out_of_order(rows[index + 1]));
            }
            times = crate::formats::arrivals::beat_times(&times, intervals, Time::ZERO, notes);
        } else {
            self.check_order(&times, rows)?;
            if marks_starts {
                notes.push("times read as the starts of the intervals".into());
                let next: Vec<Option<Time>> = times.iter().skip(1).copied().map(Some).chain([None]).collect();
                times = (0..times.len())
                    .map(|i| intervals[i].map(|rr| times[i] + rr).or(next[i]).unwrap_or(times[i]))
                    .collect();
            }
        }
        // A wall clock's zero is put at the first beat, as a plain list's is.
        let zero = clock.map_or(Time::ZERO, |_| times[0] - intervals[0].unwrap_or_default());
        let mut recording =
            Recording::from_stamped(times.iter().map(|&time| time - zero).zip(intervals.iter().copied()))?;
        recording.clock = clock.map(|clock| clock.shifted(zero));
        Ok(recording)
    }

    /// The unit in which the clock keeps pace with the intervals.
    fn clock_unit(&self, intervals: &[Option<Time>], stamps: &[Stamp]) -> Result<Time> {
        let stated = self.roles.time.and_then(|column| self.table.time_unit(column));
        let number = |stamp: &Stamp| if let Stamp::Number(number) = stamp { Some(*number) } else { None };
        let reach = (stamps.len() / 4).clamp(1, 8);
        let step = median(
            stamps
                .windows(reach + 1)
                .filter_map(|rows| Some((number(&rows[reach])? - number(&rows[0])?) / reach as f64)),
        );
        let (Some(step), Some(rr)) = (step, median(intervals.iter().flatten().map(|rr| rr.ms()))) else {
            return Ok(stated.unwrap_or(Time::SECOND));
        };
        let samples = self.options.rate_hz.map(|rate| Time::from_seconds(rate.recip()));
        let units = stated.into_iter().chain(samples).chain([
            Time::SECOND,
            Time::MILLISECOND,
            Time(1000),
            Time(1),
            Time::SECOND * 60,
            Time::DAY,
        ]);
        // A clock may run ahead of the intervals through lost beats, but not far behind them.
        let keeps_pace =
            |unit: &Time| (0.8..if *unit == Time::SECOND { 40.0 } else { 1.9 }).contains(&(step * unit.ms() / rr));
        units.into_iter().find(keeps_pace).ok_or_else(|| {
            let name = self.roles.time.map(|column| self.table.column_name(column)).unwrap_or_default();
            InputError::new(
                format!("{name} does not keep pace with the intervals in any unit of time"),
                "give one row for each beat, in order; for sample numbers, set `rate_hz`",
            )
        })
    }
}
