//! The server of `vagal open`. The page itself is tested in a browser.

use std::fs;
use std::time::Duration;

use serde_json::{Value, json};

use crate::review::Served;
use crate::workspace::Workspace;

const STUDY: &str = r#"# Typed by hand.
format = 1
title = "Rest" # a working title

[methods.default]
correction = "none"
min_beats = 4 # the page has no field for this

[[recordings]]
files = "rr/{subject}.txt"
protocol = "main"

[protocols.main]
phases = [
  # Lying down.
  { name = "one", duration = "8s" }, # quiet
  { name = "two" },
]
"#;
const POLL: Duration = Duration::from_millis(50);

/// `vagal open` on the folder `lab`, with room beside it for what must stay out of reach.
struct Page {
    served: Served,
    folder: Workspace,
}

impl Page {
    fn on(folder: Workspace) -> Self {
        let served = Served::start(&folder, "open lab --no-browser");
        Self { served, folder }
    }

    /// With two recordings of 16 s, in which successive intervals differ by 20 and by 40 ms.
    fn with_study(study: impl AsRef<[u8]>) -> Self {
        let folder = Workspace::new();
        folder
            .write("lab/study.toml", study)
            .write("lab/rr/a.txt", "790\n810\n".repeat(10))
            .write("lab/rr/b.txt", "780\n820\n".repeat(10));
        Self::on(folder)
    }

    #[track_caller]
    fn get(&self, path: &str) -> Value {
        let answer = self.served.ask(&format!("GET /api/{path}"), "", 200);
        serde_json::from_str(&answer).unwrap()
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        let line = format!("POST /api/{path}");
        serde_json::from_str(&self.served.ask(&line, &body.to_string(), 200)).unwrap()
    }

    fn request_for(&self, changes: Value) -> Value {
        json!({ "revision": self.get("study")["revision"], "changes": changes })
    }

    #[track_caller]
    fn change(&self, changes: Value) {
        let answer = self.post("change", self.request_for(changes));
        assert_eq!(answer["saved"], true);
    }

    fn run(&self, keep_going: bool) -> Value {
        let mut run = self.post("run", json!({ "keepGoing": keep_going }));
        while run["state"] == "running" {
            std::thread::sleep(POLL);
            run = self.get("run");
        }
        run
    }

    fn study(&self) -> String {
        self.folder.read("lab/study.toml")
    }

    fn assert_rmssd(&self, subject: &str, expected: f64) {
        let epochs = self.folder.rows("lab/results/epochs.csv");
        let epoch = epochs.with("subject", subject).with("phase", "one");
        epoch.assert_near("rmssd", expected);
    }

    #[track_caller]
    fn assert_kept_inside(&self) {
        for answer in [self.get("check"), self.run(false)] {
            let problems = answer["problems"].to_string();
            assert!(problems.contains("leads outside this folder"), "{answer}");
            assert!(!answer.to_string().contains("private"), "{answer}");
        }
    }
}

#[test]
fn vagal_alone_points_to_the_page() {
    let folder = Workspace::new();
    folder.refuse("", 2, &["vagal open my-folder"]);
    folder.refuse("open absent", 1, &["absent", "there is no such folder"]);
}

#[test]
fn a_port_that_is_taken_is_refused() {
    let page = Page::with_study(STUDY);
    let port = page.served.host.split_once(':').unwrap().1;
    let command = format!("open lab --port {port}");
    page.folder.refuse(&command, 1, &["another `--port`"]);
}

#[test]
fn only_the_pages_own_requests_are_answered() {
    let page = Page::with_study(STUDY);
    let Served { host, token, .. } = &page.served;
    let change = page.request_for(json!([{ "set": ["title"], "value": "x" }]));
    for headers in [
        format!("Host: {host}"),
        format!("Host: {host}\r\nX-Token: {}", &token[1..]),
        format!("Host: other.example\r\nX-Token: {token}"),
        format!("Host: {host}\r\nOrigin: http://other.example\r\nX-Token: {token}"),
    ] {
        for line in [
            "GET /api/study",
            "GET /api/check",
            "GET /api/recordings",
            "POST /api/change",
            "POST /api/run",
        ] {
            let answer = page.served.send(line, &headers, &change.to_string());
            assert!(answer.starts_with("HTTP/1.1 403"), "{headers}: {answer}");
        }
    }
    assert_eq!(page.study(), STUDY);
    let home = page.served.send("GET /", &format!("Host: {host}"), "");
    assert!(home.contains("frame-ancestors 'none'") && !home.contains(token.as_str()));
}

