//! What is computed again, and that nothing is lost or corrupted on the way.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Instant;

use crate::workspace::{Workspace, beats, wave};

const RUN: &str = "run study.toml";

pub fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

pub fn results(folder: &Workspace, out: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    let root = folder.path(out);
    let named = files(&root).into_iter().map(|path| {
        (
            path.strip_prefix(&root).unwrap().to_owned(),
            fs::read(&path).unwrap(),
        )
    });
    named
        .filter(|(name, _)| !name.starts_with(".vagal"))
        .collect()
}

/// Runs the study, holds its results to those of a run with no cache, and returns how many recordings were recalled.
#[track_caller]
fn recalled(folder: &Workspace) -> usize {
    let summary = folder.succeed(RUN);
    folder.succeed("run study.toml --no-cache --out afresh");
    assert!(results(folder, "results") == results(folder, "afresh"));
    summary.split_once("; ").map_or(0, |(_, rest)| {
        rest.split(' ').next().unwrap().parse().unwrap()
    })
}

fn rows_of(subject: usize) -> String {
    let own = beats(200.0, |time| {
        700.0 + 10.0 * subject as f64 + 30.0 * wave(0.25, time)
    });
    own.lines().map(|rr| format!("{subject},{rr}\n")).collect()
}

#[test]
fn only_what_has_changed_is_computed() {
    let study = Workspace::example();
    assert_eq!(recalled(&study), 0);
    let all = recalled(&study);
    assert_eq!(all, files(&study.path("rr")).len());
    assert_eq!(
        recalled(study.edit("study.toml", "paired-t", "wilcoxon")),
        all
    );
    assert_eq!(recalled(study.append("rr/01_before.csv", "800\n")), all - 1);
    assert_eq!(
        recalled(study.write("events/02_before.csv", "time_s,label\n280,stand up\n")),
        all - 1
    );
    assert_eq!(
        recalled(study.edit("study.toml", "preset = \"standard\"", "hf = [0.15, 0.5]")),
        0
    );
    assert_eq!(recalled(study.edit("study.toml", "4min", "3min")), 0);
}

#[test]
fn a_subject_who_is_added_to_one_long_table_is_the_only_one_computed() {
    let study = Workspace::new();
    study.write(
        "study.toml",
        "format = 1\n[[recordings]]\nfiles = \"all.csv\"\ncolumns = { subject = \"id\" }",
    );
    study
        .write("all.csv", format!("id,rr\n{}{}", rows_of(2), rows_of(3)))
        .succeed(RUN);
    assert_eq!(
        recalled(study.edit("all.csv", "id,rr\n", &format!("id,rr\n{}", rows_of(1)))),
        2
    );
}

#[test]
fn a_damaged_cache_is_passed_over() {
    let study = Workspace::example();
    study.succeed(RUN);
    for (index, path) in files(&study.path("results/.vagal/cache"))
        .iter()
        .enumerate()
    {
        let mut bytes = fs::read(path).unwrap();
        let place = index * 37 % bytes.len();
        if index % 2 == 0 {
            bytes[place] ^= 1
        } else {
            bytes.truncate(place)
        }
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(recalled(&study), 0);
}

#[test]
fn shards_fill_the_cache_and_a_plain_run_collects_them() {
    let study = Workspace::example();
    (1..=3).for_each(|shard| drop(study.succeed(&format!("{RUN} --shard {shard}/3"))));
    assert!(results(&study, "results").is_empty());
    assert_eq!(recalled(&study), files(&study.path("rr")).len());
    study.refuse("run study.toml --shard 0/3", 2, &["from 1 to N"]);
}

#[test]
fn a_kill_at_any_moment_leaves_whole_files_and_the_next_run_finishes() {
    const KILLS: u32 = 12;
    let study = Workspace::example();
    let started = Instant::now();
    study.succeed(RUN);
    let lasts = started.elapsed();
    for kill in 0..KILLS {
        let old = results(&study, "results");
        study.edit("study.toml", "last = \"", "last = \"1s ");
        let mut child = study
            .command(RUN)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(lasts * (kill + 1) / KILLS);
        child.kill().and_then(|()| child.wait()).unwrap();
        let left = results(&study, "results");
        recalled(&study);
        let new = results(&study, "results");
        assert!(
            old.keys()
                .all(|name| [old.get(name), new.get(name)].contains(&left.get(name))),
            "kill {kill}"
        );
    }
}

#[test]
fn runs_at_once_leave_the_results_of_one_of_them() {
    let study = Workspace::example();
    study.write(
        "other.toml",
        study.read("study.toml").replace("4min", "3min"),
    );
    let start = |name: &str| {
        study
            .command(&format!("run {name}.toml"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in ["study", "other", "study", "other"].map(start) {
        assert!(child.wait().unwrap().success());
    }
    let alone = ["study", "other"].map(|name| {
        study.succeed(&format!("run {name}.toml --no-cache --out {name}"));
        results(&study, name)
    });
    assert!(alone.contains(&results(&study, "results")));
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_last_results() {
    let study = Workspace::example();
    study.succeed(RUN);
    let old = results(&study, "results");
    study.edit("study.toml", "4min", "3min");
    for blocks in [0, 1, 8, 30] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {RUN}");
        let mut limited = std::process::Command::new("sh");
        let output = limited
            .args(["-c", &script, env!("CARGO_BIN_EXE_vagal")])
            .current_dir(study.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("cannot be written")
        );
        assert!(results(&study, "results") == old);
    }
    recalled(&study);
}
