//! Segment trees over workers, which find one that is wide enough without looking at the others.

/// A number of cores for each worker. Each node has the most of any worker under it.
pub(super) struct Widths(Vec<u32>);

impl Widths {
    pub(super) fn new(widths: impl Iterator<Item = u32>, count: usize) -> Self {
        let mut tree = Self(vec![0; 2 * count.next_power_of_two()]);
        widths.enumerate().for_each(|(index, width)| tree.set(index, width));
        tree
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, mut width: u32) {
        let mut node = self.0.len() / 2 + index;
        while node > 0 && std::mem::replace(&mut self.0[node], width) != width {
            width = width.max(self.0[node ^ 1]);
            node /= 2;
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> u32 {
        self.0[self.0.len() / 2 + index]
    }

    #[inline]
    pub(super) fn widest(&self) -> u32 {
        self.0[1]
    }

    /// The first worker at or after `from` that has `cores`.
    #[inline]
    pub(super) fn first(&self, from: usize, cores: u32) -> Option<usize> {
        let leaves = self.0.len() / 2;
        let mut node =
            (from < leaves && self.widest() >= cores).then_some(if from == 0 { 1 } else { leaves + from })?;
        while self.0[node] < cores {
            node = Some((node + 1) >> (node + 1).trailing_zeros()).filter(|&next| next > 1)?;
        }
        while node < leaves {
            node = 2 * node + usize::from(self.0[2 * node] < cores);
        }
        Some(node - leaves)
    }
}

/// A key and a width for each worker.
pub(super) struct Ranking {
    widths: Widths,
    /// The least key under each node, as its bits, with the worker that has it.
    least: Vec<(u64, usize)>,
}

const NONE: (u64, usize) = (u64::MAX, usize::MAX);

impl Ranking {
    pub(super) fn new(count: usize) -> Self {
        Self { widths: Widths::new(std::iter::empty(), count), least: vec![NONE; 2 * count.next_power_of_two()] }
    }

    /// `key` is not negative. A width of 0 takes the worker out.
    pub(super) fn set(&mut self, index: usize, width: u32, key: f64) {
        self.widths.set(index, width);
        let mut least = if width == 0 { NONE } else { ((key + 0.0).to_bits(), index) };
        let mut node = self.least.len() / 2 + index;
        while node > 0 && std::mem::replace(&mut self.least[node], least) != least {
            least = least.min(self.least[node ^ 1]);
            node /= 2;
        }
    }

    /// The least key among the workers that have `cores`, and the first worker with it.
    pub(super) fn lowest(&self, cores: u32) -> Option<(f64, usize)> {
        let mut best = NONE;
        self.search(1, cores.max(1), &mut best);
        (best != NONE).then_some((f64::from_bits(best.0), best.1))
    }

    /// As [`Self::lowest`], where all keys up to `floor` count as equal.
    pub(super) fn first_by(&self, floor: f64, cores: u32) -> Option<usize> {
        let (key, lowest) = self.lowest(cores)?;
        if key > floor { Some(lowest) } else { self.first_within(1, (floor + 0.0).to_bits(), cores.max(1)) }
    }

    fn first_within(&self, node: usize, key: u64, cores: u32) -> Option<usize> {
        if self.widths.0[node] < cores || self.least[node].0 > key {
            return None;
        }
        let below = || self.first_within(2 * node, key, cores).or_else(|| self.first_within(2 * node + 1, key, cores));
        node.checked_sub(self.least.len() / 2).or_else(below)
    }

    fn search(&self, node: usize, cores: u32, best: &mut (u64, usize)) {
        let least = self.least[node];
        if self.widths.0[node] < cores || least >= *best {
            return;
        }
        if self.widths.0[self.least.len() / 2 + least.1] >= cores {
            *best = least;
        } else {
            self.search(2 * node, cores, best);
            self.search(2 * node + 1, cores, best);
        }
    }
}
