//! Hashes of all that runs give, for checking that a change of the code changes no result.
//! `docs/architecture.md` says how.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::mixed::{model_with_files, random_model};
use super::*;
use crate::engine::observer::{Observer, TraceEvent};
use crate::report::outcome::Control;
use crate::report::outcome::block_on;

struct Events(DefaultHasher);

impl Observer for Events {
    fn observe(&mut self, now: f64, event: TraceEvent) {
        (now.to_bits(), format!("{event:?}")).hash(&mut self.0);
    }
}

/// One hash each for the summary, the tables and the observer's events.
fn fingerprint(model: &Model) -> [u64; 3] {
    let report = run_model(model);
    let (mut summary, mut tables, mut events) =
        (DefaultHasher::new(), DefaultHasher::new(), Events(DefaultHasher::new()));
    report.summary.metrics().for_each(|(_, value)| value.to_bits().hash(&mut summary));
    for (_, table) in report.tables() {
        let mut bytes = Vec::new();
        table.write_csv(&mut bytes).unwrap();
        bytes.hash(&mut tables);
    }
    block_on(outcome::watch(&report.plan, &Control::default(), &mut events)).unwrap();
    [summary, tables, events.0].map(|hasher| hasher.finish())
}

#[test]
#[ignore = "writes the file that CLOUDSKETCH_FINGERPRINTS names"]
fn fingerprints_of_the_examples_and_of_random_models() {
    let examples = EXAMPLES.iter().map(|it| (it.name().to_owned(), it.model().unwrap()));
    let (mut lines, folder) = (String::new(), tempfile::tempdir().unwrap());
    let random = |seed: u64| if seed % 8 == 7 { model_with_files(seed, folder.path()) } else { random_model(seed) };
    for (name, model) in examples.chain((0..seeds(2000)).map(|seed| (seed.to_string(), random(seed)))) {
        let hashes = fingerprint(&model);
        assert!(name.parse::<u64>().is_ok() || hashes == fingerprint(&model), "{name} does not repeat");
        writeln!(lines, "{name} {:016x} {:016x} {:016x}", hashes[0], hashes[1], hashes[2]).unwrap();
    }
    std::fs::write(std::env::var_os("CLOUDSKETCH_FINGERPRINTS").unwrap(), lines).unwrap();
}
