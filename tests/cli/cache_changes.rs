//! An unchanged file is not read again, and no change is missed.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::cache::{files, results};
use crate::workspace::{Workspace, beats, wave};

/// Longer than the cache takes to trust a file's times.
const SETTLING: Duration = Duration::from_millis(3100);
const RATE_HZ: usize = 250;

const PLAIN: &str = "format = 1\n[[recordings]]\nfiles = \"rr/{subject}.txt\"\n";

const WITH_NOTES: &str = r#"
format = 1
subjects = { file = "subjects.csv" }
rename.phase = { rest = "sit", never = "unused" }
rename.subject = { a = "A" }

[[recordings]]
files = "rr/{subject}.txt"
factors = { visit = "task" }
events = "events/{subject}*.csv"
times = "times.csv"
protocol = "task"

[[recordings]]
files = "rr/{subject}.txt"
factors = { visit = "day" }
start = "{began}"
protocol = "day"

[protocols.task]
phases = [{ name = "task", from = { event = "go" }, to = "{stopped}" }]

[protocols.day]
diary = { file = "diary.csv", clock = "wall", columns = { subject = "id" } }
epochs = [{ name = "entry", phase = "*" }]
"#;

/// Runs the study, and holds its files and its messages to those of a run with no cache. Returns
/// its epochs and its report.
#[track_caller]
fn run(folder: &Workspace) -> String {
    let cached = folder.run("run study.toml --keep-going");
    let afresh = folder.run("run study.toml --keep-going --no-cache --jobs 1 --out afresh");
    let messages = String::from_utf8_lossy(&cached.stderr);
    assert!(cached.status.success(), "{messages}");
    assert_eq!(messages, String::from_utf8_lossy(&afresh.stderr));
    assert!(results(folder, "results") == results(folder, "afresh"));
    folder.read("results/epochs.csv") + &folder.read("results/report.md")
}

/// Each change must alter the results, and as it does with no cache.
fn assert_seen(folder: &Workspace, changes: &[&dyn Fn(&Workspace) -> &Workspace]) {
    let mut before = run(folder);
    assert!(run(folder) == before);
    for (index, change) in changes.iter().enumerate() {
        let after = run(change(folder));
        assert!(after != before, "change {index} alters nothing");
        before = after;
    }
}

fn remove<'a>(folder: &'a Workspace, name: &str) -> &'a Workspace {
    fs::remove_file(folder.path(name)).unwrap();
    folder
}

fn settled(folder: &Workspace) -> &Workspace {
    std::thread::sleep(SETTLING);
    folder
}

/// Writes over a file in place, and leaves its size and its time of modification as they were.
fn disguise<'a>(folder: &'a Workspace, name: &str, content: &str) -> &'a Workspace {
    let before = folder.path(name).metadata().unwrap();
    assert_eq!(before.len(), content.len() as u64);
    folder.write(name, content);
    let file = File::options().write(true).open(folder.path(name)).unwrap();
    file.set_modified(before.modified().unwrap()).unwrap();
    folder
}

/// Texts of one length, for intervals of three digits.
fn intervals(ms: usize) -> String {
    format!("{ms}\n{}\n", ms + 20).repeat(200)
}

/// A simulated ECG in µV, with an R wave every so many samples.
fn ecg(period: usize, seconds: usize) -> impl Iterator<Item = i16> {
    (0..seconds * RATE_HZ).map(move |sample| {
        let from_peak = (sample % period) as f64 - 50.0;
        let noise = 5.0 * wave(0.137, sample as f64);
        (1000.0 * (-from_peak.powi(2) / 12.0).exp() + noise) as i16
    })
}

fn binary_ecg(period: usize, seconds: usize) -> Vec<u8> {
    ecg(period, seconds).flat_map(i16::to_le_bytes).collect()
}

fn with_ecg(samples: &[u8]) -> Workspace {
    let folder = Workspace::new();
    folder
        .write("study.toml", PLAIN.replace("txt", "hea"))
        .write("rr/a.hea", "a 1 250\na.dat 16\n")
        .write("rr/a.dat", samples);
    folder
}

#[test]
fn an_edit_that_keeps_the_size_and_the_time_is_seen() {
    let folder = Workspace::new();
    folder.write("study.toml", PLAIN);
    folder.write("rr/a.txt", intervals(800));
    assert_seen(
        settled(&folder),
        &[
            &|folder| settled(disguise(folder, "rr/a.txt", &intervals(700))),
            &|folder| disguise(folder, "rr/a.txt", &intervals(600)),
            &|folder| disguise(folder, "rr/a.txt", &intervals(900)),
        ],
    );
    folder
        .rows("results/epochs.csv")
        .assert_near("mean_rr", 910.0);
}

