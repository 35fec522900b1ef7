//! Phases from a log with a row for each subject or visit, and phases that the heart rate marks.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::workspace::{Rows, Workspace, beats};

const TASK: &str = r#"{ name = "task", from = "{from}", to = "{to}" }"#;

/// Twenty minutes at 60 bpm for each of `files`.
fn study(files: &[&str], recordings: &str, phases: &str) -> Workspace {
    let folder = Workspace::new();
    for file in files {
        folder.write(&format!("rr/{file}.txt"), beats(1200.0, |_| 1000.0));
    }
    let pattern = if files[0].contains('_') {
        "{subject}_{visit}"
    } else {
        "{subject}"
    };
    let text = format!(
        "format = 1\n[[recordings]]\nfiles = \"rr/{pattern}.txt\"\nprotocol = \"p\"\n\
         {recordings}\n[protocols.p]\nphases = [{phases}]\n"
    );
    folder.write("study.toml", text);
    folder
}

fn epochs(folder: &Workspace) -> Rows {
    folder.succeed("run study.toml --out out");
    folder.rows("out/epochs.csv")
}

#[test]
fn each_way_to_write_a_time_gives_the_same_phase() {
    let ids = ["a", "b", "c", "d", "e", "f", "g", "h", "i"];
    let folder = study(&ids, "times = \"log.csv\"\nstart = \"{began}\"", TASK);
    let rows = [
        "a,14:00:00,240,420",
        "b,14:00:00,4:00,7:00",
        "c,14:00:00,14:04:00,14:07:00",
        "d,14:00:00,4min,420 s",
        "e,14:00:00,2:04 PM,2:07 PM",
        "f,2024-01-31 23:55:00,2024-01-31 23:59:00,2024-02-01 00:02:00",
        "g,23:55:00,23:59:00,00:02:00 am",
        "h,14:00:00,0.586111111,0.588194444",
        "i,14:00:00,02:04:00,02:07:00",
    ];
    folder.write(
        "log.csv",
        format!("id,began,from,to\n{}\n", rows.join("\n")),
    );
    let rows = epochs(&folder);
    assert_eq!(rows.numbers("start_s"), [240.0; 9]);
    assert_eq!(rows.numbers("end_s"), [420.0; 9]);
    assert!(folder.read("out/report.md").contains("12-hour clock"));
}

#[test]
fn a_time_that_fits_both_ways_is_refused_until_its_clock_is_named() {
    let folder = study(
        &["a"],
        "start = \"09:00:00\"\n[subjects]\nfile = \"log.csv\"",
        TASK,
    );
    folder.write("log.csv", "id,from,to\na,9:04,9:15\n");
    folder.refuse("check study.toml", 1, &["could be either", "elapsed"]);
    folder.edit(
        "study.toml",
        "\"{from}\"",
        "{ clock = \"{from}\", offset = \"30s\" }",
    );
    folder.edit("study.toml", "\"{to}\"", "{ elapsed = \"{to}\" }");
    let rows = epochs(&folder);
    rows.assert_near("start_s", 270.0);
    rows.assert_near("end_s", 555.0);
}

