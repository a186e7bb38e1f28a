//! Workbooks, written here part by part.

use std::io::Write;

use zip::write::{SimpleFileOptions, ZipWriter};

use super::*;
use crate::formats::{Outline, open_model, read};

fn zipped(parts: &[(&str, &str)]) -> tempfile::NamedTempFile {
    let mut archive = ZipWriter::new(tempfile::NamedTempFile::new().unwrap());
    for (name, text) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap()
}

/// Rows of cells between "|". A cell is text, a number after "=", a date after "@" or a time after "~".
fn xlsx_rows(rows: &[&str]) -> String {
    let cell = |cell: &str| match cell.split_at(1) {
        ("=", number) => format!("<c><v>{number}</v></c>"),
        ("@", days) => format!(r#"<c s="1"><v>{days}</v></c>"#),
        ("~", days) => format!(r#"<c s="2"><v>{days}</v></c>"#),
        _ => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    rows.iter().map(|row| format!("<row>{}</row>", row.split('|').map(cell).collect::<String>())).collect()
}

/// With the sheets "Hosts" and "Jobs".
fn xlsx(jobs: &str) -> tempfile::NamedTempFile {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let sheet = |rows: &str| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
    let link = |id, kind, target| format!(r#"<Relationship Id="{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#);
    let links = |links: &[String]| format!("<Relationships>{}</Relationships>", links.concat());
    let sheets = r#"<sheet name="Hosts" sheetId="1" r:id="a"/><sheet name="Jobs" sheetId="2" r:id="b"/>"#;
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="21"/></cellXfs></styleSheet>"#;
    zipped(&[
        ("[Content_Types].xml", "<Types/>"),
        ("_rels/.rels", &links(&[link("w", "officeDocument", "xl/workbook.xml")])),
        ("xl/workbook.xml", &format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{sheets}</sheets></workbook>"#)),
        (
            "xl/_rels/workbook.xml.rels",
            &links(&[link("a", "worksheet", "worksheets/a.xml"), link("b", "worksheet", "worksheets/b.xml")]),
        ),
        ("xl/styles.xml", styles),
        ("xl/worksheets/a.xml", &sheet(&xlsx_rows(&["Host|Speed (Gflops)", "h|=2.125"]))),
        ("xl/worksheets/b.xml", &sheet(jobs)),
    ])
}

fn ods(rows: &str) -> tempfile::NamedTempFile {
    let table = format!(
        r#"<office:document-content><table:table table:name="Jobs">{rows}</table:table></office:document-content>"#
    );
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &table),
    ])
}

fn ods_row(repeats: u32, cells: &[(&str, &str)]) -> String {
    let cell = |(kind, value): &(&str, &str)| format!(r#"<table:table-cell office:{kind}="{value}"/>"#);
    let cells: String = cells.iter().map(cell).collect();
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
}

/// The arrival and the size of each job.
fn jobs(file: &tempfile::NamedTempFile) -> Result<Vec<(f64, f64)>, String> {
    match read(file.path(), &Reading::default()).map_err(|error| error.to_string())?.contents {
        Contents::Log(log) => Ok(log.jobs.iter().map(|job| (job.arrival, job.size)).collect()),
        _ => Err("these are no jobs".into()),
    }
}

#[test]
fn the_numbers_dates_and_times_of_a_workbook_have_one_reading() {
    // The third task runs for 1.25 days.
    let rows = ["Week 3", "Name|Arrival|Run time", "a|@45717.25|=1.125", "b|@45718|2,5", "c|@45718.5|~1.25"];
    assert_eq!(jobs(&xlsx(&xlsx_rows(&rows))), Ok(vec![(0.0, 1.125), (64_800.0, 2.5), (108_000.0, 108_000.0)]));
    let rows = [
        ods_row(1, &[("string-value", "Arrival"), ("string-value", "Run time")]),
        ods_row(2, &[("date-value", "2025-03-01"), ("value", "1.125")]),
        ods_row(1, &[("date-value", "2025-03-01T06:00:00"), ("time-value", "PT30H00M01.5S")]),
        ods_row(1_000_000, &[("nothing", "")]),
    ];
    assert_eq!(jobs(&ods(&rows.concat())), Ok(vec![(0.0, 1.125), (0.0, 1.125), (21_600.0, 108_001.5)]));
    let error = jobs(&xlsx(&xlsx_rows(&["Run time", "=1", "1.500"]))).unwrap_err();
    assert!(error.contains(r#"line 3: sheet "Jobs""#) && error.contains("could be a decimal"), "{error}");
}

#[test]
fn a_workbook_gives_the_sheet_that_is_needed_or_named() {
    let file = xlsx(&xlsx_rows(&["Run time", "=1"]));
    let opened = open_model(file.path(), &Reading::default()).unwrap();
    assert_eq!(opened.model.hosts[0].speed.0, 2.125e9);
    assert_eq!(opened.warnings, [r#"The sheet "Hosts" is read. These sheets are not: "Jobs"."#]);
    let outline = Outline::of_file(file.path(), &Reading::default());
    assert_eq!((outline.sheets.len(), &*outline.sheet, &*outline.headings[0].text), (2, "Jobs", "Run time"));
    let named = |sheet: &str| read(file.path(), &Reading { sheet: sheet.into(), ..Reading::default() });
    assert!(matches!(named("hosts").unwrap().contents, Contents::Model(_)));
    assert!(named("Other").unwrap_err().to_string().contains(r#""Hosts", "Jobs""#));
}

#[test]
fn a_small_workbook_that_stands_for_a_huge_one_is_refused() {
    let far_right = (1..=1000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#));
    let (one, long) = (("value", "1"), "x".repeat(10_000));
    for file in [
        xlsx(&far_right.collect::<String>()),
        ods(&ods_row(1_000_000, &[one; 20])),
        ods(&ods_row(1_000_000, &[("string-value", &long)])),
        ods(&[ods_row(1, &[one; 20]), ods_row(1_000_000, &[("nothing", "")]), ods_row(1, &[one])].concat()),
        ods(&ods_row(1, &[("nothing", ""); 2])
            .replacen("office:nothing=\"", "table:number-columns-repeated=\"16000", 1)
            .repeat(1000)),
        zipped(&[("[Content_Types].xml", &" ".repeat(65_000_000))]),
    ] {
        let error = jobs(&file).unwrap_err();
        assert!(error.contains("limit"), "{error}");
    }
}

#[test]
fn another_archive_and_a_damaged_workbook_are_refused_as_such() {
    assert!(jobs(&zipped(&[("jobs.csv", TABLE)])).unwrap_err().contains("unpack it"));
    let file = xlsx("");
    file.as_file().set_len(300).unwrap();
    assert!(jobs(&file).unwrap_err().contains("damaged"));
}
