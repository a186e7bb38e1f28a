//! Links: as they are made, as mail programs change them, and as strangers forge them.

use std::io::Write;

use flate2::{Compression, write::DeflateEncoder};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use zip::CompressionMethod;

use super::bundles::{naming, results, with_files, zip};
use super::*;
use crate::examples;
use crate::formats::bundle::Bundle;
use crate::formats::link::{self, LinkError};

const SITE: &str = "https://example.org/cloud/";

pub(super) fn link_to(model: &Model) -> Result<String, LinkError> {
    link::encode(SITE, &Bundle::of_model(model)?)
}

pub(super) fn opened(text: &str) -> Result<Model, LinkError> {
    Ok(link::decode(text, None)?.model()?)
}

fn forged(text: &[u8]) -> String {
    let mut packer = DeflateEncoder::new(vec![b'M'], Compression::fast());
    packer.write_all(text).unwrap();
    link::fragment(&packer.finish().unwrap())
}

#[test]
fn every_example_comes_back_from_a_link_that_is_safe_to_mail() {
    for (example, model) in examples::models() {
        let link = link_to(model).unwrap();
        assert_eq!(opened(&link).unwrap().to_ron(), model.to_ron());
        assert!(link[SITE.len() + 1..].chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)));
        assert_eq!(link::length_warning(&link).is_some(), link.len() > 2000, "{}", example.file);
    }
}

#[test]
fn a_link_of_version_1_still_opens() {
    assert_eq!(opened("#cs1.47.TfPNT0nN0ShLLSrOzM-zUjDUUShOTU2xUjDXBAA39b0fabd").unwrap().seed, 7);
}

#[test]
fn a_link_carries_the_files_that_fit() {
    let folder = tempfile::tempdir().unwrap();
    let model = with_files(folder.path());
    let (link, expected) = (link_to(&model).unwrap(), results(&model));
    let noise = (0..200_000_u32).scan(1_u32, |state, _| {
        *state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        Some(state.to_le_bytes())
    });
    for bytes in [noise.flatten().collect(), vec![b'0'; 17_000_000]] {
        std::fs::write(folder.path().join("flow.dax"), bytes).unwrap();
        assert_eq!(link_to(&model), Err(LinkError::DoesNotFit));
    }
    drop(folder);
    assert_eq!(results(&opened(&link).unwrap()), expected);
}

#[test]
fn a_link_survives_mail_programs() {
    let model = &examples::models()[0].1;
    let link = link_to(model).unwrap();
    let wrapped = |between: &str| {
        link.as_bytes().chunks(29).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(between)
    };
    let encoded = utf8_percent_encode(&link, NON_ALPHANUMERIC).to_string();
    let (fragment, scanned) = (&link[SITE.len()..], format!("https://example.com/?url={encoded}&data=1"));
    let framed = [format!("{link}."), format!("(<{link}>),"), format!("Try \"{link}\" today"), format!("[a]({link})")];
    let broken = ["\r\n", "\n> > ", "=\n", "%20", "%0D%0A", "\u{200b}"].map(wrapped);
    let others = [encoded.replace('%', "%25"), encoded, scanned, fragment.into(), fragment[1..].into()];
    for text in framed.iter().chain(&broken).chain(&others) {
        assert!(link::is_link(text), "{text}");
        assert_eq!(opened(text).unwrap().to_ron(), model.to_ron(), "{text}");
    }
    for text in ["cs101.2.ron", "https://example.org/#cs101", "name,work\na,5", ""] {
        assert!(!link::is_link(text) && opened(text).unwrap_err() == LinkError::Absent, "{text}");
    }
}

#[test]
fn a_link_that_is_cut_anywhere_or_changed_anywhere_says_so() {
    let link = link_to(&Model::blank()).unwrap();
    for end in SITE.len() + "#cs1.".len()..link.len() {
        assert_eq!(opened(&link[..end]).unwrap_err(), LinkError::CutOff, "{end}");
    }
    for at in link.rfind('.').unwrap() + 1..link.len() {
        let other = if link.as_bytes()[at] == b'A' { "B" } else { "A" };
        assert_eq!(opened(&[&link[..at], other, &link[at + 1..]].concat()).unwrap_err(), LinkError::Damaged, "{at}");
    }
}

#[test]
fn a_huge_or_newer_link_is_refused_as_such() {
    let spaces = vec![b' '; 17_000_000];
    let bundle = [&b"B"[..], &zip(CompressionMethod::DEFLATE, &[("model.ron", &spaces)])].concat();
    for text in ["#cs1.1000001.AAAA".into(), "A".repeat(5_000_000), forged(&spaces), link::fragment(&bundle)] {
        assert_eq!(opened(&text).unwrap_err(), LinkError::TooLarge);
    }
    assert_eq!(opened("#cs2.anything").unwrap_err(), LinkError::Newer(2));
    assert!(opened(&forged(b"Model(version: 9)")).unwrap_err().to_string().contains("newer release"));
}

#[test]
fn a_link_names_no_file_of_its_reader() {
    for file in ["tests/data/jobs.swf", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/jobs.swf"), "../x"] {
        let text = forged(naming(file).to_ron().as_bytes());
        assert!(opened(&text).unwrap_err().to_string().contains("outside the link"), "{file}");
    }
    let entries = zip(CompressionMethod::STORE, &[("model.ron", naming("../x").to_ron().as_bytes())]);
    assert!(opened(&link::fragment(&[&b"B"[..], &entries].concat())).unwrap_err().to_string().contains("outside"));
}

#[test]
fn a_site_is_a_web_address_without_its_fragment() {
    assert_eq!(link::site(" https://example.org/a?b#cs1.3.c "), Ok("https://example.org/a?b"));
    for typed in ["", "example.org", "https://", "javascript://x", "https://example.org/a b"] {
        assert!(link::site(typed).is_err(), "{typed}");
    }
}
