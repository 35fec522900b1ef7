//! The device and the sampling rate, as far as a file gives them.

mod common;
mod samples;

use common::*;
use samples::lab::{xdf, xdf_described, xdf_header, xdf_numbers};
use samples::{RR, Sample, fit_batch, fit_file};
use vagal_pipeline::*;

fn device_of(bytes: impl AsRef<[u8]>) -> Option<String> {
    read_bytes(bytes, |_| {}).unwrap().device
}

fn sample(format: &str) -> Sample {
    let mut all = samples::of_waveforms().into_iter();
    all.find(|sample| sample.format == format).unwrap()
}

fn device_of_waveform(sample: &Sample) -> Option<String> {
    let (_folder, path) = sample.save();
    waveform(&path).device(0).map(String::from)
}

#[test]
fn a_format_alone_is_no_device_and_intervals_have_no_rate() {
    for sample in samples::of_beats() {
        let (_folder, path) = sample.save();
        let recording = read(&path, &ReadOptions::default()).unwrap().remove(0);
        let rate_hz = (sample.format == "WFDB annotations").then_some(1000.0);
        assert_eq!((recording.device, recording.rate_hz), (None, rate_hz));
    }
    for sample in samples::of_waveforms() {
        let expected = (sample.format == "OpenSignals").then_some("BITalino");
        assert_eq!(device_of_waveform(&sample).as_deref(), expected);
    }
}

#[test]
fn sample_numbers_have_their_rate_and_beat_times_have_none() {
    let rate_of = |text: &str, values| {
        let set =
            |options: &mut ReadOptions| (options.rate_hz, options.values) = (Some(250.0), values);
        read_bytes(text, set).unwrap().rate_hz
    };
    assert_eq!(rate_of("100\n300\n510\n705\n900\n", None), Some(250.0));
    assert_eq!(
        rate_of("0.4\n1.2\n2.1\n2.9\n", Some(BeatValues::BeatTimes)),
        None
    );
}

#[test]
fn polar_names_only_a_watch_that_records_intervals() {
    let file = |code| format!("[Params]\nMonitor={code}\nInterval=238\n[HRData]\n812\n790\n845\n");
    assert_eq!(device_of(file(37)).unwrap(), "Polar RS800");
    assert_eq!(device_of(file(1)), None);
}

#[test]
fn suunto_names_its_watch_unless_by_a_code_name() {
    let sml = "<sml><Header><Name>Run</Name></Header><Device><Name>Suunto Ambit3 Peak</Name>\
        </Device><R-R><Data>812 790 845</Data></R-R></sml>";
    assert_eq!(device_of(sml).unwrap(), "Suunto Ambit3 Peak");
    let json = |name| {
        let log = serde_json::json!({ "Device": { "Name": name }, "R-R": { "Data": RR } });
        serde_json::json!({ "DeviceLog": log }).to_string()
    };
    assert_eq!(device_of(json("Suunto 9")).unwrap(), "Suunto 9");
    assert_eq!(device_of(json("Amsterdam")), None);
}

