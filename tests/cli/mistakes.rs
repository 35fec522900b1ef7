//! Mistakes in the study file, and bad recordings.

use crate::workspace::Workspace;

#[test]
fn all_mistakes_are_shown_at_once_each_at_its_line() {
    let study = Workspace::example();
    study
        .edit(
            "study.toml",
            "preset = \"standard\"",
            "corection = \"none\"",
        )
        .edit("study.toml", "\"rmssd\"", "\"rmsd\"")
        .edit(
            "study.toml",
            "{ visit = \"before\" }",
            "{ visit = \"befor\" }",
        );
    let line = study
        .read("study.toml")
        .lines()
        .position(|line| line.starts_with("corection"))
        .unwrap()
        + 1;
    for command in ["check", "run"] {
        study.refuse(
            &format!("{command} study.toml"),
            1,
            &[
                &format!("study.toml:{line}:1"),
                "did you mean `correction`?",
                "did you mean `rmssd`?",
                "did you mean `before`?",
            ],
        );
    }
    assert!(!study.path("results").exists());
}

#[test]
fn a_setting_that_would_do_nothing_is_an_error() {
    for (old, new, cause) in [
        (
            "preset = \"standard\"",
            "correction = \"none\"\nmax_corrected_pct = 5",
            "has no effect",
        ),
        (
            "preset = \"standard\"",
            "hf = [0.15, 3]",
            "half the resampling rate",
        ),
        (
            "[methods.default]",
            "[methods.mine]",
            "no epoch uses this method",
        ),
        (
            "protocol = \"orthostatic\"",
            "",
            "no recording uses this protocol",
        ),
        (
            "test = \"paired-t\"",
            "test = \"paired-t\"\npredictor = \"age\"",
            "does not use `predictor`",
        ),
        ("where = { visit = \"before\" }", "", "`aggregate`"),
        ("last = \"4min\"", "last = 240", "with its unit"),
        ("format = 1", "format = 2", "newer vagal"),
    ] {
        Workspace::example()
            .edit("study.toml", old, new)
            .refuse("check study.toml", 1, &[cause]);
    }
}

#[test]
fn every_failing_recording_is_named_and_the_last_results_stay() {
    let study = Workspace::example();
    study.succeed("run study.toml");
    let before = study.read("results/epochs.csv");
    study
        .write("rr/02_after.csv", "72\n74\n71\n")
        .edit("events/03_before.csv", "Stand up", "Rose")
        .write("rr/99_before.csv", study.read("rr/01_before.csv"));
    study.append(
        "study.toml",
        "\n[[recordings]]\nfiles = \"more/{subject}.txt\"\n",
    );
    let causes = [
        "02_after.csv: values such as 72 are heart rate",
        "the event `stand up` never occurs",
        "`99` is not in the subject table",
        "no file matches",
    ];
    study.refuse("run study.toml", 1, &causes);
    assert_eq!(study.read("results/epochs.csv"), before);
    assert!(
        String::from_utf8_lossy(&study.run("check study.toml").stdout)
            .contains("02       yes     FAILED")
    );

    study.succeed("run study.toml --keep-going");
    let report = study.read("results/report.md");
    assert!(
        [
            "incomplete",
            "02_after.csv",
            "03_before.csv",
            "99_before.csv",
            "Subject 02: no value for visit “after”"
        ]
        .iter()
        .all(|phrase| report.contains(phrase)),
        "{report}"
    );
}

#[test]
fn a_file_name_that_reads_two_ways_is_settled_by_the_levels() {
    let study = Workspace::new();
    study
        .write(
            "study.toml",
            "format = 1\n[[recordings]]\nfiles = \"{subject}_{task}.txt\"\n",
        )
        .write("._s_1_rest.txt", "\0\0")
        .write("s_1_rest.TXT", "800\n810\n790\n");
    study.refuse("run study.toml", 1, &["two ways", "[factors]"]);
    study
        .append("study.toml", "[factors]\ntask = [\"rest\"]\n")
        .succeed("run study.toml");
    assert_eq!(study.rows("results/epochs.csv").text("subject"), "s_1");
}

#[test]
fn a_wrong_call_exits_with_2_and_bad_input_with_1() {
    let folder = Workspace::new();
    folder.write("rr.txt", "800\n810\n790\n");
    folder.refuse("hrv rr.txt --spectrum fourier", 2, &["welch"]);
    folder.refuse("hrv rr.txt --window soon", 2, &["--window"]);
    folder.refuse("hrv absent.txt", 1, &["absent.txt", "no such file"]);
    folder
        .table("hrv rr.txt --window 64s --hf 0.15,0.5 --correction none")
        .assert_near("rmssd", 250.0_f64.sqrt());
}
