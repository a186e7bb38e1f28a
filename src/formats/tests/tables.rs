//! Tables as spreadsheets, people and other programs write them.

use super::*;
use crate::model::log::Dates;
use crate::model::quantity::Memory;

const DAY: f64 = 86_400.0;

#[track_caller]
fn sizes(text: &str) -> Vec<f64> {
    log(text).jobs.iter().map(|job| job.size).collect()
}

/// A table of tasks with these cells under `heading`.
fn arriving(heading: &str, cells: &[&str]) -> String {
    cells.iter().fold(format!("{heading};Run time\n"), |table, cell| table + cell + ";1\n")
}

#[track_caller]
fn arrivals(text: &str) -> Vec<f64> {
    log(text).jobs.iter().map(|job| job.arrival).collect()
}

#[test]
fn rows_of_totals_are_skipped_with_any_label_or_none() {
    let labels = ["Grand Total", "TOTAL:", "Sum", "Gesamtergebnis", "Total général", "Итого", "合計", "Σ", "Kokku", ""];
    for label in labels {
        for text in [
            format!("Name;Run time (s)\na;1500\nb;2,5\nc;30\n{label};1532,5\n"),
            format!("Arrival;Run time (s)\n0;1500\n5;2,5\n9;30\n{label};1532,5\n"),
            format!("Name;Arrival;Run time\na;0;1500\nb;5;2,5\nc;9;30\n\n{label};14;1532,5\nAverage;4,7;511\n"),
        ] {
            assert_eq!(sizes(&text), [1500.0, 2.5, 30.0], "{text}");
            assert!(warnings(&text).contains("of totals skipped"), "{text}");
        }
    }
    for text in [
        "Name,Run time\n,41\na,10\nb,20\nc,5\nd,6\n",
        "Name,Run time\nTotal,41\na,10\nb,20\nc,5\nd,6\n",
        "Name,Run time\na,10\nb,20\nann Total,30\nc,5\nd,6\nbo Total,11\nGrand Total,41\n",
        "Name,Run time\na,10\nb,20\n,30\nc,5\nd,6\n,11\n",
        "Arrival,Run time,User\n0,10,ann\n1,20,Max\n2,5,bo\n3,6,Max\n6,41,Total\n",
    ] {
        assert_eq!(sizes(text), [10.0, 20.0, 5.0, 6.0], "{text}");
    }
}

#[test]
fn a_task_that_resembles_totals_stays_a_task() {
    for (text, is_doubted) in [
        ("Name,Run time\na,10\nb,20\nc,30\n", false),
        ("Arrival,Run time\n0,10\n5,20\n9,30\n", false),
        ("Name,Run time,Parents\nload,10,\nparse,20,\nsum,30,load\n", false),
        ("Name,Run time,Parents\nsum,10,\nmax,20,\nprint,30,sum max\n", false),
        ("Name,Run time,Parents\nload,10,\ntotal,20,\nprint,30,total\n", true),
        ("Name,Run time\nload,10\nparse,20\ntrain,30\n", true),
        ("Name,Run time\nload,10\nsum,20\nprint,30\n", true),
    ] {
        assert_eq!(sizes(text), [10.0, 20.0, 30.0], "{text}");
        assert_eq!(warnings(text).contains("may hold totals"), is_doubted, "{text}");
    }
}

#[test]
fn a_last_row_without_a_name_that_does_not_add_up_is_doubted() {
    assert!(warnings("Name,Run time\na,10\nb,20\n,35\n").contains("may hold totals"));
}

#[test]
fn totals_among_machines_are_no_machine() {
    for totals in ["Total,6,64,,256", "Summe,6,24,5.5,96", ",6,64,,", "Kokku,6,24,5.5,96", "Average,3,12,2.75,48"] {
        let text = format!("Host,Count,Cores,Speed (Gflops),RAM (GB)\nold,4,8,2.5,32\nnew,2,16,3,64\n{totals}\n");
        assert_eq!(platform(&text).hosts.iter().map(|host| host.count).collect::<Vec<_>>(), [4, 2], "{totals}");
    }
    assert_eq!(platform("VM,Cores,RAM (GB)\ntiny,1,2\nsmall,1,2\nmedium,2,4\nlarge,4,8\nSee page 2,,\n").vms.len(), 4);
}

