//! Laying a model out in tiers: hosts at the bottom, each node one tier above its nearest host, VMMs on top,
//! and VMs in rows under all.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::names::Id;
use super::network::Role;
use super::quantity::Point;
use super::{Kind, Model};

/// The space that one icon gets.
pub(crate) const CELL: Point = Point { x: 200.0, y: 140.0 };

/// The tier of each node, counted up from the hosts.
fn tiers(model: &Model, kinds: &[Kind], neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut tiers: Vec<Option<usize>> =
        kinds.iter().map(|&kind| matches!(kind, Kind::Host | Kind::Storage).then_some(0)).collect();
    let mut line: VecDeque<usize> = (0..kinds.len()).filter(|&node| kinds[node] == Kind::Host).collect();
    while let Some(node) = line.pop_front() {
        for &next in &neighbours[node] {
            if tiers[next].is_none() {
                tiers[next] = tiers[node].map(|tier| tier + 1);
                line.push_back(next);
            }
        }
    }
    let mut tiers: Vec<usize> = tiers.into_iter().map(|tier| tier.unwrap_or(1)).collect();
    for (tier, switch) in tiers[model.hosts.len()..].iter_mut().zip(&model.switches) {
        *tier = (*tier).max(if switch.role == Role::Edge { 1 } else { switch.role as usize + 1 });
    }
    for node in (0..kinds.len()).filter(|&node| kinds[node] == Kind::Vmm) {
        let below = neighbours[node].iter().filter(|&&other| kinds[other] != Kind::Vmm).map(|&other| tiers[other] + 1);
        tiers[node] = below.fold(tiers[node], usize::max);
    }
    tiers
}

/// The bottom nodes, in the order in which a walk down from the top meets them.
fn leaves(tiers: &[usize], neighbours: &[Vec<usize>]) -> Vec<(usize, Option<usize>)> {
    let mut roots: Vec<usize> = (0..tiers.len()).collect();
    roots.sort_by_key(|&node| std::cmp::Reverse(tiers[node]));
    let (mut seen, mut leaves) = (vec![false; tiers.len()], Vec::new());
    for root in roots {
        let mut stack = vec![(root, None)];
        while let Some((node, parent)) = stack.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                leaves.extend((tiers[node] == 0).then_some((node, parent)));
                stack.extend(
                    neighbours[node].iter().rev().filter(|&&it| tiers[it] < tiers[node]).map(|&it| (it, Some(node))),
                );
            }
        }
    }
    leaves
}

/// Moves sorted target positions apart until they are one cell from each other (pool adjacent violators).
fn spread(targets: &[f32]) -> Vec<f32> {
    let mut blocks: Vec<(f32, usize)> = Vec::new();
    for (index, target) in targets.iter().enumerate() {
        let mut block = (target - index as f32, 1);
        while let Some(before) = blocks.pop_if(|before| before.0 / before.1 as f32 > block.0 / block.1 as f32) {
            block = (block.0 + before.0, block.1 + before.1);
        }
        blocks.push(block);
    }
    let offsets = blocks.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f32, count));
    offsets.enumerate().map(|(index, offset)| offset + index as f32).collect()
}

