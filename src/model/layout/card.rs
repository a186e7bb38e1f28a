//! The size of an icon's card, and where the bars of its hosts stand in it.

use super::Rect;
use crate::model::names::Id;
use crate::model::nodes::Host;
use crate::model::quantity::Point;
use crate::model::{Kind, Model};

/// The head of a card: its name and one line of detail. A part's position is the centre of the head.
pub(crate) const HEAD: Point = Point { x: 160.0, y: 40.0 };
/// The height of each further line of text.
pub(crate) const LINE: f32 = 14.0;
pub(crate) const MARGIN: f32 = 8.0;
/// The space to the right of each bar, for its queue.
pub(crate) const QUEUE: f32 = 28.0;
const BAR: f32 = 20.0;
const ROW: f32 = 23.0;
/// About how many letters of small text fit across a card.
const LETTERS: usize = 27;

/// A drawing unfolds no more hosts than this.
pub(crate) const MAX_UNFOLDED: u64 = 10_000;

/// The length of one core in the bars of a drawing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale(f32);

impl Scale {
    fn with_longest(bar: f32, model: &Model) -> Self {
        let cores = model.hosts.iter().map(|host| host.cores).max().unwrap_or(1).max(1);
        Self((bar / cores as f32).min(64.0))
    }

    /// The length of a host's bar.
    fn of(self, host: &Host) -> f32 {
        (host.cores as f32 * self.0).max(4.0)
    }

    /// Leaves space for the names of VMs.
    pub(super) fn wide(model: &Model) -> Self {
        Self::with_longest(208.0, model)
    }

    /// Keeps a host's card as wide as any other.
    pub(super) fn narrow(model: &Model) -> Self {
        Self::with_longest(112.0, model)
    }
}

/// The bars of a card, in columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bars {
    /// One for each host, or one for all that a folded card holds.
    pub count: u32,
    rows: u32,
    length: f32,
    /// The space to the left of each, for its host's number.
    label: f32,
}

impl Bars {
    fn each(count: u32, length: f32) -> Self {
        let columns = (count as f32 / 8.0).sqrt().ceil().max(1.0) as u32;
        let label = if count > 1 { 12.0 + 7.0 * count.ilog10() as f32 } else { 0.0 };
        Self { count, rows: count.div_ceil(columns).max(1), length, label }
    }

    fn for_all(width: f32) -> Self {
        Self::each(1, width - MARGIN - QUEUE)
    }

    fn column(self) -> f32 {
        self.label + self.length + QUEUE
    }

    fn columns(self) -> u32 {
        self.count.div_ceil(self.rows)
    }
}

/// Where an icon is drawn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Card {
    pub id: Id,
    pub kind: Kind,
    /// Its index in the model's list of that kind.
    pub index: usize,
    pub at: Point,
    pub rect: Rect,
    pub bars: Option<Bars>,
    /// None if it cannot be folded.
    pub folded: Option<bool>,
    /// The card of the VMM that it belongs to.
    pub owner: Option<usize>,
    /// The card of the folded VMM that is drawn in its place.
    pub hidden_in: Option<usize>,
}

impl Card {
    /// A card with `lines` of text under its head.
    pub(crate) fn new(id: Id, kind: Kind, index: usize, at: Point, lines: usize) -> Self {
        let rect = Rect::new(at.x - HEAD.x / 2.0, at.y - HEAD.y / 2.0, HEAD.x, HEAD.y + LINE * lines as f32);
        Self { id, kind, index, at, rect, bars: None, folded: None, owner: None, hidden_in: None }
    }

    /// The card of a part, with no bars yet.
    pub(super) fn of(model: &Model, id: Id, kind: Kind, index: usize, at: Point) -> Self {
        let lines = match kind {
            Kind::Switch | Kind::Internet | Kind::Storage => 0,
            Kind::Note => wrapped(&model.notes[index].text, 40).len().saturating_sub(2),
            _ => 1,
        };
        Self::new(id, kind, index, at, lines)
    }

    /// Further columns are added on the right, so that the head stays where it is.
    fn set_bars(&mut self, bars: Bars, head: f32) {
        let width = head.max(MARGIN + bars.column() * bars.columns() as f32);
        let height = HEAD.y + ROW * bars.rows as f32 + LINE + 3.0;
        self.rect = Rect::new(self.at.x - head / 2.0, self.at.y - HEAD.y / 2.0, width, height);
        self.bars = Some(bars);
    }

    /// The width of a host's card with one column of bars.
    fn head(host: &Host, scale: Scale) -> f32 {
        (MARGIN + Bars::each(host.count.min(2) as u32, scale.of(host)).column()).max(HEAD.x).ceil()
    }

    /// Gives each host a bar.
    pub(super) fn unfold_hosts(&mut self, host: &Host, scale: Scale) {
        self.folded = (host.count > 1).then_some(false);
        self.set_bars(Bars::each(host.count.max(1) as u32, scale.of(host)), Self::head(host, scale));
    }

    /// Gives all hosts one bar. A small cluster keeps the width that it has when it is unfolded.
    pub(super) fn fold_hosts(&mut self, host: &Host, scale: Scale, is_small: bool) {
        if host.count < 2 {
            return self.unfold_hosts(host, scale);
        }
        self.fold(if is_small { Self::head(host, scale) } else { HEAD.x });
    }

    pub(super) fn fold(&mut self, width: f32) {
        self.folded = Some(true);
        self.set_bars(Bars::for_all(width), width);
    }

    pub(super) fn shift(&mut self, by: Point) {
        (self.at, self.rect) = (self.at + by, self.rect.moved(by));
    }

    /// The bar of a member, or the one bar of a folded card.
    pub(crate) fn bar(&self, member: u32) -> Option<Rect> {
        let bars = self.bars?;
        let member = if self.folded == Some(true) { 0 } else { member };
        let left = self.rect.left + MARGIN + bars.label + (member / bars.rows) as f32 * bars.column();
        let top = self.rect.top + HEAD.y + (member % bars.rows) as f32 * ROW;
        (member < bars.count).then(|| Rect::new(left, top, bars.length, BAR))
    }

    /// The members whose rows, with their numbers and queues, reach into `area`.
    pub(crate) fn bars_in(&self, area: Rect) -> impl Iterator<Item = u32> {
        let (left, top) = (self.rect.left + MARGIN, self.rect.top + HEAD.y);
        let span = |from: f32, to: f32, step: f32, count: u32| {
            (from / step).floor() as u32..(((to / step).floor() + 1.0) as u32).min(count)
        };
        self.bars.into_iter().flat_map(move |bars| {
            let rows = span(area.top - top, area.bottom - top, ROW, bars.rows);
            span(area.left - left, area.right - left, bars.column(), bars.columns())
                .flat_map(move |column| rows.clone().map(move |row| column * bars.rows + row))
                .filter(move |&member| member < bars.count)
        })
    }
}

/// Breaks text between words, into at most `most` lines that fit a card.
pub(crate) fn wrapped(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        let first = lines.len();
        for word in paragraph.split_whitespace() {
            match lines[first..].last_mut().filter(|line| line.chars().count() + word.chars().count() < LETTERS) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.into()),
            }
        }
    }
    lines.truncate(most);
    lines
}
