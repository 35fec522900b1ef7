//! Units and clocks, and files as people save them.

mod common;

use common::*;
use vagal_pipeline::*;

fn ms(text: impl AsRef<[u8]>) -> Vec<f64> {
    intervals(read_bytes(text, |_| {}).unwrap().beats())
}

fn refusal(text: &str) -> String {
    read_bytes(text, |_| {}).unwrap_err().to_string()
}

#[test]
fn seconds_are_recognised_and_refused_as_ms() {
    let recording = read_bytes("0.80\n0.82\n0.79\n", |_| {}).unwrap();
    assert_eq!(
        (intervals(recording.beats()), &recording.notes[0][..]),
        (vec![800.0, 820.0, 790.0], "intervals read as seconds")
    );
    assert!(
        read_bytes("0.80\n0.82\n0.79\n", |options| options.unit =
            Some(Unit::Milliseconds))
        .unwrap_err()
        .cause
        .contains("are seconds")
    );
}

#[test]
fn rising_values_are_beats_unless_they_only_creep() {
    assert_eq!(ms("0.35\n1.04\n1.70\n"), [690.0, 660.0]);
    assert_eq!(
        ms("800\n810\nNA\n1000\n1010\n"),
        [800.0, 810.0, 1000.0, 1010.0]
    );
}

#[test]
fn sample_numbers_need_their_rate() {
    assert_eq!(
        intervals(
            read_bytes("0\n400\n800\n", |options| options.rate_hz = Some(500.0))
                .unwrap()
                .beats()
        ),
        [800.0, 800.0]
    );
    assert!(refusal("0\n400\n800\n").contains("rate_hz"));
}

#[test]
fn what_is_not_intervals_is_refused_with_its_cause() {
    for (text, cause) in [
        ("72\n74\n71\n", "heart rate"),
        ("time,HR\n1,72\n2,74\n3,71\n", "heart rate"),
        ("0.197\n0.196\n0.198\n", "rr_range"),
        ("197\n196\n198\n", "rr_range"),
        ("", "empty"),
        ("rr\n", "no beats"),
        ("800\n810\n8l0\n790\n", "line 3: `8l0`"),
        ("time,rr\n0.8,800\n1.6,800\n2.4,800\n1.6,800\n", "line 5"),
        ("810\n800\n1e30\n", "limit"),
        ("time,rr\n0.8,800\n1.6,800\n2.", "cut short"),
    ] {
        assert!(refusal(text).contains(cause), "{text:?}: {}", refusal(text));
    }
}

#[test]
fn every_way_of_saving_gives_the_same_intervals() {
    let expected = [812.5, 1023.0, 954.0];
    let plain = "time,rr\n0.8125,812.5\n1.8355,1023\n2.7895,954\n";
    for text in [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        format!("\u{feff}{plain}"),
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', "\t").replace('\n', "\t\n\n"),
        plain.replace(',', "  "),
        format!(
            "Rest, day 1\n\n{}",
            plain.replace("time,rr", " Time (s) , RR [ms] ")
        ),
        "812,5\n1023\n954\n".into(),
        "RR\n\"812.5\"\n\"1,023\"\n954\n".into(),
        ",rr\n0,812.5\n1,1023\n2,954\n".into(),
        "0,0.8125\n0.8125,1.023\n1.8355,0.954\n".into(),
        "clock;rr\n23:59:59,0;812,5\n00:00:00,023;1023\n00:00:00,977;954\n".into(),
    ] {
        assert_eq!(ms(&text), expected, "{text:?}");
    }
    assert_eq!(
        ms(plain
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()),
        expected
    );
    assert_eq!(ms([b"J\xfcrgen\n", plain.as_bytes()].concat()), expected);
}

#[test]
fn late_arrivals_are_no_gap_but_a_lasting_delay_is() {
    let row = |beat: i64| {
        format!(
            "{},1000\n",
            1_700_000_000_000
                + 1000 * beat
                + beat * 7 % 10 * 90
                + if beat >= 100 { 20_000 } else { 0 }
        )
    };
    let recording = read_bytes(
        format!("timestamp,rr\n{}", (0..200).map(row).collect::<String>()),
        |_| {},
    )
    .unwrap();
    assert_eq!(
        Beats::new(&recording, &uncorrected()).gaps(),
        [Span {
            start: Time::from_seconds(100.0),
            end: Time::from_seconds(120.0)
        }]
    );
    let ends_in_the_count = |note: &String| note.ends_with("lost beats: 1");
    assert!(recording.notes.iter().any(ends_in_the_count));
}

#[test]
fn dates_that_could_be_read_two_ways_ask_for_the_key() {
    assert!(
        refusal("time,rr\n01/02/2024 23:59:59.2,800\n02/02/2024 00:00:00,800\n")
            .contains("`dates`")
    );
}
