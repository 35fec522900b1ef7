//! The cache watches every file that a reader depends on.

mod samples;

use std::fs;
use std::path::{Path, PathBuf};

use samples::Sample;
use samples::lab::{vhdr, vmrk};
use vagal_pipeline::{Cache, Content, open};

/// All that a reader makes of a file.
fn reading(path: &Path) -> String {
    match open(path, &Default::default()) {
        Ok(Content::Waveform(waveform)) => {
            let mut samples = Vec::new();
            let streamed = waveform.stream(0, |time, some| samples.push((time, some.to_vec())));
            format!("{waveform:?} {streamed:?} {samples:?}")
        }
        other => format!("{other:?}"),
    }
}

fn sample(format: &'static str, files: &[(&str, &str)]) -> Sample {
    let files = files.iter().map(|&(name, text)| (name.into(), text.into()));
    Sample {
        format,
        files: files.collect(),
    }
}

/// Layouts in which it is less plain which files are read.
fn awkward_samples() -> Vec<Sample> {
    let header = vhdr("MULTIPLEXED", &["ECG,,1,mV"]);
    let markers = vmrk(&["Stimulus,S1,1,1,0"]);
    vec![
        sample(
            "WFDB in segments",
            &[
                ("all.hea", "all/2 1 100 4\none 2\ntwo 2\n"),
                ("one.hea", "one 1 100 2\nfirst.dat 16\n"),
                ("two.hea", "two 1 100 2\nsecond.dat 16\n"),
                ("first.dat", "aabb"),
                ("second.dat", "ccdd"),
            ],
        ),
        sample(
            "WFDB under another name",
            &[("a.txt", "a 1 100 2\nb.dat 16\n"), ("b.dat", "aabb")],
        ),
        sample(
            "BrainVision, copied under a new name",
            &[
                ("b.vhdr", &header),
                ("a.eeg", "aabb"),
                ("b.eeg", "ccdd"),
                ("a.vmrk", &markers),
                ("b.vmrk", &markers),
            ],
        ),
        sample(
            "BIDS, with a sidecar to inherit",
            &[
                ("sub-1_physio.tsv", "1\n2\n3\n"),
                ("sub-1_physio.json", r#"{"Columns": ["cardiac"]}"#),
                ("physio.json", r#"{"SamplingFrequency": 100}"#),
            ],
        ),
    ]
}

/// Whether a file's reading changes when another is changed or removed. If so, its key must too.
fn depends_on(path: &Path, other: &Path, cache: &Cache) -> bool {
    let look = || (reading(path), cache.sources(path).unwrap().key());
    let (before, bytes) = (look(), fs::read(other).unwrap());
    let is_changed = |(reading, key)| {
        let (path, other) = (path.display(), other.display());
        assert!(reading == before.0 || key != before.1, "{path}: {other}");
        reading != before.0
    };
    fs::write(other, Vec::from_iter(bytes.iter().map(|byte| byte ^ 1))).unwrap();
    let after_change = is_changed(look());
    fs::remove_file(other).unwrap();
    let after_removal = is_changed(look());
    fs::write(other, bytes).unwrap();
    assert_eq!(look(), before);
    after_change || after_removal
}

#[test]
fn a_companion_that_changes_appears_or_vanishes_changes_the_key() {
    let all = [
        samples::of_beats(),
        samples::of_waveforms(),
        samples::lab::samples(),
        awkward_samples(),
    ];
    for sample in all.iter().flatten() {
        let (folder, first) = sample.save();
        let cache = Cache::at(folder.path().join("cache"));
        let names = sample.files.iter().map(|(name, _)| name);
        let paths: Vec<PathBuf> = names.map(|name| folder.path().join(name)).collect();
        for path in &paths {
            for other in paths.iter().filter(|other| *other != path) {
                let depends = depends_on(path, other, &cache);
                assert!(depends || *path != first, "{}: {other:?}", sample.format);
            }
        }
    }
}

#[test]
fn a_signal_file_is_no_source_of_the_annotations_beside_it() {
    let files = [
        ("a.atr", "\0\0"),
        ("a.hea", "a 1 100 2\na.dat 16\n"),
        ("a.dat", "aabb"),
    ];
    let (folder, path) = sample("WFDB", &files).save();
    let sources = Cache::at(folder.path().join("cache"))
        .sources(&path)
        .unwrap();
    let is_source = |name: &str| sources.paths().any(|path| path.ends_with(name));
    assert!(is_source("a.hea") && !is_source("a.dat"));
}
