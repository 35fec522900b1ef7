//! The device and the sampling rate, from the files to Methods.

use std::f64::consts::TAU;

use crate::workspace::{Workspace, beats, wave};

const STUDY: &str = "format = 1\n[[recordings]]\nfiles = \"data/{subject}.txt\"\n";

/// Methods, and the note of what is missing.
fn methods_and_note(folder: &Workspace) -> (String, String) {
    folder.succeed("run study.toml");
    let report = folder.read("results/report.md");
    let (methods, note) = report.split_once("For the author").unwrap();
    (methods.into(), note.into())
}

fn polar(monitor: u32) -> String {
    let interval = |beat: u32| format!("{:.0}\n", 900.0 + 40.0 * wave(0.22, beat.into()));
    let intervals: String = (0..340).map(interval).collect();
    format!("[Params]\nMonitor={monitor}\nInterval=238\n[HRData]\n{intervals}")
}

/// Two minutes of a pulse wave at 75 bpm, in the second channel of an OpenSignals file.
fn bitalino(rate_hz: u32) -> String {
    let line = |sample: u32| {
        let phase = TAU * 1.25 * f64::from(sample) / f64::from(rate_hz);
        format!(
            "0\t{:.0}\n",
            500.0 + 200.0 * phase.sin() + 80.0 * (2.0 * phase).sin()
        )
    };
    let device = serde_json::json!({
        "device": "bitalino_rev",
        "sampling rate": rate_hz,
        "column": ["A1", "A2"],
        "label": ["A1", "A2"],
    });
    let header = serde_json::json!({ "address": device });
    let samples: String = (0..120 * rate_hz).map(line).collect();
    format!("# OpenSignals Text File Format\n# {header}\n# EndOfHeader\n{samples}")
}

#[test]
fn what_every_file_gives_is_not_missing_and_outlasts_the_cache_and_shards() {
    let folder = Workspace::new();
    folder
        .write("data/a.txt", bitalino(100))
        .write("data/b.txt", bitalino(100))
        .write("data/c.txt", bitalino(200))
        .write("study.toml", format!("{STUDY}pulse = \"A2\"\n"));
    let (methods, note) = methods_and_note(&folder);
    let device =
        "**Device.** According to the files, the recording device was BITalino (r)evolution.";
    let rate = "**Sampling rate.** The pulse wave was sampled at 100 Hz (2 of 3 recordings) and \
        200 Hz (1 of 3 recordings).";
    let from_cache = methods_and_note(&folder).0;
    std::fs::remove_dir_all(folder.path("results")).unwrap();
    folder.succeed("run study.toml --shard 1/2");
    folder.succeed("run study.toml --shard 2/2");
    let from_shards = methods_and_note(&folder).0;
    for methods in [methods, from_cache, from_shards] {
        assert!(
            methods.contains(device) && methods.contains(rate),
            "{methods}"
        );
    }
    assert!(!note.contains("**device:**") && !note.contains("**sampling_rate:**"));
}

#[test]
fn what_only_some_files_give_is_missing_until_the_researcher_states_it() {
    let folder = Workspace::new();
    folder
        .write("data/a.txt", polar(37))
        .write("data/b.txt", polar(1))
        .write(
            "data/c.txt",
            beats(300.0, |time| 900.0 + 40.0 * wave(0.25, time)),
        )
        .write("study.toml", STUDY);
    let (methods, note) = methods_and_note(&folder);
    let device = "the recording device was Polar RS800 (1 of 3 recordings). Other data were \
        read from Polar HRM files (1 of 3 recordings).";
    assert!(methods.contains(device), "{methods}");
    assert!(!methods.contains("**Sampling rate.**"));
    assert!(note.contains("**device:**") && note.contains("**sampling_rate:**"));

    folder.append("study.toml", "[reporting]\ndevice = \"A chest strap\"\n");
    let (methods, note) = methods_and_note(&folder);
    assert!(methods.contains("**Device.** A chest strap.\n") && !methods.contains("RS800"));
    assert!(!note.contains("**device:**"));
}

#[test]
fn many_rates_are_given_as_a_range() {
    let folder = Workspace::new();
    for rate_hz in 100..105 {
        folder.write(&format!("data/s{rate_hz}.txt"), bitalino(rate_hz));
    }
    folder.write("study.toml", format!("{STUDY}pulse = \"A2\"\n"));
    let (methods, _) = methods_and_note(&folder);
    assert!(methods.contains("was sampled at 100–104 Hz."), "{methods}");
}

#[test]
fn simulated_samples_have_no_device_or_rate() {
    let folder = Workspace::new();
    let samples: String = (1..400)
        .map(|beat| format!("{}\n", beat * 200 + beat % 5))
        .collect();
    folder
        .write("data/a.txt", &samples)
        .write("study.toml", format!("{STUDY}rate_hz = 250\n"));
    let (methods, _) = methods_and_note(&folder);
    assert!(methods.contains("Beat times were stored at a sampling rate of 250 Hz."));
    assert!(!methods.contains("**Device.**"));
    folder.write("data/a.txt", format!("# Simulated\n{samples}"));
    folder.succeed("run study.toml");
    let report = folder.read("results/report.md");
    assert!(!report.contains("**Device.**") && !report.contains("**Sampling rate.**"));
}

#[test]
fn inspect_names_the_device() {
    let folder = Workspace::new();
    folder
        .write("a.hrm", polar(37))
        .write("b.txt", bitalino(100));
    for (file, device) in [("a.hrm", "Polar RS800"), ("b.txt", "BITalino (r)evolution")] {
        let said = String::from_utf8(folder.run(&format!("inspect {file}")).stderr).unwrap();
        assert!(said.contains(&format!("device: {device}\n")), "{said}");
    }
}