#[cfg(unix)]
#[test]
fn a_link_that_is_turned_to_another_file_is_seen() {
    fn link<'a>(folder: &'a Workspace, target: &str) -> &'a Workspace {
        let link = remove(folder, "rr/a.txt").path("rr/a.txt");
        std::os::unix::fs::symlink(folder.path(target), link).unwrap();
        folder
    }
    let folder = Workspace::new();
    folder.write("study.toml", PLAIN).write("rr/a.txt", "");
    folder.write("one", intervals(800));
    let time = folder.path("one").metadata().unwrap().modified().unwrap();
    folder.write("two", intervals(700));
    let two = File::options().write(true).open(folder.path("two"));
    two.unwrap().set_modified(time).unwrap();
    assert_seen(
        link(settled(&folder), "one"),
        &[&|folder| link(folder, "two")],
    );
}

#[test]
fn any_one_damaged_entry_is_computed_again() {
    let folder = with_ecg(&binary_ecg(200, 60));
    let expected = run(settled(&folder));
    let entries = files(&folder.path("results/.vagal/cache"));
    assert!(entries.len() > 1);
    for entry in entries {
        let mut bytes = fs::read(&entry).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        fs::write(entry, bytes).unwrap();
        assert!(run(&folder) == expected);
    }
}

#[test]
fn the_beats_of_a_recalled_waveform_are_not_pruned() {
    let folder = with_ecg(&binary_ecg(200, 60));
    run(&folder);
    let entries = files(&folder.path("results/.vagal/cache"));
    for entry in &entries {
        let file = File::options().write(true).open(entry).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    run(&folder);
    assert!(entries.iter().all(|entry| entry.exists()));
    run(folder.write("rr/a.dat", binary_ecg(190, 60)));
    assert!(!entries.iter().all(|entry| entry.exists()));
}

fn with_notes() -> Workspace {
    let folder = Workspace::new();
    let diary = "id,start,end,activity\nA,9:01,9:03,sit\nb,9:01,9:04,walk\nb,soon,,walk\n";
    folder
        .write("study.toml", WITH_NOTES)
        .write("subjects.csv", "id,began\na,9:00\nb,9:00\n")
        .write("times.csv", "id,stopped\na,200\nb,210\n")
        .write("diary.csv", diary);
    for (subject, ms) in [("a", 800), ("b", 900)] {
        folder.write(&format!("rr/{subject}.txt"), intervals(ms));
        folder.write(&format!("events/{subject}.csv"), "time_s,label\n20,go\n");
    }
    folder
}

#[test]
fn a_change_to_events_a_diary_a_log_or_the_subjects_is_seen() {
    assert_seen(
        &with_notes(),
        &[
            &|folder| folder.edit("events/a.csv", "20", "30"),
            &|folder| folder.write("events/a2.csv", "time_s,label\n40,go\n"),
            &|folder| remove(folder, "events/a.csv"),
            &|folder| folder.edit("diary.csv", "9:03", "9:04"),
            &|folder| folder.edit("times.csv", "210", "220"),
            &|folder| folder.edit("subjects.csv", "b,9:00", "b,9:01"),
            &|folder| folder.edit("subjects.csv", "b,9:01\n", ""),
        ],
    );
}

#[test]
fn a_change_to_the_study_or_its_edits_is_seen() {
    let folder = with_notes();
    let read = vagal_pipeline::read(&folder.path("rr/a.txt"), &Default::default());
    let edits = format!(
        "format = 1\n[[recordings]]\nfile = \"rr/a.txt\"\nsha256 = \"{}\"\n\
         edits = [{{ exclude = 100, to = 102 }}]\n",
        read.unwrap()[0].sha256()
    );
    let exception = "[[exceptions]]\nsubject = \"b\"\nphase = \"task\"\nfrom = \"50s\"\n\
                     where = { visit = \"task\" }\nreason = \"Late\"\n";
    assert_seen(
        &folder,
        &[
            &|folder| folder.write("study.edits.toml", &edits),
            &|folder| folder.edit("study.edits.toml", "102", "104"),
            &|folder| folder.append("study.toml", exception),
            &|folder| folder.edit("study.toml", exception, ""),
            &|folder| folder.edit("study.toml", "{ rest =", "{ seated ="),
            &|folder| folder.edit("study.toml", "\"*\" }", "\"*\", first = \"1min\" }"),
            &|folder| folder.append("study.toml", "[methods.default]\nhf = [0.15, 0.5]\n"),
            &|folder| remove(folder, "study.edits.toml"),
            &|folder| folder.edit("study.toml", "start =", "unit = \"1/1024s\"\nstart ="),
        ],
    );
}

#[test]
fn a_change_to_the_companions_of_a_waveform_is_seen() {
    let study = r#"format = 1
recordings = [
  { files = "{subject}.hea" },
  { files = "{subject}.vhdr" },
  { files = "bids/sub-{subject}_physio.tsv" },
]"#;
    let header = "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n\
                  DataFile=b.eeg\nMarkerFile=b.vmrk\nDataFormat=BINARY\n\
                  DataOrientation=MULTIPLEXED\nNumberOfChannels=1\nSamplingInterval=4000\n\
                  [Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\nCh1=ECG,,1,uV\n";
    let markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n";
    let samples = ecg(220, 60).map(|sample| format!("{sample}\n"));
    let sidecar = r#"{"SamplingFrequency": 250, "Columns": ["ecg"]}"#;
    let folder = Workspace::new();
    folder
        .write("study.toml", study)
        .write("a.hea", "a 1 250\nsignal.dat 16\n")
        .write("signal.dat", binary_ecg(200, 60))
        .write("b.vhdr", header)
        .write("b.eeg", binary_ecg(210, 60))
        .write("bids/sub-c_physio.tsv", String::from_iter(samples))
        .write("physio.json", sidecar);
    assert_seen(
        &folder,
        &[
            &|folder| folder.write("signal.dat", binary_ecg(190, 60)),
            &|folder| folder.write("b.vmrk", markers),
            &|folder| remove(folder, "b.vmrk"),
            &|folder| folder.write("bids/sub-c_physio.json", sidecar.replace("250", "200")),
            &|folder| remove(folder, "physio.json").edit("bids/sub-c_physio.json", "200", "240"),
        ],
    );
    assert_eq!(folder.rows("results/epochs.csv").0.len(), 3);

    // A cluster's jobs may spell the folder otherwise than the user did.
    let whole_path = folder.path("study.toml");
    let mut command = folder.command("run --out afresh");
    assert!(command.arg(whole_path).output().unwrap().status.success());
    assert!(results(&folder, "results") == results(&folder, "afresh"));
}

#[test]
fn a_diary_that_changes_during_a_run_leaves_nothing_stale() {
    let folder = with_notes();
    let (diary, before) = (folder.path("diary.csv"), folder.read("diary.csv"));
    let after = before.replace("9:04", "9:03");
    // By then the first of the two recordings that share the diary has read it.
    let change = move |progress: vagal::Progress| {
        if matches!(progress, vagal::Progress::Files { done: 3, .. }) {
            fs::write(&diary, &after).unwrap();
        }
    };
    let options = vagal::Options::default().cache_in(folder.path("results"));
    let study = vagal::Study::open(folder.path("study.toml")).unwrap();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let options = options.on_progress(change);
    one_thread
        .unwrap()
        .install(|| drop(study.run(&options).unwrap()));
    assert!(run(&folder) != run(folder.write("diary.csv", before)));
}

/// How many times over a command reads so many bytes, by the kernel's count.
#[cfg(target_os = "linux")]
fn readings(folder: &Workspace, arguments: &str, bytes: usize) -> usize {
    let script = format!("\"$0\" {arguments} >&2 && cat /proc/$$/io");
    let output = std::process::Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_vagal")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{messages}");
    let counts = String::from_utf8(output.stdout).unwrap();
    let read: usize = counts.split_whitespace().nth(1).unwrap().parse().unwrap();
    read / bytes
}

