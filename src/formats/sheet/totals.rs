//! Telling a row of totals from a task or a machine, by its label and by its numbers.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::layout::{Kind, Layout};
use super::records::Record;
use super::row::{Row, RowOutcome};
use super::units::is_among;
use crate::model::form::Variants;
use crate::model::log::Meaning;

/// Words for a total, in lower case.
const TOTALS: &str = "total totals subtotal grandtotal totale totali totaux totales totais totaal totalt subtotaal \
    eindtotaal gesamt gesamtsumme gesamtergebnis insgesamt summe zwischensumme somme suma soma somma summa razem ogółem \
    celkem součet spolu összesen ukupno yhteensä toplam jumlah tổng σύνολο итого итог всего сумма разом всього общо \
    合计 总计 小计 总和 汇总 合計 總計 小計 総計 集計 합계 총계 소계 총합계 รวม कुल योग المجموع الإجمالي مجموع جمع סהכ σ ∑";
/// Words for a total that are likely names of tasks too.
const SUMS: &str = "sum sums all overall summary result ergebnis som";
const STATISTICS: &str = "average avg mean median max maximum min minimum count stdev stddev mittelwert durchschnitt \
    anzahl moyenne media média promedio gemiddelde średnia среднее 平均 平均值 평균";
/// Words that a label of totals may have besides.
const QUALIFIERS: &str = "grand sub sous general général geral generale complessivo genel cộng общий of the \
    task tasks job jobs host hosts vms time";

/// Totals are often rounded for display.
const ROUNDING: f64 = 0.005;
const MEAN_ROUNDING: f64 = 0.05;
/// What adding doubles in another order may change.
const EXACT: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Label {
    /// "Grand Total".
    Total,
    /// "Sum", or a total among other words: "Rack A total".
    Sum,
    /// "Average".
    Statistic,
}

const TOTALS_ROW: RowOutcome = RowOutcome::Skipped("row", "of totals skipped");
const DOUBTFUL_ROW: RowOutcome = RowOutcome::Noted("row", "read like the others may hold totals; if so, delete it");

fn label(cell: &str) -> Option<Label> {
    const MAX_LABEL_BYTES: usize = 80;
    static WORDS: LazyLock<FxHashMap<&str, Label>> = LazyLock::new(|| {
        let lists = [(TOTALS, Label::Total), (SUMS, Label::Sum), (STATISTICS, Label::Statistic)];
        lists.into_iter().flat_map(|(words, label)| words.split(' ').map(move |word| (word, label))).collect()
    });
    let lower = (cell.len() <= MAX_LABEL_BYTES && cell.parse::<f64>().is_err()).then(|| cell.to_lowercase())?;
    let before_remark = lower.split('(').next().unwrap_or_default();
    let words = || before_remark.split([' ', '-', '_', ':', '：', '.', '*', '=']).filter(|word| !word.is_empty());
    let labels = || words().filter_map(|word| WORDS.get(word).copied());
    let first = labels().min_by_key(|&label| label as u8)?;
    let is_alone = words().all(|word| WORDS.contains_key(word) || is_among(word, QUALIFIERS));
    match first {
        _ if is_alone => Some(first),
        Label::Statistic => None,
        _ => Some(Label::Sum),
    }
}

/// The label of a row, with its column. A row that has a name of its own has no label in another cell.
pub(super) fn label_of(record: &Record, layout: &Layout) -> Option<(usize, Label)> {
    let name = layout.column(layout.naming()).filter(|&column| !record.cell(column).is_empty());
    if let Some(column) = name.filter(|&column| record.cell(column).parse::<f64>().is_err()) {
        return Some((column, label(record.cell(column))?));
    }
    record.filled().enumerate().find_map(|(nth, (column, cell))| {
        // "All" may be a queue, and Max a user.
        let leads = nth == 0 && name.is_none() && layout.column(Meaning::User) != Some(column);
        Some((column, label(cell).filter(|&label| label == Label::Total || leads)?))
    })
}

/// Of one column.
#[derive(Clone, Copy, Default)]
struct Aggregate {
    count: f64,
    sum: f64,
    /// With each row taken as often as its count says.
    weighted: f64,
    min: f64,
    max: f64,
}

fn is_near(value: f64, exact: f64, tolerance: f64) -> bool {
    (value - exact).abs() <= tolerance * exact.abs()
}

impl Aggregate {
    fn add(&mut self, value: f64, weight: f64) {
        let (min, max) = if self.count == 0.0 { (value, value) } else { (self.min.min(value), self.max.max(value)) };
        *self =
            Self { count: self.count + 1.0, sum: self.sum + value, weighted: self.weighted + value * weight, min, max };
    }

    fn has_sum(&self, value: f64, tolerance: f64) -> bool {
        value > 0.0 && (is_near(value, self.sum, tolerance) || is_near(value, self.weighted, tolerance))
    }

