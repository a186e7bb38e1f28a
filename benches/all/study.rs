//! Comparisons.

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
