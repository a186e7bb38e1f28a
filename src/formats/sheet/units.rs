//! Units as headings and cells write them.

use crate::model::log::Meaning;
use crate::model::units::Dimension;

/// A twelfth of 365 days, as cloud providers count it.
pub(super) const HOURS_IN_A_MONTH: f64 = 730.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Unit {
    /// One that a model's file may use too.
    Named(String),
    /// So many of the base unit.
    Times(f64),
    /// A thousandth of a core.
    Millicores,
    /// A pattern like `mm:ss`, with what it says of a time of two parts.
    Clock(Option<Pair>),
    Price(Rate),
}

/// What a price is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rate {
    pub hours: Option<f64>,
    pub per: Option<Per>,
    pub in_cents: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Per {
    Core,
    Host,
}

/// Whether `word` is one of the words of `list`, which has spaces between them.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The length of a unit of time that is written in lower case.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 7] = [
        ("us µs usec microsecond microseconds", 1e-6),
        ("ms msec msecs millis millisecond milliseconds", 1e-3),
        ("s sec secs seg sek second seconds", 1.0),
        ("m min mins minute minutes", 60.0),
        ("h hr hrs hour hours hourly", 3600.0),
        ("d day days daily", 86_400.0),
        ("w wk week weeks weekly", 604_800.0),
    ];
    UNITS.iter().find(|(names, _)| is_among(unit, names)).map(|&(_, seconds)| seconds)
}

/// A unit as the model spells it. Headings are often all in one case, so "mb" is megabytes; "Mb" is not guessed at.
fn spelled(unit: &str, dimension: Dimension) -> Option<String> {
    if ["Ki", "Mi", "Gi", "Ti"].contains(&unit) && matches!(dimension, Dimension::Memory | Dimension::Data) {
        return Some(format!("{unit}B")); // As Kubernetes writes them.
    }
    let one_case = unit == unit.to_lowercase() || unit == unit.to_uppercase();
    let others = ["B", "kB", "MB", "GB", "TB", "KiB", "MiB", "GiB", "TiB", "bytes", "Mbit", "Gbit"].into_iter();
    let mut spellings = [unit].into_iter().chain(others.filter(|it| one_case && it.eq_ignore_ascii_case(unit)));
    let is_word = |unit: &str| unit.starts_with(char::is_alphabetic);
    spellings.find(|unit| is_word(unit) && dimension.parse(&format!("1 {unit}")).is_ok()).map(String::from)
}

/// `text` without words that only repeat what the column means, as in "MIPS per core" or "in GB".
pub(super) fn without_remarks(text: &str, meaning: Meaning) -> String {
    let is_own = |noun: &str| match meaning {
        Meaning::Price => false,
        Meaning::Speed => is_among(noun, "core cpu vcpu pe"),
        Meaning::Work => is_among(noun, "core task job"),
        _ => is_among(noun, "host node server machine vm task job"),
    };
    let mut words = text.split([' ', '_', ',', '(', ')', '[', ']']).filter(|word| !word.is_empty()).peekable();
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let is_remark = is_among(&word.to_lowercase(), "in each")
            || word.eq_ignore_ascii_case("per") && words.next_if(|noun| is_own(&noun.to_lowercase())).is_some();
        kept.extend((!is_remark).then_some(word));
    }
    kept.join(" ").trim_start_matches(['/', '-', ':', ' ']).trim_end_matches('.').into()
}

impl Unit {
    /// None if `text` is no unit of such a column.
    pub(super) fn new(text: &str, meaning: Meaning) -> Option<Self> {
        const COUNTS: &str = "# n no count number num pcs units";
        const CORES: &str = "core cores cpu cpus vcpu vcpus pe pes physical logical requested allocated";
        let (dimension, lower) = (meaning.dimension()?, text.to_lowercase());
        let only = |lists: &[&str]| lower.split(' ').all(|word| lists.iter().any(|list| is_among(word, list)));
        match meaning {
            Meaning::Price => Rate::new(&lower).map(Self::Price),
            Meaning::Cores if only(&["m mc milli millis millicore millicores millicpu millicpus mcpu mcores"]) => {
                Some(Self::Millicores)
            }
            Meaning::Cores => only(&[COUNTS, CORES]).then_some(Self::Times(1.0)),
            Meaning::Count => only(&[COUNTS, "hosts nodes servers machines vms"]).then_some(Self::Times(1.0)),
            _ if dimension == Dimension::Time && lower.contains(':') => Self::clock(&lower),
            _ => spelled(text, dimension)
                .map(Self::Named)
                .or_else(|| seconds_in(&lower).filter(|_| dimension == Dimension::Time).map(Self::Times)),
        }
    }

    fn clock(pattern: &str) -> Option<Self> {
        match pattern.split(':').map(|part| part.trim().chars().next()).collect::<Option<Vec<_>>>()?[..] {
            ['m', 's'] => Some(Self::Clock(Some(Pair::MinutesSeconds))),
            ['h', 'm'] => Some(Self::Clock(Some(Pair::HoursMinutes))),
            ['h' | 'd', 'm', 's'] => Some(Self::Clock(None)),
            _ => None,
        }
    }

    /// What the unit says of a time like "1:30".
    pub(super) fn pair(&self) -> Option<Pair> {
        match self {
            Self::Clock(pair) => *pair,
            _ => match self.times("1", Dimension::Time) {
                Ok(60.0) => Some(Pair::MinutesSeconds),
                Ok(3600.0) => Some(Pair::HoursMinutes),
                _ => None,
            },
        }
    }

    /// `number` of this unit, in the base unit. A price becomes that of an hour.
    pub(super) fn times(&self, number: &str, dimension: Dimension) -> Result<f64, String> {
        let plain = || Dimension::Plain.parse(number);
        let amount = match self {
            Self::Named(name) => dimension.parse(&format!("{number} {name}")),
            Self::Times(factor) => plain().map(|it| it * factor),
            Self::Millicores => plain().map(|it| it / 1000.0),
            Self::Price(rate) => {
                plain().map(|it| it / rate.hours.unwrap_or(1.0) / if rate.in_cents { 100.0 } else { 1.0 })
            }
            Self::Clock(_) => {
                return Err(format!("{number} is a bare number, where the heading says a time with \":\""));
            }
        };
        amount.map_err(|error| error.to_string())
    }
}

impl Rate {
    /// Reads "$/month" and "cents per core-hour", in lower case.
    fn new(text: &str) -> Option<Self> {
        const CURRENCIES: &str = "usd us eur gbp brl r jpy cny rmb inr chf cad aud dollar dollars euro euros";
        let mut rate = Self { hours: None, per: None, in_cents: false };
        let text = text.replace('¢', " cent ");
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
            match word {
                "cent" | "cents" | "ct" => rate.in_cents = true,
                "core" | "vcpu" | "cpu" => rate.per = Some(Per::Core),
                "host" | "server" | "node" | "machine" | "instance" => rate.per = Some(Per::Host),
                "mo" | "mth" | "month" | "monthly" => rate.hours = Some(HOURS_IN_A_MONTH),
                "y" | "yr" | "year" | "yearly" | "annum" => rate.hours = Some(12.0 * HOURS_IN_A_MONTH),
                "per" | "and" => {}
                // Minute or month.
                "m" => return None,
                _ if is_among(word, CURRENCIES) => {}
                _ => rate.hours = Some(seconds_in(word)? / 3600.0),
            }
        }
        Some(rate)
    }
}

/// What a time of two parts, like "1:30", counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pair {
    HoursMinutes,
    MinutesSeconds,
}