/// A little-endian message, with its definition, from each field's number and bytes.
fn fit_message(message: u8, fields: &[(u8, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0x40, 0, 0, message, 0, fields.len() as u8];
    for (number, value) in fields {
        bytes.extend([*number, value.len() as u8, 13]);
    }
    bytes.push(0);
    bytes.extend(fields.iter().flat_map(|(_, value)| value.iter()));
    bytes
}

#[test]
fn fit_names_the_watch_and_its_one_heart_rate_sensor() {
    let device = |messages: &[Vec<u8>]| {
        let beats = fit_batch(1_000_000_000_000, &RR[..5]);
        device_of(fit_file(&[messages.concat(), beats].concat()))
    };
    let watch = |maker: u16, product: u16, name: &[u8]| {
        fit_message(
            0,
            &[
                (1, &maker.to_le_bytes()),
                (2, &product.to_le_bytes()),
                (8, name),
            ],
        )
    };
    let sensor = |link: u8, kind: u8, product: u16| {
        fit_message(
            23,
            &[
                (25, &[link]),
                (1, &[kind]),
                (2, &[1, 0]),
                (4, &product.to_le_bytes()),
            ],
        )
    };
    let fenix = || watch(1, 3290, b"\0");
    assert_eq!(
        device(&[watch(23, 34, b"Suunto 9\0\0")]).unwrap(),
        "Suunto 9"
    );
    assert_eq!(
        device(&[watch(1, 9, b"\0")]).unwrap(),
        "Garmin product no. 9"
    );
    assert_eq!(device(&[watch(255, 3290, b"\0")]), None);
    let with_strap = "Garmin fenix 6 with the heart rate sensor Garmin HRM-Pro";
    let (ant, bluetooth) = (sensor(1, 120, 3300), sensor(3, 1, 3300));
    assert_eq!(
        device(&[fenix(), ant.clone(), ant.clone()]).unwrap(),
        with_strap
    );
    assert_eq!(device(&[fenix(), bluetooth]).unwrap(), with_strap);
    let (power_meter, second_strap) = (sensor(1, 11, 3300), sensor(1, 120, 3299));
    assert_eq!(device(&[fenix(), power_meter]).unwrap(), "Garmin fenix 6");
    assert_eq!(
        device(&[fenix(), ant, second_strap]).unwrap(),
        "Garmin fenix 6"
    );
}

#[test]
fn only_edf_plus_has_a_field_of_equipment() {
    let device = |recording: &str, reserved: &str| {
        let mut edf = sample("EDF");
        let bytes = &mut edf.files[0].1;
        bytes[88..][..recording.len()].copy_from_slice(recording.as_bytes());
        bytes[192..][..reserved.len()].copy_from_slice(reserved.as_bytes());
        device_of_waveform(&edf)
    };
    let named = "Startdate 30-JUN-2023 PSG-12 NN Faros_180 more";
    assert_eq!(device(named, "EDF+C").unwrap(), "Faros 180");
    assert_eq!(device(named, ""), None);
    assert_eq!(device("Startdate 30-JUN-2023 X X X", "EDF+C"), None);
    assert_eq!(device("Startdate X X X Simulated_by_vagal", "EDF+C"), None);
}

#[test]
fn bids_names_the_maker_and_the_model() {
    let device = |maker: &str, model: &str| {
        let mut bids = sample("BIDS");
        let about = serde_json::json!({
            "SamplingFrequency": 100,
            "Columns": ["cardiac", "trigger"],
            "Manufacturer": maker,
            "ManufacturersModelName": model,
        });
        bids.files[1].1 = about.to_string().into();
        device_of_waveform(&bids)
    };
    assert_eq!(device("BIOPAC", "MP160").unwrap(), "BIOPAC MP160");
    assert_eq!(device("BIOPAC", "Biopac\nMP160").unwrap(), "Biopac MP160");
    assert_eq!(device("n/a", ""), None);
}

#[test]
fn each_stream_of_xdf_has_its_own_device() {
    let desc = "<desc><acquisition><manufacturer>Polar</manufacturer><model>H10</model>\
        </acquisition></desc>";
    let values = |step_s: f64| -> Vec<(f64, f64)> {
        let value = |(index, ms): (u32, u32)| (f64::from(index) * step_s, f64::from(ms));
        (0..).zip(RR).map(value).collect()
    };
    let intervals = [
        xdf_described(1, "RR", 0.0, "double64", desc),
        xdf_numbers(1, &values(0.8)),
    ];
    assert_eq!(device_of(xdf(&intervals)).unwrap(), "Polar H10");
    let file = tempfile::NamedTempFile::new().unwrap();
    let streams = [
        xdf_header(1, "EEG", 100.0, "double64"),
        xdf_described(2, "ECG", 100.0, "double64", desc),
        xdf_numbers(1, &values(0.01)),
        xdf_numbers(2, &values(0.01)),
    ];
    std::fs::write(&file, xdf(&streams)).unwrap();
    let waveform = waveform(file.path());
    assert_eq!(
        [waveform.device(0), waveform.device(1)],
        [None, Some("Polar H10")]
    );
}