    fn has_statistic(&self, value: f64) -> bool {
        let exact = [self.min, self.max, self.count].contains(&value);
        self.count > 0.0 && (exact || is_near(value, self.sum / self.count, MEAN_ROUNDING))
    }
}

/// Of some rows.
#[derive(Clone, Default)]
struct Aggregates {
    rows: u64,
    /// By meaning.
    columns: [Aggregate; Meaning::CHOICES.len()],
}

impl Aggregates {
    fn add(&mut self, row: &Row) {
        let weight = row.values().find(|it| it.0 == Meaning::Count).map_or(1.0, |it| it.1);
        self.rows += 1;
        for (meaning, value) in row.values() {
            self.columns[meaning as usize].add(value, if meaning == Meaning::Count { 1.0 } else { weight });
        }
    }

    fn of(&self, meaning: Meaning) -> &Aggregate {
        &self.columns[meaning as usize]
    }
}

pub(super) struct Totals {
    /// The columns that a row of totals adds up, if it fills them.
    keys: Vec<Meaning>,
    above: Aggregates,
    /// The rows since the latest totals.
    group: Aggregates,
    /// The first rows, for totals that stand above them.
    below: Aggregates,
    /// Of the first column, the name, the arrival and the speed: whether every row so far has it.
    always_filled: [bool; 4],
    last_name: String,
}

/// Whether two names are of one series, as "job7" and "job8", or "b" and "c".
fn are_alike(a: &str, b: &str) -> bool {
    let is_letter = |c: &char| !c.is_ascii_digit();
    let same_letters = a.chars().filter(is_letter).eq(b.chars().filter(is_letter));
    let is_initial = |name: &str| name.len() == 1 && name.starts_with(char::is_alphabetic);
    !a.is_empty() && !b.is_empty() && same_letters || is_initial(a) && is_initial(b)
}

/// Whether a sum has three significant digits or more, so that a task is unlikely to match it by chance.
fn is_distinctive(value: f64) -> bool {
    !format!("{value:.8e}")[3..10].bytes().all(|digit| digit == b'0')
}

impl Totals {
    pub(super) fn new(layout: &Layout) -> Self {
        use Meaning::*;
        let mut keys = vec![Work, RunTime];
        if layout.kind() != Kind::Tasks {
            keys = [Count, Cores, Memory, Disk].into_iter().filter(|&key| layout.has(key)).collect();
            keys.extend(keys.is_empty().then_some(Speed));
        }
        let [above, group, below] = Default::default();
        Self { keys, above, group, below, always_filled: [true; 4], last_name: String::new() }
    }

