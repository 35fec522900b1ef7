//! Real files against what established readers make of them: `formats/expected.csv` in the data
//! folder.

mod common;

use std::collections::HashMap;

use common::*;
use vagal_pipeline::*;

fn expected(part_of_name: &str) -> Vec<HashMap<String, String>> {
    let mut table = csv::Reader::from_path(data("formats/expected.csv")).unwrap();
    let rows: Vec<HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    let rows: Vec<_> = rows
        .into_iter()
        .filter(|row| row["file"].contains(part_of_name))
        .collect();
    assert!(!rows.is_empty());
    rows
}

fn compare(values: &[f64], row: &HashMap<String, String>, scale: f64) {
    assert_eq!(values.len().to_string(), row["n_values"], "{row:?}");
    let ours = [
        ("first_1", values[0]),
        ("first_3", values[2]),
        ("last", values[values.len() - 1]),
        ("sum", values.iter().sum()),
    ];
    // The established reader is in doubt about the end of two files.
    let sure = if row["note"].contains("unreliable") {
        2
    } else {
        4
    };
    for (name, value) in &ours[..sure] {
        assert_near(Some(value / scale), row[*name].parse().unwrap(), 1e-8);
    }
}

#[test]
#[ignore = "needs real recordings"]
fn a_rat_is_read_with_its_own_range() {
    let (path, mut options) = (data("formats/rr_text/rat.ibi"), ReadOptions::default());
    assert!(
        read(&path, &options)
            .unwrap_err()
            .to_string()
            .contains("rr_range")
    );
    options.rr_range = (Time::from_ms(100.0), Time::from_ms(400.0));
    compare(
        &intervals(read(&path, &options).unwrap()[0].beats()),
        &expected("rat.ibi")[0],
        1000.0,
    );
}

#[test]
#[ignore = "needs real recordings"]
fn channels_have_the_samples_that_other_readers_find() {
    for row in ["3.8.1", "opensignals", "synthetic_ecg"]
        .into_iter()
        .flat_map(expected)
    {
        let waveform = waveform(&data("formats").join(&row["file"]));
        let index = waveform
            .signals()
            .iter()
            .position(|signal| row["channel"].split(' ').next() == signal.name.split(' ').next())
            .unwrap();
        assert_near(
            Some(waveform.signals()[index].rate_hz),
            row["sampling_hz"].parse().unwrap(),
            1e-3,
        );
        compare(&values(&waveform, index), &row, 1.0);
    }
}

#[test]
#[ignore = "needs real recordings"]
fn labchart_blocks_follow_one_another_with_their_comments() {
    for (file, comments) in [("labchart_file", 311), ("raw_test_data", 4)] {
        let blocks = expected(file);
        let waveform = waveform(&data("formats").join(&blocks[0]["file"]));
        let mut flow = values(
            &waveform,
            waveform
                .signals()
                .iter()
                .position(|signal| signal.name == "Flow")
                .unwrap(),
        );
        for block in &blocks {
            compare(
                &flow
                    .drain(..block["n_values"].parse::<usize>().unwrap())
                    .collect::<Vec<_>>(),
                block,
                1.0,
            );
        }
        let mut times: Vec<Time> = waveform.events().iter().map(|event| event.time).collect();
        times.dedup();
        assert_eq!((flow.len(), times.len()), (0, comments));
    }
}

#[test]
#[ignore = "needs real recordings"]
fn beats_and_pressures_are_found_in_the_challenge_of_2014() {
    let (mut matched, mut found, mut marked, mut pressures, mut without_pulse) = (0, 0, 0, 0, 0);
    let mut options = ReadOptions::default();
    (options.ecg, options.pressure) = (Some("ECG".into()), Some("BP".into()));
    for record in [100, 102, 104, 106, 110, 113, 116, 131] {
        let ours = read(&data(&format!("cinc2014/{record}.hea")), &options)
            .unwrap()
            .remove(0);
        let theirs = read(
            &data(&format!("cinc2014/{record}.atr")),
            &ReadOptions::default(),
        )
        .unwrap()
        .remove(0);
        // Within the 150 ms of ANSI/AAMI EC57, each beat once.
        let mut free: Vec<f64> = ours
            .beats()
            .iter()
            .map(|beat| beat.time.seconds())
            .collect();
        for beat in theirs.beats() {
            if let Some(index) = free
                .iter()
                .position(|time| (time - beat.time.seconds()).abs() <= 0.15)
            {
                free.remove(index);
                matched += 1;
            }
        }
        (found, marked) = (found + ours.beats().len(), marked + theirs.beats().len());
        pressures += ours.channels[0].samples.len();
        // The pressure line is flat at the start of one record, and flushed in another.
        let pulseless = match record {
            100 => 0.0..84.0,
            113 => 422.0..456.0,
            _ => 0.0..0.0,
        };
        let is_pulseless = |time: Time| pulseless.contains(&time.seconds());
        assert!(
            !ours.channels[0]
                .samples
                .iter()
                .any(|sample| is_pulseless(sample.0))
        );
        without_pulse += ours
            .beats()
            .iter()
            .filter(|beat| is_pulseless(beat.time))
            .count();
    }
    let (f1, share) = (
        2.0 * f64::from(matched) / (found + marked) as f64,
        pressures as f64 / found as f64,
    );
    println!(
        "CinC 2014: F1 {f1:.4}, and {:.1}% of {found} beats have a pressure",
        100.0 * share
    );
    let of_pulses = pressures as f64 / (found - without_pulse) as f64;
    println!(
        "{without_pulse} have no pulse, and {:.1}% of the rest have a pressure",
        100.0 * of_pulses
    );
    assert!(f1 >= 0.998 && of_pulses >= 0.98);
}

/// For the FIT file, the FIT SDK's decoder gives `fenix3` and `hrm_run`.
#[test]
#[ignore = "needs real recordings"]
fn files_name_their_devices() {
    let files = [
        (
            "fit/2017_hrv.FIT",
            Some("Garmin fenix 3 with the heart rate sensor Garmin HRM-Run"),
        ),
        (
            "suunto_sml/C6CF0C5100001000-2015-09-17T09_45_00-0.sml",
            Some("Suunto Ambit3 Peak"),
        ),
        ("polar_hrm/noisy_rri.hrm", Some("Polar S810 or S810i")),
        ("polar_hrm/training-sessions-1988256040.rr.hrm", None),
        ("opensignals/SampleECG.txt", Some("BITalino")),
    ];
    for (file, device) in files {
        let path = data(&format!("formats/{file}"));
        let recording = read(&path, &ReadOptions::default()).unwrap().remove(0);
        assert_eq!(recording.device.as_deref(), device, "{file}");
    }
}
