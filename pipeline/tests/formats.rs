//! Each format gives what was written into it.

mod common;
mod samples;

use common::*;
use samples::{RR, WAVE};
use vagal_pipeline::*;

#[test]
fn every_format_of_beats_is_told_by_its_content() {
    for sample in samples::of_beats() {
        let (_folder, path) = sample.save();
        let recording = read(&path, &ReadOptions::default()).unwrap().remove(0);
        assert_eq!((recording.format, intervals(recording.beats())), (sample.format, RR.map(f64::from).into()));
    }
}

#[test]
fn every_format_of_waveforms_gives_its_samples() {
    for sample in samples::of_waveforms() {
        let (_folder, path) = sample.save();
        let waveform = waveform(&path);
        assert!(waveform.format().contains(sample.format), "{} is {}", waveform.format(), sample.format);
        assert_near(Some(waveform.signals()[0].rate_hz), 100.0, 1e-9);
        assert_eq!(values(&waveform, 0), WAVE.map(f64::from), "{}", sample.format);
    }
}

#[test]
fn a_binary_file_that_is_cut_short_is_refused() {
    let all = samples::of_beats().into_iter().chain(samples::of_waveforms());
    for mut sample in all.filter(|sample| ["FIT", "WFDB", "EDF", "BDF", "AcqKnowledge"].contains(&sample.format)) {
        let content = &mut sample.files.last_mut().unwrap().1;
        content.truncate(content.len() - if sample.format == "AcqKnowledge" { 11 } else { 3 });
        let (_folder, path) = sample.save();
        let error = read(&path, &ReadOptions::default()).unwrap_err();
        assert!(error.cause.contains("short"), "{}: {error}", sample.format);
    }
}

#[test]
fn beats_that_a_device_dropped_leave_a_gap_where_they_were() {
    // Beats arrive each second for a minute, not at all for 40 s, and then again.
    let rows = (1..=60).chain(101..=160).map(|second| format!("{}, 1000, 0\n", 1_688_126_900_000_u64 + second * 1000));
    let recording = read_bytes("timestamp, rr, since_start\n".to_owned() + &rows.collect::<String>(), |_| {}).unwrap();
    let beats = Beats::new(&recording, &uncorrected());
    let ends: Vec<f64> =
        beats.all().iter().filter(|beat| beat.usable_rr().is_some()).map(|beat| beat.time.seconds()).collect();
    assert_eq!((ends.len(), ends[59] - ends[0], ends[60] - ends[59]), (120, 59.0, 41.0));
}

#[test]
fn heart_rate_alone_is_refused_as_that() {
    for text in ["[Params]\nInterval=5\n[HRData]\n71\n72\n", "time,HR (bpm)\n0,71\n1,72\n2,72\n3,74\n"] {
        assert!(read_bytes(text, |_| {}).unwrap_err().cause.contains("heart rate"));
    }
}