    pub(super) fn read_ahead<'a>(&mut self, rows: impl Iterator<Item = Row<'a>>) {
        rows.for_each(|row| self.below.add(&row));
    }

    /// Takes the rows in their order. `next` is the one after `row`.
    pub(super) fn classify(&mut self, row: &Row, next: Option<&Record>) -> RowOutcome {
        let name = row.text(row.layout.naming());
        let has = |meaning| row.values().any(|it| it.0 == meaning);
        let arrives = has(Meaning::Arrival) || has(Meaning::Offset);
        let filled = [!row.record.cell(0).is_empty(), name.is_some(), arrives, has(Meaning::Speed)];
        let has_gap = self.above.rows > 0 && self.always_filled.iter().zip(filled).any(|(&all, own)| all && !own);
        let outcome = self.outcome(row, next, has_gap);
        if outcome == TOTALS_ROW {
            self.group = Aggregates::default();
        } else if row.values().next().is_some() {
            self.above.add(row);
            self.group.add(row);
            self.always_filled.iter_mut().zip(filled).for_each(|(all, own)| *all &= own);
            name.unwrap_or_default().clone_into(&mut self.last_name);
        }
        outcome
    }

    /// The rows that a row of totals would be about.
    fn others(&self) -> &Aggregates {
        if self.above.rows == 0 { &self.below } else { &self.above }
    }

    fn keys(&self, row: &Row) -> impl Iterator<Item = (Meaning, f64)> {
        row.values().filter(|it| self.keys.contains(&it.0))
    }

    /// Whether the row holds the sums of all others, or of its group.
    fn adds_up(&self, row: &Row, tolerance: f64) -> bool {
        let is_of = |rows: &Aggregates| self.keys(row).all(|(key, value)| rows.of(key).has_sum(value, tolerance));
        self.keys(row).next().is_some() && (is_of(self.others()) || self.group.rows > 1 && is_of(&self.group))
    }

    /// `has_gap` says that the row lacks a cell that all rows above it have.
    fn outcome(&self, row: &Row, next: Option<&Record>, has_gap: bool) -> RowOutcome {
        let (layout, label, others) = (row.layout, label_of(row.record, row.layout), self.others());
        let adds_up = self.adds_up(row, ROUNDING);
        if row.text(Meaning::Parents).is_some() {
            return RowOutcome::Read;
        }
        if label.is_none() && !adds_up {
            // Totals may be out of date, or mixed with means.
            let is_largest = || self.keys(row).any(|(key, value)| value > others.of(key).max);
            return if has_gap && next.is_none() && is_largest() { DOUBTFUL_ROW } else { RowOutcome::Read };
        }
        let is_among_numbers = |(column, _): (usize, Label)| {
            layout.headings.get(column).is_some_and(|it| it.meaning.dimension().is_some())
        };
        if label.is_some_and(is_among_numbers) || self.keys(row).next().is_none() {
            return TOTALS_ROW;
        }
        let is_last = self.above.rows > 0 && next.is_none_or(|next| label_of(next, layout).is_some());
        let follows_totals = self.group.rows == 0 && self.above.rows > 0;
        let stands_apart = has_gap || row.record.after_blank;
        let is_statistic = self.keys(row).any(|(key, value)| others.of(key).has_statistic(value));
        let in_series = row.text(layout.naming()).is_some_and(|name| are_alike(name, &self.last_name));
        let has_own_details = self.has_own_details(row, label.map(|it| it.0));
        let may_be_parent = layout.has(Meaning::Parents) && !is_last && !stands_apart;
        let (is_totals, is_doubtful) = match label.map(|it| it.1) {
            Some(Label::Total) if may_be_parent => (adds_up && others.rows > 1, true),
            Some(Label::Total) => {
                let is_large = self.keys(row).any(|(key, value)| value >= others.of(key).max);
                let fits = others.rows > 0 && !has_own_details && (is_large || is_statistic || stands_apart);
                (fits || adds_up, true)
            }
            _ if in_series => (false, false),
            Some(_) if is_last && follows_totals => (true, false),
            Some(_) if has_own_details => (false, is_last && (adds_up || is_statistic)),
            None if has_own_details => (false, false),
            None if self.above.rows == 0 => (others.rows > 1 && self.adds_up(row, EXACT), false),
            _ if may_be_parent => (false, label.is_some() && adds_up),
            Some(Label::Sum) => {
                (adds_up && (others.rows > 1 || is_last) || is_last && stands_apart, is_last || adds_up)
            }
            Some(Label::Statistic) => (
                is_last && others.rows > 1 && (is_statistic || stands_apart),
                is_last || is_statistic && self.above.rows == 0,
            ),
            None if stands_apart && is_last => (others.rows > 1 || has_gap, true),
            None if stands_apart => (self.group.rows > 1 && self.adds_up(row, EXACT), false),
            None => {
                let is_sum = is_last && others.rows > 1 && self.adds_up(row, EXACT);
                (is_sum && self.is_no_chance(row), is_sum)
            }
        };
        match (is_totals, is_doubtful) {
            (true, _) => TOTALS_ROW,
            (false, true) => DOUBTFUL_ROW,
            (false, false) => RowOutcome::Read,
        }
    }

    /// Whether a row that adds up, and shows no other sign of being totals, is unlikely to do so by chance.
    fn is_no_chance(&self, row: &Row) -> bool {
        let others = self.others();
        let sums = || row.values().filter(|&(meaning, value)| others.of(meaning).has_sum(value, EXACT));
        if !row.layout.holds_tasks() {
            // The sizes of machines often add up, but their speeds do not.
            return sums().count() > 1 && sums().any(|(meaning, _)| meaning == Meaning::Speed);
        }
        // Equal sizes add up to a multiple, and a series that doubles adds up at every row.
        let is_irregular = |(key, value): (Meaning, f64)| {
            let Aggregate { min, max, .. } = *others.of(key);
            value != 2.0 * max && (sums().count() > 1 || min < max && is_distinctive(value))
        };
        others.rows > 2 && self.keys(row).any(is_irregular)
    }

    /// Whether the row has a user, a VM or an arrival, which a row of totals would not take from the others.
    fn has_own_details(&self, row: &Row, label_column: Option<usize>) -> bool {
        let is_given = |meaning| {
            let is_label =
                [label_column, row.layout.column(row.layout.naming()), Some(0)].contains(&row.layout.column(meaning));
            !is_label && row.text(meaning).is_some_and(|text| text.contains(char::is_alphanumeric))
        };
        let is_own_arrival = |(meaning, value): (Meaning, f64)| {
            let arrivals = self.others().of(meaning);
            let is_derived = match label_column {
                Some(_) => arrivals.has_sum(value, ROUNDING) || arrivals.has_statistic(value),
                None => arrivals.has_sum(value, EXACT),
            };
            matches!(meaning, Meaning::Arrival | Meaning::Offset) && !is_derived
        };
        is_given(Meaning::User) || is_given(Meaning::Vm) || row.values().any(is_own_arrival)
    }
}
