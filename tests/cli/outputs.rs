//! What a run writes.

use std::fs;

use crate::workspace::Workspace;

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let study = Workspace::example();
    study.succeed("run study.toml --jobs 1 --out one");
    study.succeed("run study.toml --jobs 5 --out five");
    // The manifest holds a hash of every other file.
    assert_eq!(
        study.read("one/manifest.json"),
        study.read("five/manifest.json")
    );
    assert!(study.read("one/manifest.json").contains("epochs.parquet"));
}

#[test]
fn a_run_removes_only_what_a_run_wrote() {
    let study = Workspace::example();
    study.write("results/report.md", "my notes").refuse(
        "run study.toml",
        1,
        &["report.md is in the way"],
    );
    fs::rename(
        study.path("results/report.md"),
        study.path("results/notes.md"),
    )
    .unwrap();
    study.succeed("run study.toml");
    study
        .edit("study.toml", "name = \"posture\"", "name = \"upright\"")
        .succeed("run study.toml");
    assert_eq!(study.read("results/notes.md"), "my notes");
    assert!(
        study.path("results/figures/upright.svg").exists()
            && !study.path("results/figures/posture.svg").exists()
            && !study.path("results/figures/posture.png").exists()
    );
    study.refuse("init .", 1, &["study.toml exists"]);
}

#[test]
fn simulated_data_say_so_in_every_output() {
    let study = Workspace::example();
    study.succeed("run study.toml");
    for name in [
        "report.md",
        "report.html",
        "epochs.csv",
        "statistics.csv",
        "wide.csv",
        "figures/posture.svg",
    ] {
        assert!(
            study
                .read(&format!("results/{name}"))
                .to_lowercase()
                .contains("simulated"),
            "{name}"
        );
    }
}

#[test]
fn labels_stay_text() {
    let study = Workspace::example();
    study
        .edit("subjects.csv", "trained", "=1+1")
        .edit("subjects.csv", "control", "<b>|x")
        .edit(
            "study.toml",
            "[\"control\", \"trained\"]",
            "[\"<b>|x\", \"=1+1\"]",
        );
    study.succeed("run study.toml");
    assert_eq!(
        study
            .rows("results/wide.csv")
            .with("subject", "01")
            .text("group"),
        "'=1+1"
    );
    assert!(study.read("results/report.md").contains("&lt;b&gt;\\|x"));
    for name in ["report.md", "report.html", "figures/training.svg"] {
        assert!(
            !study.read(&format!("results/{name}")).contains("<b>"),
            "{name}"
        );
    }
}

#[test]
fn the_wide_table_has_each_epochs_value() {
    let study = Workspace::example();
    study.succeed("run study.toml");
    let epoch = study
        .rows("results/epochs.csv")
        .with("subject", "05")
        .with("visit", "after")
        .with("phase", "standing");
    assert_eq!(
        study
            .rows("results/wide.csv")
            .with("subject", "05")
            .text("rmssd_after_standing"),
        epoch.text("rmssd")
    );
}

#[test]
fn tables_are_laid_out_as_a_journal_would() {
    let study = Workspace::new();
    let rows = [
        [1.2, 1.6, 4.4],
        [1.5, 1.5, 5.2],
        [1.1, 1.9, 3.1],
        [1.6, 1.8, 6.0],
        [1.3, 1.2, 4.6],
    ];
    let lines: String = (1..)
        .zip(rows)
        .map(|(id, [rest, low, high])| {
            format!("{id},rest,{rest}\n{id},low,{low}\n{id},high,{high}\n")
        })
        .collect();
    study.write("lactate.csv", format!("id,load,lactate\n{lines}6,rest,1.4\n")).write(
        "study.toml",
        r#"format = 1
        factors.load = ["rest", "low", "high"]
        labels.lactate = { label = "Lactate", unit = "mmol/L" }
        measurements.blood = { file = "lactate.csv", factors = "load" }
        analyses = [{ name = "load", test = "anova", measures = "lactate", within = "load", adjust = "holm" }]"#,
    );
    study.succeed("run study.toml");
    insta::assert_snapshot!(
        study
            .read("results/report.md")
            .split("**Software")
            .next()
            .unwrap()
    );
}
