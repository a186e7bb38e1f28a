//! Files as people save them, files that are damaged, and files that are hostile.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;
use crate::engine::tests::mixed::Dice;
use crate::engine::tests::seeds;
use crate::plan::problems;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_format_reads_alike_in_any_encoding_and_with_any_line_ends() {
    for text in ALL {
        let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
        let variants = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().into(),
            gzip(text.as_bytes()),
        ];
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(contents(variant), contents(text), "variant {number} of {}", &text[..8]);
        }
    }
}

fn damaged(text: &str, dice: &mut Dice) -> Vec<u8> {
    const SPLICES: [&str; 20] = [
        "-1",
        "0",
        "1e308",
        "1e-320",
        "NaN",
        "inf",
        "99999999999999999999",
        "4294967295",
        "\"",
        "<",
        ">",
        "(",
        ")",
        ",",
        ";",
        "\n",
        "&x;",
        "é",
        "-",
        "\t",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..dice.roll(1..=3) {
        let at = dice.roll(0..=bytes.len() as u32) as usize;
        let end = (at + dice.roll(0..=12) as usize).min(bytes.len());
        match dice.roll(0..=9) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes.insert(at, dice.roll(0..=255) as u8),
            3 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            4 => drop(bytes.splice(at..end, dice.pick(&SPLICES).bytes())),
            _ => {
                let from = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                let to = from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                drop(bytes.splice(from..to, dice.pick(&SPLICES[..8]).bytes()));
            }
        }
    }
    bytes
}

#[test]
fn damaged_input_is_read_soundly_or_refused() {
    for (seed, text) in (0..seeds(300)).flat_map(|seed| ALL.map(|text| (seed, text))) {
        let bytes = damaged(text, &mut Dice::new(seed));
        let is_sound = || match found(&bytes).map(|found| found.contents) {
            Err(message) => message.starts_with("pasted text"),
            Ok(Contents::Log(log)) => log.jobs.iter().all(|job| {
                job.cores > 0
                    && [job.arrival, job.size, job.input, job.output].iter().all(|it| (0.0..=f64::MAX).contains(it))
            }),
            Ok(Contents::Utilisation(steps)) => steps.iter().flatten().all(|step| (0.0..=1.0).contains(step)),
            Ok(Contents::Model(model)) => {
                problems(&model);
                Model::from_ron(&model.to_ron()).is_ok()
            }
        };
        assert!(
            std::panic::catch_unwind(is_sound).unwrap_or(false),
            "seed {seed}:\n{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn input_past_a_limit_is_refused_as_such() {
    let line = gzip(&vec![b' '; 1 << 20]);
    for bytes in [
        format!("<platform>{}", "<zone>".repeat(100_000)).into_bytes(),
        SIMGRID.replace("1-4,9", "1-99999999999").into_bytes(),
        [gzip(SWF.as_bytes()), line.repeat(200)].concat(),
    ] {
        let error = found(&bytes).err().unwrap_or_default();
        assert!(error.contains("limit"), "{error}");
    }
}

#[test]
fn entities_are_never_expanded_or_fetched() {
    let declared =
        r#"<!DOCTYPE adag [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;"><!ENTITY f SYSTEM "file:///secret">]>"#;
    for entity in ["&b;", "&f;"] {
        let read = contents(format!(r#"{declared}<adag><job id="{entity}" runtime="1"/></adag>"#));
        assert!(read.as_ref().is_err_and(|error| error.contains("line 1")) || read.unwrap().contains(entity));
    }
}