#[test]
fn a_folder_without_a_study_gets_the_draft_once() {
    let folder = Workspace::new();
    folder.succeed("init lab");
    fs::remove_file(folder.path("lab/study.toml")).unwrap();
    let draft = folder.succeed("draft lab");
    let page = Page::on(folder);
    assert_eq!(page.get("study")["exists"], false);
    page.post("draft", json!({}));
    let study = page.study();
    let (opening, rest) = study.split_once("format = 1").unwrap();
    assert_eq!(rest, draft.split_once("format = 1").unwrap().1);
    assert!(
        opening.starts_with("# Drafted by `vagal open`."),
        "{opening}"
    );

    let check = page.get("check");
    assert_eq!(check["simulated"], true);
    assert_eq!(
        check["grid"]["header"],
        json!(["subject", "before", "after"])
    );
    assert_eq!(check["grid"]["rows"].as_array().unwrap().len(), 14);

    page.folder.write("lab/study.toml", STUDY);
    page.post("draft", json!({}));
    assert_eq!(page.study(), STUDY);
}

#[test]
fn a_draft_asks_for_the_sampling_rate() {
    let folder = Workspace::new();
    let samples = (1..400).map(|beat| format!("{}\n", 200 * beat + beat % 3));
    let samples: String = samples.collect();
    folder
        .write("lab/a.txt", &samples)
        .write("lab/b.txt", &samples);
    let page = Page::on(folder);
    let answer = page.post("draft", json!({ "values": "beat-samples" }));
    assert_eq!(answer["asks"]["key"], "rate_hz");
    assert!(!page.folder.path("lab/study.toml").exists());
    page.post("draft", json!({ "values": "beat-samples", "rate_hz": 250 }));
    assert!(page.study().contains("rate_hz = 250"));
}

#[test]
fn a_change_keeps_comments_other_keys_line_ends_and_encoding() {
    let typed = STUDY.replace("format = 1", "format = 1\nnot_a_key = 'é'");
    let expected = typed
        .replace("\"Rest\"", "\"Läpp\"")
        .replace("\"8s\"", "\"9s\"")
        .replace("for this\n", "for this\nhf = [0.15, 0.5]\n")
        .replace("\"two\" },\n", "\"two\" },\n  { name = \"three\" },\n");
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| {
            let marked = format!("\u{feff}{text}");
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        },
    ];
    for encode in encodings {
        let page = Page::with_study(encode(&typed));
        page.change(json!([
            { "set": ["title"], "value": "Läpp" },
            { "set": ["methods", "default", "hf"], "value": [0.15, 0.5] },
            { "set": ["protocols", "main", "phases", 0, "duration"], "value": "9s" },
            { "append": ["protocols", "main", "phases"], "value": { "name": "three" } },
        ]));
        assert_eq!(page.get("study")["text"], expected);
        let saved = fs::read(page.folder.path("lab/study.toml")).unwrap();
        assert_eq!(saved, encode(&expected));
        assert_eq!(fs::read_dir(page.folder.path("lab")).unwrap().count(), 2);
    }
}

#[test]
fn what_is_removed_leaves_its_comments() {
    let page = Page::with_study(STUDY);
    page.change(json!([
        { "remove": ["protocols", "main", "phases", 0] },
        { "remove": ["title"] },
        { "remove": ["methods"] },
    ]));
    let study = page.study();
    for comment in STUDY.lines().filter_map(|line| line.split_once('#')) {
        assert!(study.contains(&format!("#{}", comment.1)), "{study}");
    }
    let expected = json!({
        "format": 1,
        "recordings": [{ "files": "rr/{subject}.txt", "protocol": "main" }],
        "protocols": { "main": { "phases": [{ "name": "two" }] } },
    });
    assert_eq!(page.get("study")["document"], expected);
}