impl Model {
    /// A position for every node.
    pub(crate) fn arranged(&self) -> FxHashMap<Id, Point> {
        let nodes = || Kind::NODES.into_iter().filter(|&kind| kind != Kind::Vm).flat_map(|kind| self.parts(kind));
        let (ids, kinds): (Vec<Id>, Vec<Kind>) = nodes().map(|part| (part.id(), part.kind())).unzip();
        let index: FxHashMap<Id, usize> = ids.iter().copied().zip(0..).collect();
        let mut neighbours = vec![Vec::new(); ids.len()];
        for link in &self.links {
            if let [Some(&a), Some(&b)] = [&link.from, &link.to].map(|end| index.get(&end.id()?)) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        let tiers = tiers(self, &kinds, &neighbours);
        let leaves = leaves(&tiers, &neighbours);
        // In cells. Many hosts under one node stand in a block instead of a row.
        let mut cells = vec![(0.0, 0.0); ids.len()];
        let (mut width, mut depth) = (0, 0);
        for family in leaves.chunk_by(|a, b| a.1 == b.1) {
            let columns = if family.len() <= 6 { family.len() } else { (2 * family.len()).isqrt() };
            for (index, &(node, _)) in family.iter().enumerate() {
                cells[node] = ((width + index % columns) as f32, (index / columns) as f32);
            }
            (width, depth) = (width + columns, depth.max(family.len().div_ceil(columns)));
        }
        let mut upper: Vec<usize> = (0..ids.len()).filter(|&node| tiers[node] > 0).collect();
        upper.sort_by_key(|&node| tiers[node]);
        let rise = (width as f32 / 12.0).clamp(1.0, 4.0);
        for (level, tier) in upper.chunk_by(|&a, &b| tiers[a] == tiers[b]).enumerate() {
            let target = |&node: &usize| {
                let below = neighbours[node].iter().filter(|&&it| tiers[it] < tiers[node]).map(|&it| cells[it].0);
                let (sum, count) = below.fold((0.0, 0), |(sum, count), x| (sum + x, count + 1));
                (if count > 0 { sum / count as f32 } else { (width as f32 - 1.0).max(0.0) / 2.0 }, node)
            };
            let mut targets: Vec<(f32, usize)> = tier.iter().map(target).collect();
            targets.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (x, (_, node)) in
                spread(&targets.iter().map(|target| target.0).collect::<Vec<_>>()).into_iter().zip(targets)
            {
                cells[node] = (x, -(level as f32 + 1.0) * rise);
            }
        }
        let columns = width.max((2 * self.vms.len()).isqrt()).max(4).min(self.vms.len().max(1));
        let left = (width as f32 - columns as f32) / 2.0;
        let vms = self
            .vms
            .iter()
            .enumerate()
            .map(|(index, vm)| (vm.id, (left + (index % columns) as f32, (depth + index / columns) as f32)));
        let snap = |cells: f32, size: f32| (cells * size / 20.0).round() * 20.0 + 0.0;
        ids.into_iter()
            .zip(cells)
            .chain(vms)
            .map(|(id, (x, y))| (id, Point::new(snap(x, CELL.x), snap(y, CELL.y))))
            .collect()
    }

    /// Where every node and note is drawn. Those without a position are laid out under those that have one.
    pub(crate) fn positions(&self) -> FxHashMap<Id, Point> {
        let parts = || Kind::NODES.into_iter().chain([Kind::Note]).flat_map(|kind| self.parts(kind));
        let mut known: FxHashMap<Id, Point> = parts().filter_map(|part| Some((part.id(), part.at()?))).collect();
        let missing: Vec<Id> = parts().filter(|part| part.at().is_none()).map(|part| part.id()).collect();
        if missing.is_empty() {
            return known;
        }
        let corner = |points: &FxHashMap<Id, Point>, pick: fn(f32, f32) -> f32| {
            points.values().copied().reduce(|a, b| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) })
        };
        let mut rest = self.excerpt(&missing).arranged();
        let origin = corner(&rest, f32::min).unwrap_or_default();
        let notes = self.notes.iter().filter(|note| note.at.is_none()).zip(0..);
        rest.extend(
            notes.map(|(note, row)| (note.id, Point::new(origin.x - 1.5 * CELL.x, origin.y + row as f32 * CELL.y))),
        );
        let target = corner(&known, f32::min)
            .zip(corner(&known, f32::max))
            .map_or(origin, |(low, high)| Point::new(low.x, high.y + CELL.y));
        known.extend(
            rest.into_iter().map(|(id, at)| (id, Point::new(at.x - origin.x + target.x, at.y - origin.y + target.y))),
        );
        known
    }

    /// The shift nearest to `by` at which no icon of `piece` covers one of this model.
    pub(crate) fn free_position_for(&self, piece: &Self, by: Point) -> Point {
        const RINGS: i8 = 6;
        let (own, new): (Vec<Point>, Vec<Point>) =
            (self.positions().into_values().collect(), piece.positions().into_values().collect());
        let cell = |at: Point| ((at.x / CELL.x).floor() as i32, (at.y / CELL.y).floor() as i32);
        let mut cells: FxHashMap<(i32, i32), Vec<Point>> = FxHashMap::default();
        own.iter().for_each(|&at| cells.entry(cell(at)).or_default().push(at));
        let covers = |at: Point| {
            let (column, row) = cell(at);
            let near = (0..9).filter_map(|it| cells.get(&(column + it % 3 - 1, row + it / 3 - 1))).flatten();
            near.into_iter()
                .any(|other| (other.x - at.x).abs() < CELL.x - 20.0 && (other.y - at.y).abs() < CELL.y - 20.0)
        };
        let mut steps: Vec<(i8, i8)> = (-RINGS..=RINGS).flat_map(|x| (-RINGS..=RINGS).map(move |y| (x, y))).collect();
        steps.sort_by_key(|&(x, y)| (x.abs() + 2 * y.abs(), y < 0, x < 0));
        let mut shifts =
            steps.into_iter().map(|(x, y)| Point::new(by.x + f32::from(x) * CELL.x, by.y + f32::from(y) * CELL.y));
        shifts.find(|shift| !new.iter().any(|at| covers(Point::new(at.x + shift.x, at.y + shift.y)))).unwrap_or_else(
            || {
                let (right, left) = (
                    own.iter().map(|at| at.x).fold(f32::MIN, f32::max),
                    new.iter().map(|at| at.x).fold(f32::MAX, f32::min),
                );
                Point::new(right - left + CELL.x, by.y)
            },
        )
    }

    /// Writes down the position of every part that has none, so that no later edit moves it.
    pub(crate) fn settle(&mut self) {
        self.place(&self.positions());
    }
}