#[test]
fn a_number_that_may_have_thousands_needs_evidence_unless_commas_part_the_cells() {
    for text in ["Name\tRun time\na\t1.500\n", "Name|Run time\na|1.500\n", "Run time\n1.500\n", "1.500\n250\n"] {
        assert!(refusal(text).contains("\"1.500\" could be"), "{text}");
    }
    assert_eq!(sizes("Name\tRun time\na\t1.500\nb\t2,5\n"), [1500.0, 2.5]);
    assert_eq!(sizes("Name\tRun time\na\t1.500\nb\t2.5\n"), [1.5, 2.5]);
    assert_eq!(sizes("Name,Run time\na,1.500\nb,1 500\n"), [1.5, 1500.0]);
    assert!(refusal("Name,Run time\na,1 30\n").contains("not one number"));
}

#[test]
fn durations_are_read_as_their_heading_or_their_form_says() {
    for (heading, cell, seconds) in [
        ("Run time (mm:ss)", "75:30", 4530.0),
        ("Run time [h:mm]", "1:30", 5400.0),
        ("Run time (min)", "1:30", 90.0),
        ("Run time", "01:30,5", 90.5),
        ("Run time", "1-02:00:00", 93_600.0),
        ("Run time", "1.02:00:00", 93_600.0),
        ("Run time", "2 days, 0:00:01", 172_801.0),
        ("Run time", "1h 30m", 5400.0),
        ("Run time", "PT1M5S", 65.0),
        ("runtimeMs", "1500", 1.5),
        ("Run time in hrs", "2", 7200.0),
    ] {
        assert_eq!(sizes(&format!("Name;{heading}\na;{cell}\n")), [seconds], "{heading} {cell}");
    }
    assert!(refusal("Name,Run time\na,01:30\n").contains("hours or minutes"));
    assert!(refusal("Name,Run time (mm:ss)\na,25:30:00\n").contains("heading says mm:ss"));
    assert_eq!(sizes("Name,Run time\n,(min)\na,2\n"), [120.0]);
}

#[test]
fn dates_are_read_in_every_common_form() {
    for (heading, cells, days) in [
        ("Date", ["20250301", "20250401"], 31.0),
        ("Arrival", ["20250301T060000", "20250302 18:00"], 1.5),
        ("Date", ["1-Mar-25", "02-APR-25"], 32.0),
        ("Date", ["March 1st, 2025 12:00 PM", "Sun Mar  2 18:00:00 2025"], 1.25),
        ("Date", ["1. März 2025", "2025年3月4日"], 3.0),
        ("Date", ["45717", "45718,5"], 1.5),
        ("Arrival", ["2025-03-01", "45719"], 2.0),
        ("Arrival", ["45717,25", "45718"], 0.75),
        ("Date", ["31/12/99", "01/01/00"], 1.0),
        ("Date", ["12/31/69", "1/1/70"], 1.0),
        // From 1969 to the end of 2068 are 100 years with 25 leap days.
        ("Date", ["1-Jan-69", "31-Dec-68"], 36_524.0),
        ("Date (mm/dd/yyyy)", ["01/02/2025", "02/02/2025"], 31.0),
        ("Date", ["2025-03-01T06:00:00+06:00", "2025-03-01 03:00 -0300"], 0.25),
        ("Timestamp", ["1740787200000", "1740873600000"], 1.0),
    ] {
        assert_eq!(arrivals(&arriving(heading, &cells)), [0.0, days * DAY], "{cells:?}");
    }
    assert_eq!(arrivals(&arriving("Arrival (s)", &["20250301", "20250401"])), [0.0, 100.0]);
    assert!(warnings(&arriving("Arrival", &["45717", "45718"])).contains("serial dates"));
}