#[test]
fn tables_may_be_dotted_inline_or_under_headers() {
    for method in [
        "methods.default.min_beats = 4",
        "methods = { default = { min_beats = 4 } }",
        "[methods]\ndefault.min_beats = 4",
        "[methods.default]\nmin_beats = 4",
    ] {
        let page = Page::with_study(format!("format = 1\n{method}"));
        page.change(json!([
            { "set": ["methods", "default", "preset"], "value": "kubios" },
            { "set": ["title"], "value": "a \"b\"\nc" },
            { "append": ["analyses"], "value": { "name": "x", "where": { "a b": "c" } } },
        ]));
        let saved: toml::Value = toml::from_str(&page.study()).unwrap();
        let expected = json!({
            "format": 1,
            "title": "a \"b\"\nc",
            "methods": { "default": { "min_beats": 4, "preset": "kubios" } },
            "analyses": [{ "name": "x", "where": { "a b": "c" } }],
        });
        assert_eq!(json!(saved), expected);
    }
}

#[test]
fn a_file_that_changed_on_disk_is_not_overwritten() {
    let page = Page::with_study(STUDY);
    let request = page.request_for(json!([{ "set": ["title"], "value": "From the page" }]));
    page.folder.edit("lab/study.toml", "Rest", "Best");
    let typed = page.study();
    let answer = page.post("change", request.clone());
    assert_eq!(answer["saved"], false);
    assert_eq!(answer["study"]["text"], typed);
    assert_eq!(page.study(), typed);

    fs::remove_file(page.folder.path("lab/study.toml")).unwrap();
    assert_eq!(page.post("change", request)["saved"], false);
    assert!(!page.folder.path("lab/study.toml").exists());
}

#[test]
fn changes_are_saved_all_or_not_at_all() {
    let page = Page::with_study(STUDY);
    for misfit in [
        json!({ "set": [], "value": 1 }),
        json!({ "set": ["recordings", 7, "files"], "value": "x" }),
        json!({ "set": ["format", "below"], "value": 1 }),
        json!({ "unknown": 1 }),
    ] {
        let request = page.request_for(json!([{ "set": ["title"], "value": "x" }, misfit]));
        page.served
            .ask("POST /api/change", &request.to_string(), 409);
        assert_eq!(page.study(), STUDY);
    }
    page.folder.append("lab/study.toml", "[unfinished");
    assert_eq!(page.get("study")["problems"][0]["line"], 19);
    let request = page.request_for(json!([{ "set": ["title"], "value": "x" }]));
    let refusal = page
        .served
        .ask("POST /api/change", &request.to_string(), 409);
    assert!(refusal.contains("text editor"), "{refusal}");
}

#[test]
fn a_problem_has_the_path_of_its_key() {
    for (path, value) in [
        (json!(["methods", "default", "max_gap_pct"]), json!(150)),
        (
            json!(["protocols", "main", "phases", 0, "duration"]),
            json!("soon"),
        ),
        (
            json!(["recordings", 0, "files"]),
            json!("absent/{subject}.txt"),
        ),
    ] {
        let page = Page::with_study(STUDY);
        page.change(json!([{ "set": path, "value": value }]));
        assert_eq!(page.get("check")["problems"][0]["path"], path);
    }
}

#[test]
fn a_recording_is_drawn_even_where_a_phase_is_not_found() {
    let page = Page::with_study(STUDY.replace("\"two\"", "\"two\", to = { event = \"sit\" }"));
    let check = page.get("check");
    let phase = json!(["protocols", "main", "phases", 1]);
    assert_eq!(check["problems"][0]["path"], phase);
    let found = json!([{ "name": "one", "from": 0.0, "to": 8.0 }]);
    assert_eq!(check["recordings"][1]["phases"], found);
    assert_eq!(
        page.get("tachogram?id=1")["rr"],
        json!([780.0, 820.0].repeat(10))
    );
    page.served.ask("GET /api/tachogram?id=2", "", 409);
}

#[test]
fn a_run_serves_its_own_files_and_no_others() {
    let page = Page::with_study(STUDY);
    assert_eq!(page.get("run")["report"], Value::Null);
    let run = page.run(false);
    assert_eq!((&run["state"], &run["done"]), (&json!("done"), &json!(2)));
    page.assert_rmssd("a", 20.0);
    page.assert_rmssd("b", 40.0);

    let report = run["report"].as_str().unwrap();
    let served = page.served.ask(&format!("GET {report}"), "", 200);
    assert_eq!(served, page.folder.read("lab/results/report.html"));
    assert!(run["files"].to_string().contains("results.xlsx"));
    for file in run["files"].as_array().unwrap() {
        let url = file["url"].as_str().unwrap();
        page.served.ask(&format!("GET {url}"), "", 200);
    }
    page.folder.write("lab/results/notes.txt", "mine");
    for path in [
        report.replace("report.html", "notes.txt"),
        report.replace("report.html", "../study.toml"),
        "/results/report.html".into(),
        "/open/../mod.rs".into(),
    ] {
        page.served.ask(&format!("GET {path}"), "", 404);
    }
    let reopened = Page::on(page.folder).get("run");
    assert!(reopened["state"] == "idle" && reopened["report"].is_string());
}