#[cfg(target_os = "linux")]
#[test]
fn a_waveform_is_hashed_once_and_then_not_read_at_all() {
    let samples = binary_ecg(200, 3600);
    let folder = with_ecg(&samples);
    let readings = |arguments| readings(&folder, arguments, samples.len());
    settled(&folder);
    // Without a cache, the manifest alone needs the hash.
    let uncached = readings("run study.toml --no-cache");
    assert_eq!(readings("run study.toml"), uncached);
    assert_eq!(readings("run study.toml"), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn all_variants_share_one_reading_of_the_files() {
    let study = r#"format = 1
recordings = [{ files = "{subject}_{task}.txt" }]
analyses = [{ name = "tasks", test = "paired-t", measures = "hf", within = "task" }]
[sensitivity]
correction = ["none", "moving-sd"]
hf = [[0.15, 0.4], [0.2, 0.5], [0.15, 0.5]]
"#;
    let folder = Workspace::new();
    let mut bytes = 0;
    for (index, name) in ["a_1", "a_2", "b_1", "b_2", "c_1", "c_2"]
        .iter()
        .enumerate()
    {
        let swing_ms = 20.0 + (index * index) as f64;
        let text = beats(300.0, |time| 800.0 + swing_ms * wave(0.25, time));
        // The spaces make the recordings far larger than all else that a run reads.
        let text = text.replace('\n', &format!("{:4000}\n", ""));
        bytes += text.len();
        folder.write(&format!("{name}.txt"), text);
    }
    settled(folder.write("study.toml", study));
    // To hash them, for the study itself, and for its variants.
    assert_eq!(readings(&folder, "run study.toml", bytes), 3);
    assert_eq!(readings(&folder, "run study.toml", bytes), 0);
    let uncached = "run study.toml --no-cache --out afresh";
    assert_eq!(readings(&folder, uncached, bytes), 3);
    for shard in 1..=2 {
        folder.succeed(&format!("run study.toml --out shards --shard {shard}/2"));
    }
    assert_eq!(readings(&folder, "run study.toml --out shards", bytes), 0);
    for other in ["afresh", "shards"] {
        assert!(results(&folder, "results") == results(&folder, other));
    }
}