#[test]
fn dates_with_two_readings_are_refused_until_the_user_chooses() {
    let text = arriving("Date", &["25-03-01", "25-03-02"]);
    assert!(refusal(&text).contains("year first"));
    let found = read_pasted(text.as_bytes(), &Reading { dates: Dates::YearFirst, ..Reading::default() }).unwrap();
    assert!(matches!(found.contents, Contents::Log(log) if log.jobs[1].arrival == DAY));
    assert!(refusal(&arriving("Date", &["250301", "250302"])).contains("not a date"));
    assert!(refusal(&arriving("Arrival", &["2025-03-01", "09:00:00"])).contains("line 3"));
    assert!(refusal(&arriving("Date", &["30-Feb-25"])).contains("not a date"));
}

#[test]
fn times_of_day_pass_midnight_only_in_their_order() {
    for (heading, cells, hours, warning) in [
        ("Arrival", ["09:00:00", "23:00:00", "08:00:00"], [1.0, 15.0, 0.0], "a single day"),
        ("Arrival", ["11:00 PM", "12:30 AM", "2:00 AM"], [0.0, 1.5, 3.0], "past midnight"),
        ("Arrival", ["00:00", "01:00", "23:30"], [0.0, 1.0, 23.5], "hours and minutes"),
        ("Arrival (mm:ss)", ["60:00", "00:00", "30:00"], [1.0, 0.0, 0.5], ""),
    ] {
        let text = arriving(heading, &cells);
        assert_eq!(arrivals(&text), hours.map(|hours| hours * 3600.0), "{cells:?}");
        assert!(warnings(&text).contains(warning) && warnings(&text).is_empty() == warning.is_empty(), "{cells:?}");
    }
}

#[test]
fn no_unit_in_a_heading_is_ignored() {
    let hosts = |heading: &str, cell: &str| format!("Host;Cores;Speed (MIPS per core);{heading}\nh;8;1000;{cell}\n");
    for (heading, cell) in [
        ("Price", "0,5"),
        ("Price ($/month)", "365"),
        ("Price", "$365/month"),
        ("Price per host per day", "96"),
        ("Price (cents per core-hour)", "50"),
    ] {
        assert_eq!(platform(&hosts(heading, cell)).hosts[0].price.core_hour.0, 0.5, "{heading}");
    }
    assert!(warnings(&hosts("Price ($/month)", "365")).contains("one core"));
    assert!(refusal(&hosts("Price ($/GB)", "3")).contains("\"$/GB\""));
    assert!(refusal(&hosts("Count (thousands)", "3")).contains("\"thousands\""));
    let text = "VM,CPU (millicores),Memory\na,2000,512Mi\nb,500,1Gi\n";
    let vms: Vec<_> = platform(text).vms.iter().map(|vm| (vm.cores, vm.memory.0 / Memory::GB)).collect();
    assert_eq!(vms, [(2, 0.5), (1, 1.0)]);
    assert!(warnings(text).contains("rounded up"));
    assert_eq!(log("Run time,CPU (%)\n5,80\n").jobs[0].cores, 1);
}

#[test]
fn a_quote_may_span_lines_but_must_be_closed() {
    assert_eq!(sizes("Name,\"Run time\n(min)\",Notes\na,1,\"x, \"\"y\"\"\nz\nw\"\nb,2,\n"), [60.0, 120.0]);
    for (text, line) in [
        ("Name,Run time,User\n\na,1,\"bob\nb,2,ann\n", "line 3"),
        ("Name,Run time,User\na,1,\"bob\nb,2,\"ann\"\n", "line 2"),
        ("\"Name,Run time\na,1\n", "line 1"),
    ] {
        assert!(refusal(text).contains(&format!("{line}: a quote")), "{text}");
    }
    assert!(warnings("Name,Run time,User\na,1,\"bob\nb,2,ann\"\n").contains("check the quotes"));
}

