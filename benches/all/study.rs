//! Comparisons, and marking.

use crate::measure::program;

pub fn run() {
    println!("allocation example, 4 policies × 100 runs: {:.3} s", program(&["compare", "allocation", "--json"]));
    let long = |threads| program(&["compare", "own-policy", "--runs", "1000", "--json", "--threads", threads]);
    let (one, two) = (long("1"), long("2"));
    println!(
        "own-policy example, 5 policies × 1,000 runs: {one:.2} s, and {two:.2} s on two cores ({:.2}×)",
        one / two
    );
}

/// 200 copies of the solution of each built-in lesson.
pub fn marking() {
    for lesson in std::fs::read_dir("assets/lessons").unwrap().map(|entry| entry.unwrap().path()) {
        let (text, class) = (std::fs::read_to_string(&lesson).unwrap(), tempfile::tempdir().unwrap());
        let solution =
            text.split_once("solution: ").unwrap().1.trim_end().trim_end_matches(')').trim_end().trim_end_matches(',');
        (0..200).for_each(|student| std::fs::write(class.path().join(format!("{student}.ron")), solution).unwrap());
        let name = lesson.file_stem().unwrap().to_str().unwrap();
        println!("200 submissions of {name}: {:.2} s", program(&["grade", name, class.path().to_str().unwrap()]));
    }
}