#[test]
fn a_bad_cell_costs_only_the_phases_that_depend_on_it() {
    let phases = format!(r#"{TASK}, {{ name = "rest", to = "{{end}}" }}, {{ name = "last" }}"#);
    let folder = study(&["a", "b", "c"], "times = \"log.csv\"", &phases);
    folder.write(
        "log.csv",
        "id,from,to,end\na,,200,300\nb,100,forgot,300\nc,100,200,300\n",
    );
    let rows = epochs(&folder);
    let status = |id, phase| {
        rows.with("subject", id)
            .with("phase", phase)
            .text("status")
            .to_owned()
    };
    assert_eq!(status("a", "task"), "no time in the log (from)");
    assert_eq!(status("b", "task"), "no time in the log (to)");
    assert_eq!(status("b", "rest"), "no time in the log (to)");
    assert_eq!(rows.with("status", "ok").0.len(), 6);
    let report = folder.read("out/report.md");
    assert!(report.contains("on line 2 of the log is empty") && report.contains("forgot"));

    let remarks = String::from_utf8(folder.run("check study.toml").stderr).unwrap();
    assert!(remarks.contains("a (from) and b (to)"), "{remarks}");

    // The cache must not recall the epochs of the old log.
    folder.edit("log.csv", "forgot", "250");
    epochs(&folder)
        .with("subject", "b")
        .with("phase", "rest")
        .assert_near("start_s", 250.0);
}

#[test]
fn a_row_is_matched_on_the_factors_that_the_log_has() {
    let folder = study(
        &["a_pre", "a_post", "b_pre", "b_post"],
        "times = \"log.csv\"",
        TASK,
    );
    folder.write(
        "log.csv",
        "id,Visit,from,to\na,post,20,200\n,pre,10,200\nb,pre,30,200\n",
    );
    let rows = epochs(&folder);
    let row = |id, visit| rows.with("subject", id).with("visit", visit);
    row("a", "pre").assert_near("start_s", 10.0);
    row("a", "post").assert_near("start_s", 20.0);
    assert_eq!(row("b", "post").text("start_s"), "");
    folder.append("log.csv", "b,pre,40,200\n");
    folder.refuse("check study.toml", 1, &["lines 4 and 5"]);
}

#[test]
fn a_header_of_two_rows_is_read_from_a_workbook_and_from_its_export() {
    let phases = r#"{ name = "task", from = "{Task Start}", to = "{Rest 2 End}" }"#;
    let folder = study(&["a"], "times = \"log\"\nstart = \"09:00:00\"", phases);
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let (plain, time) = (Format::new(), Format::new().set_num_format("h:mm"));
    sheet.merge_range(0, 0, 1, 0, "ID", &plain).unwrap();
    sheet.write(2, 0, "a").unwrap();
    for (column, heading) in [(1, "Rest"), (3, "Task"), (5, "Rest")] {
        sheet
            .merge_range(0, column, 0, column + 1, heading, &plain)
            .unwrap();
        sheet.write_row(1, column, ["Start", "End"]).unwrap();
    }
    for minute in 1..=6 {
        let cell = ExcelDateTime::from_hms(9, minute, 0).unwrap();
        sheet
            .write_with_format(2, minute.into(), &cell, &time)
            .unwrap();
    }
    let (parts, row) = ("Start,End,Start,End,Start,End", "a,60,120,180,240,300,360");
    for log in [
        book.save_to_buffer().unwrap(),
        format!("ID,Rest,,Task,,Rest,\n,{parts}\n{row}\n").into(),
        format!(",Rest,,Task,,Rest,\nID,{parts}\n{row}\n").into(),
        format!("ID,Rest,Rest,Task,Task,Rest,Rest\n,{parts}\n{row}\n").into(),
    ] {
        let rows = epochs(folder.write("log", log));
        rows.assert_near("start_s", 180.0);
        rows.assert_near("end_s", 360.0);
    }
}

/// From 60 bpm at 200 s to 150 at 380 s and back, by half a beat a minute each second.
fn ramp(time: f64) -> f64 {
    60_000.0 / (150.0 - 0.5 * (time - 380.0).abs()).max(60.0)
}

fn exercise_test(intervals: &str) -> Workspace {
    let phases =
        r#"{ name = "work", from = { channel = "hr", above = 90 }, to = { peak = "hr" } }"#;
    let folder = study(&["a"], "", phases);
    let more = "epochs = [{ name = \"work\", phase = \"work\", extremes = [{ max = \"hr\" }] }]\n\
                [methods.default]\ncorrection = \"none\"\n";
    folder
        .write("rr/a.txt", intervals)
        .append("study.toml", more);
    folder
}

#[test]
fn a_false_beat_moves_neither_the_crossing_nor_the_peak() {
    let intervals = beats(700.0, ramp);
    let split = intervals.replacen(
        &"1000.000\n".repeat(50),
        &("1000\n".repeat(49) + "350\n650\n"),
        1,
    );
    let rows = epochs(&exercise_test(&split));
    // A beat is stamped at its end, up to 0.7 s after the rate that it was given.
    for (column, expected) in [("start_s", 260.0), ("end_s", 380.0), ("hr_max", 150.0)] {
        let value = rows.numbers(column)[0];
        assert!((value - expected).abs() < 1.5, "{column}: {value}");
    }
}

#[test]
fn a_crossing_in_a_gap_gives_no_phase() {
    let with_gap = |time: f64| {
        if (240.0..280.0).contains(&time) {
            40_000.0
        } else {
            ramp(time)
        }
    };
    let rows = epochs(&exercise_test(&beats(700.0, with_gap)));
    assert_eq!(rows.text("status"), "its phase starts or ends in a gap");
}
