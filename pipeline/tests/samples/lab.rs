//! Writers of WAV, BrainVision, MAT-files and XDF.

use std::io::Write;

use super::{Sample, WAVE};

/// Each holds `WAVE` at 100 Hz.
pub fn samples() -> Vec<Sample> {
    let wave = WAVE.map(f64::from);
    let integers = WAVE.map(i16::to_le_bytes).concat();
    let arrays = [mat_array("ecg", 1, &wave), mat_array("fs", 1, &[100.0])];
    let stamped: Vec<_> = (0..8)
        .map(|index| (index as f64 / 100.0, wave[index]))
        .collect();
    let stream = [
        xdf_header(1, "ECG", 100.0, "double64"),
        xdf_numbers(1, &stamped),
        xdf_offset(1, 0.0, 0.0),
    ];
    let level4 = [mat4("ecg", 1, &wave, true), mat4("fs", 1, &[100.0], true)];
    vec![
        Sample::new("WAV", "a.wav", wav(1, 1, 16, &integers, &[])),
        Sample::new("BrainVision", "a.vhdr", vhdr("MULTIPLEXED", &["ECG,,1,mV"]))
            .beside("a.eeg", integers)
            .beside("a.vmrk", vmrk(&["New Segment,,1,1,0,20230630140900000000"])),
        Sample::new("MATLAB", "a.mat", level4.concat()),
        Sample::new("MATLAB", "a.mat", mat5(&arrays)),
        Sample::new(
            "MATLAB",
            "a.mat",
            mat5(&[compressed(&mat_structure("s", &["ecg", "fs"], &arrays))]),
        ),
        Sample::new("XDF", "a.xdf", xdf(&stream)),
    ]
}

pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect()
}

pub fn riff_chunk(name: &str, content: &[u8]) -> Vec<u8> {
    let padding = vec![0; content.len() % 2];
    [
        name.as_bytes(),
        &words(&[content.len() as u32]),
        content,
        &padding,
    ]
    .concat()
}

/// At 100 Hz.
pub fn wav(format: u32, channels: u32, bits: u32, data: &[u8], further: &[u8]) -> Vec<u8> {
    let frame = channels * bits / 8;
    let format = words(&[
        format | channels << 16,
        100,
        100 * frame,
        frame | bits << 16,
    ]);
    let chunks = [
        b"WAVE",
        &riff_chunk("fmt ", &format)[..],
        &riff_chunk("data", data),
        further,
    ];
    riff_chunk("RIFF", &chunks.concat())
}

fn numbered(prefix: &str, values: &[&str]) -> String {
    let lines = values
        .iter()
        .zip(1..)
        .map(|(value, number)| format!("{prefix}{number}={value}\r\n"));
    lines.collect()
}

/// Of 16-bit samples at 100 Hz, in `a.eeg`.
pub fn vhdr(orientation: &str, channels: &[&str]) -> String {
    format!(
        "Brain Vision Data Exchange Header File Version 1.0\r\n[Common Infos]\r\n\
         DataFile=a.eeg\r\nMarkerFile=a.vmrk\r\nDataFormat=BINARY\r\n\
         DataOrientation={orientation}\r\nNumberOfChannels={}\r\nSamplingInterval=10000\r\n\
         [Binary Infos]\r\nBinaryFormat=INT_16\r\n[Channel Infos]\r\n{}",
        channels.len(),
        numbered("Ch", channels)
    )
}

pub fn vmrk(markers: &[&str]) -> String {
    let markers = numbered("Mk", markers);
    format!("Brain Vision Data Exchange Marker File, Version 1.0\r\n[Marker Infos]\r\n{markers}")
}

/// A matrix of level 4, from its values column by column.
pub fn mat4(name: &str, rows: usize, values: &[f64], big_endian: bool) -> Vec<u8> {
    let code = if big_endian { 1000 } else { 0 };
    let header = [code, rows, values.len() / rows, 0, name.len() + 1].map(|field| field as u32);
    let header = header.map(if big_endian {
        u32::to_be_bytes
    } else {
        u32::to_le_bytes
    });
    let bytes = if big_endian {
        f64::to_be_bytes
    } else {
        f64::to_le_bytes
    };
    let values: Vec<u8> = values.iter().copied().flat_map(bytes).collect();
    [&header.concat(), name.as_bytes(), &[0], &values].concat()
}

fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let padding = vec![0; content.len().next_multiple_of(8) - content.len()];
    [&words(&[kind, content.len() as u32]), content, &padding].concat()
}

fn array(name: &str, class: u32, shape: [usize; 2], content: &[u8]) -> Vec<u8> {
    let flags = element(6, &words(&[class, 0]));
    let shape = element(5, &words(&shape.map(|size| size as u32)));
    element(
        14,
        &[&flags, &shape, &element(1, name.as_bytes()), content].concat(),
    )
}

pub fn mat_array(name: &str, rows: usize, values: &[f64]) -> Vec<u8> {
    let bytes: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    array(name, 6, [rows, values.len() / rows], &element(9, &bytes))
}

pub fn mat_text(name: &str, rows: &[&str]) -> Vec<u8> {
    let width = rows.iter().map(|row| row.len()).max().unwrap();
    let column = |at: usize| {
        rows.iter()
            .map(move |row| row.as_bytes().get(at).copied().unwrap_or(b' '))
    };
    let bytes: Vec<u8> = (0..width).flat_map(column).collect();
    array(name, 4, [rows.len(), width], &element(16, &bytes))
}

pub fn mat_structure(name: &str, fields: &[&str], arrays: &[Vec<u8>]) -> Vec<u8> {
    let names: String = fields
        .iter()
        .map(|field| format!("{field:\0<32}"))
        .collect();
    let content = [
        words(&[5 | 4 << 16, 32]),
        element(1, names.as_bytes()),
        arrays.concat(),
    ];
    array(name, 2, [1, 1], &content.concat())
}

pub fn compressed(array: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(array).unwrap();
    let packed = encoder.finish().unwrap();
    [words(&[15, packed.len() as u32]), packed].concat()
}

pub fn mat5(arrays: &[Vec<u8>]) -> Vec<u8> {
    let header = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file");
    [header.into_bytes(), arrays.concat()].concat()
}

fn xdf_chunk(tag: u8, stream: u32, content: &[u8]) -> Vec<u8> {
    let length = words(&[content.len() as u32 + 6]);
    [&[4], &length[..], &[tag, 0], &words(&[stream]), content].concat()
}

/// Of a stream with one channel.
pub fn xdf_header(stream: u32, content: &str, rate_hz: f64, format: &str) -> Vec<u8> {
    xdf_described(stream, content, rate_hz, format, "<desc/>")
}

pub fn xdf_described(
    stream: u32,
    content: &str,
    rate_hz: f64,
    format: &str,
    desc: &str,
) -> Vec<u8> {
    let xml = format!(
        "<?xml version=\"1.0\"?><info><name>device {stream}</name><type>{content}</type>\
         <channel_count>1</channel_count><nominal_srate>{rate_hz}</nominal_srate>\
         <channel_format>{format}</channel_format>{desc}</info>"
    );
    xdf_chunk(2, stream, xml.as_bytes())
}

pub fn xdf_numbers(stream: u32, samples: &[(f64, f64)]) -> Vec<u8> {
    let mut content = [vec![4], words(&[samples.len() as u32])].concat();
    for (stamp, value) in samples {
        content.extend([&[8], &stamp.to_le_bytes()[..], &value.to_le_bytes()].concat());
    }
    xdf_chunk(3, stream, &content)
}

pub fn xdf_marker(stream: u32, stamp: f64, text: &str) -> Vec<u8> {
    let content = [
        &[1, 1, 8],
        &stamp.to_le_bytes()[..],
        &[1, text.len() as u8],
        text.as_bytes(),
    ];
    xdf_chunk(3, stream, &content.concat())
}

pub fn xdf_offset(stream: u32, time: f64, value: f64) -> Vec<u8> {
    xdf_chunk(
        4,
        stream,
        &[time.to_le_bytes(), value.to_le_bytes()].concat(),
    )
}

pub fn xdf(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"XDF:".to_vec(), chunks.concat()].concat()
}
