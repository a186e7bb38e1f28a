//! Files as people save them, files that are damaged, and files that are hostile.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_oneof};
use proptest::sample::{Index, select};

use super::bundles::{results, with_files};
use super::*;
use crate::plan::{Plan, problems};
use crate::policy::tests::for_all;
use crate::storage;

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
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

/// A change to a file, at some position.
#[derive(Clone, Debug)]
enum Damage {
    Truncate,
    Delete(usize),
    Insert(u8),
    Repeat(usize),
    Replace(usize, &'static str),
    ReplaceNextNumber(&'static str),
}

fn damage() -> impl Strategy<Value = Damage> {
    const NUMBERS: &[&str] = &["-1", "0", "1e308", "1e-320", "NaN", "inf", "99999999999999999999", "4294967295"];
    const MARKS: &[&str] = &["\"", "<", ">", "(", ")", ",", ";", "\n", "&x;", "é", "-", "\t"];
    let length = || 0..=12_usize;
    prop_oneof![
        1 => Just(Damage::Truncate),
        1 => length().prop_map(Damage::Delete),
        1 => (0..=u8::MAX).prop_map(Damage::Insert),
        1 => length().prop_map(Damage::Repeat),
        1 => (length(), select([NUMBERS, MARKS].concat())).prop_map(|(length, text)| Damage::Replace(length, text)),
        5 => select(NUMBERS).prop_map(Damage::ReplaceNextNumber),
    ]
}

fn damaged(whole: &[u8], damages: &[(Index, Damage)]) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for (position, damage) in damages {
        let (at, size) = (position.index(bytes.len() + 1), bytes.len());
        let span = |length: usize| at..(at + length).min(size);
        match *damage {
            Damage::Truncate => bytes.truncate(at),
            Damage::Delete(length) => drop(bytes.drain(span(length))),
            Damage::Insert(byte) => bytes.insert(at, byte),
            Damage::Repeat(length) => drop(bytes.splice(at..at, bytes[span(length)].to_vec())),
            Damage::Replace(length, text) => drop(bytes.splice(span(length), text.bytes())),
            Damage::ReplaceNextNumber(text) => {
                let from = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                let to = from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                drop(bytes.splice(from..to, text.bytes()));
            }
        }
    }
    bytes
}

fn is_read_soundly_or_refused(bytes: &[u8]) -> bool {
    match found(bytes).map(|found| found.contents) {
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
    }
}

#[test]
fn damaged_input_is_read_soundly_or_refused() {
    for text in ALL {
        for_all(300, vec((any::<Index>(), damage()), 1..=3), |damages| {
            let bytes = damaged(text.as_bytes(), &damages);
            let is_sound = std::panic::catch_unwind(|| is_read_soundly_or_refused(&bytes));
            assert!(is_sound.unwrap_or(false), "{}", String::from_utf8_lossy(&bytes));
        });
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

#[test]
fn a_damaged_bundle_gives_the_same_results_or_is_refused() {
    let (folder, path) = (tempfile::tempdir().unwrap(), storage::memory_folder().join("damaged.cloudsketch"));
    let mut model = with_files(folder.path());
    let expected = results(&model);
    model.save(&path).unwrap();
    let bundle = storage::read(&path).unwrap();
    for_all(300, vec((any::<Index>(), damage()), 1..=3), |damages| {
        storage::memory::insert(&path, damaged(&bundle, &damages).into());
        match Model::open(&path) {
            Err(error) => assert!(error.path().starts_with(&path), "{error}"),
            // No checksum covers the name of an entry, so a file may be missing.
            Ok(model) if Plan::new(&model).is_err() => {}
            Ok(model) => assert_eq!(results(&model), expected),
        }
    });
}

#[test]
fn a_damaged_link_gives_the_same_model_or_is_refused() {
    let model = &crate::examples::models()[0].1;
    let link = links::link_to(model).unwrap();
    for_all(300, vec((any::<Index>(), damage()), 1..=3), |damages| {
        if let Ok(opened) = links::opened(&String::from_utf8_lossy(&damaged(link.as_bytes(), &damages))) {
            assert_eq!(opened.to_ron(), model.to_ron());
        }
    });
}