#[test]
fn a_run_can_go_on_without_a_recording_that_fails() {
    let page = Page::with_study(STUDY);
    page.folder.write("lab/rr/c.txt", "");
    let run = page.run(false);
    assert!(run["state"] == "failed" && run["couldKeepGoing"] == true);
    assert!(run["problems"].to_string().contains("c.txt"), "{run}");
    assert_eq!(page.run(true)["state"], "done");
    page.assert_rmssd("b", 40.0);
}

#[test]
fn an_edit_goes_to_the_recording_that_the_page_shows() {
    let page = Page::with_study(STUDY);
    page.served.ask("GET /api/recordings", "", 200);
    page.change(json!([{ "set": ["title"], "value": "Another" }]));
    let edit = r#"{"remove": 1.6}"#;
    page.served.ask("POST /api/edit?id=0", edit, 200);
    let edits = page.folder.read("lab/study.edits.toml");
    assert!(edits.contains("rr/a.txt"), "{edits}");

    page.folder.write("lab/rr/0.txt", "790\n810\n".repeat(10));
    page.change(json!([{ "set": ["title"], "value": "A third" }]));
    page.served.ask("POST /api/edit?id=0", edit, 409);
    assert_eq!(page.folder.read("lab/study.edits.toml"), edits);
}

#[test]
fn a_study_cannot_name_a_file_outside_the_folder() {
    let page = Page::with_study(STUDY);
    page.folder.write("out/private.txt", "800\n".repeat(20));
    page.folder.write("out/t.csv", "subject,private\na,1\n");
    let absolute = page.folder.path("out").display().to_string();
    for outside in ["../out", "rr/../../out", &absolute] {
        let table = format!("{outside}/t.csv");
        for (path, value) in [
            (
                json!(["recordings", 0, "files"]),
                json!(format!("{outside}/{{subject}}.txt")),
            ),
            (json!(["recordings", 0, "events"]), json!(table)),
            (json!(["recordings", 0, "times"]), json!({ "file": table })),
            (json!(["subjects"]), json!({ "file": table })),
            (json!(["measurements", "m"]), json!({ "file": table })),
            (json!(["published"]), json!(table)),
        ] {
            page.folder.write("lab/study.toml", STUDY);
            page.change(json!([{ "set": path, "value": value }]));
            page.assert_kept_inside();
        }
    }
}

#[test]
fn a_gzip_cannot_take_its_sidecar_from_above_the_folder() {
    let page = Page::with_study(STUDY);
    let opening_of_a_gzip = [0x1f, 0x8b, 8, 0];
    page.folder.write("lab/rr/c.txt", opening_of_a_gzip);
    page.folder.write("c.json", r#"{ "Columns": ["private"] }"#);
    page.assert_kept_inside();
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_only_inside_the_folder() {
    use std::os::unix::fs::symlink;

    for (link, target) in [
        ("rr/c.txt", "out/private.txt"),
        ("results", "out"),
        ("study.edits.toml", "out/new.toml"),
    ] {
        let page = Page::with_study(STUDY);
        page.folder.write("out/private.txt", "800\n".repeat(20));
        symlink(page.folder.path(target), page.folder.path("lab").join(link)).unwrap();
        page.assert_kept_inside();
        assert_eq!(fs::read_dir(page.folder.path("out")).unwrap().count(), 1);
    }

    let page = Page::with_study(STUDY);
    symlink("b.txt", page.folder.path("lab/rr/c.txt")).unwrap();
    page.run(false);
    page.assert_rmssd("c", 40.0);

    let (inside, outside) = (
        page.folder.path("lab/study.toml"),
        page.folder.path("other.toml"),
    );
    let request = page.request_for(json!([{ "set": ["title"], "value": "x" }]));
    fs::rename(&inside, &outside).unwrap();
    symlink(outside, inside).unwrap();
    page.served.ask("GET /api/study", "", 409);
    page.served
        .ask("POST /api/change", &request.to_string(), 409);
    assert_eq!(page.folder.read("other.toml"), STUDY);
}
