//! Reading and writing large files.

use std::io::Write;

use cloudsketch::Model;

use crate::measure::{program, seconds};
use crate::models::drawing;

fn inspect(name: &str, rows: usize, [head, foot]: [&str; 2], row: impl Fn(usize) -> String) {
    let [small, large] = [rows / 10, rows].map(|rows| {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut out = std::io::BufWriter::new(file.as_file());
        let lines = [head.into()].into_iter().chain((0..rows).map(&row)).chain([foot.into()]);
        lines.for_each(|line: String| writeln!(out, "{line}").unwrap());
        out.flush().unwrap();
        program(&["inspect", file.path().to_str().unwrap()])
    });
    println!("{name} of {rows} jobs: {large:.2} s, {:.1}× a tenth of it", large / small);
}

pub fn run() {
    inspect("SWF", 10_000_000, ["; jobs", ""], |job| {
        format!("{job} {job} 0 {} 2 -1 -1 2 -1 -1 1 {} 1 -1 -1 -1 -1 -1", job % 977, job % 50)
    });
    inspect("CSV", 1_000_000, ["arrival_s,work_flop,cores", ""], |job| format!("{job}.5,{}e9,2", job % 977));
    inspect("DAX", 100_000, ["<adag>", "</adag>"], |job| {
        let edge =
            if job > 0 { format!(r#"<child ref="{job}"><parent ref="{}"/></child>"#, job / 2) } else { String::new() };
        format!(r#"<job id="{job}" runtime="1"><uses file="{job}" link="output" size="9"/></job>{edge}"#)
    });
    let folder = tempfile::tempdir().unwrap();
    for icons in [10_000, 100_000] {
        let (file, mut model) = (folder.path().join("model.ron"), Model::from_ron(&drawing(icons, 10)).unwrap());
        let (saving, opening) = (seconds(|| model.save(&file).unwrap()), seconds(|| Model::open(&file).unwrap()));
        let checking = program(&["check", file.to_str().unwrap()]);
        println!(
            "{icons} icons: saved in {saving:.2} s, opened in {opening:.2} s, opened and checked in {checking:.2} s"
        );
    }
}