#[test]
fn titles_and_empty_columns_do_not_change_the_format() {
    for title in ["Model (week 3),,", "(draft)", "// exported", "<Untitled>", "{x}", "2025", "Run time", "; note"] {
        let text = format!("{title}\nName,Run time\na,1\nb,5\n");
        assert_eq!(sizes(&text), [1.0, 5.0], "{title}");
        assert!(warnings(&text).contains("above the headings left out (line 1)"), "{title}");
    }
    for text in [";Name;Run time\n;a;1\n;b;5\n", ";;\n; Run time\n; 1\n; 5\n", "\tRun time\n\t1\n\t5\n"] {
        assert_eq!(sizes(text), [1.0, 5.0], "{text}");
    }
}

#[test]
fn cloudsims_headings_have_cloudsims_units() {
    let job = log("Cloudlet ID,cloudletLength,pesNumber,fileSize,outputSize\n0,40000,2,300,200\n").jobs[0];
    assert_eq!((job.size, job.cores, job.input, job.output), (4e10, 2, 300.0, 200.0));
    let vm = &platform("vmId,mips,pesNumber,ram,bw,size\n0,1000,2,512,1000,10000\n").vms[0];
    assert_eq!((vm.speed.unwrap().0, vm.cores, vm.memory.0, vm.disk.0), (1e9, 2, Memory::GB / 2.0, 1e10));
    assert_eq!(
        sizes("Cloudlet ID\tSTATUS\tVM ID\tTime\tStart Time\tFinish Time\n0\tSUCCESS\t0\t400\t1\t401\n"),
        [400.0]
    );
}

#[test]
fn sacct_gives_each_job_that_started_once() {
    let parsable = "JobID|Elapsed|AllocCPUS|State|\n11|1-02:00:00|2|COMPLETED|\n11.batch|1-02:00:00|2|COMPLETED|\n\
        11.0|01:00:00|2|COMPLETED|\n12_[1-4]|00:00:00|1|PENDING|\n13_1|05:00|4|FAILED|\n13_1.extern|05:00|4|FAILED|\n";
    let padded = |line: &str| line.split_terminator('|').map(|cell| format!("{cell:>12} ")).collect::<String>() + "\n";
    let mut fixed: Vec<String> = parsable.lines().map(padded).collect();
    fixed.insert(1, "------------ ".repeat(4) + "\n");
    for text in [parsable, &fixed.concat()] {
        let log = log(text);
        assert_eq!(log.jobs.iter().map(|job| (job.size, job.cores)).collect::<Vec<_>>(), [(93_600.0, 2), (300.0, 4)]);
        assert!(log.skipped == 1 && warnings(text).contains("3 job steps"), "{text}");
    }
}

#[test]
fn parents_and_names_may_hold_spaces_and_signs() {
    let log = log("Name,Run time,Parents\nLoad data,1,\na;'=b,2,Load data\nend,5,\"Load data, x y:7\"\nx y,1,\n");
    let edges: Vec<_> = log.edges.iter().map(|edge| (edge.from, edge.to, edge.bytes)).collect();
    assert_eq!((&edges[..], &*log.names[1]), (&[(0, 1, 0.0), (0, 2, 0.0), (3, 2, 7.0)][..], "a;=b"));
}

#[test]
fn columns_and_cells_that_are_left_out_are_named() {
    let warnings = warnings("VM,Name,Cores,Price,Colour,\nweb,x,2,3,red,7\n");
    assert!(warnings.contains(r#""Name", "Price", "Colour""#) && warnings.contains(r#""7" on line 2"#), "{warnings}");
    assert!(super::warnings("Run time,Cores\n5,\n").contains("without cores"));
    assert!(refusal("Timestamp,CPU cores\n1,2\n").contains("holds arrivals"));
}
