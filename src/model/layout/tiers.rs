//! Laying a model out in tiers: hosts at the bottom, and each node one tier above its nearest host. Each datacenter is
//! laid out alone, and then stands as one block in the network around it. VMs stand in columns on the right.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::card::{Card, HEAD, Scale};
use super::frames::padded;
use super::{GRID, Rect, unfolds_by_itself};
use crate::model::names::Id;
use crate::model::network::Role;
use crate::model::quantity::Point;
use crate::model::{Kind, Model};

/// The distance between the nodes of an upper tier, and the least between two tiers.
const STEP: Point = Point { x: 200.0, y: 80.0 };

const MAX_RACKS_IN_ROW: usize = 12;
/// The distance between two VMs of a column, with space for the cause of a rejection.
const VM_STEP: f32 = 100.0;

/// One node, or a VMM with all that belongs to it.
struct Block {
    /// `Host` for a datacenter too.
    kind: Kind,
    lowest_tier: usize,
    /// From the position of the first part.
    rect: Rect,
    parts: Vec<(Id, Point)>,
}

fn snapped(length: f32) -> f32 {
    (length / GRID).round() * GRID + 0.0
}

fn snapped_up(length: f32) -> f32 {
    (length / GRID).ceil() * GRID + 0.0
}

/// The tier of each block, counted up from the hosts.
fn tiers(blocks: &[Block], neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut tiers: Vec<Option<usize>> =
        blocks.iter().map(|block| matches!(block.kind, Kind::Host | Kind::Storage).then_some(0)).collect();
    let mut queue: VecDeque<usize> = (0..blocks.len()).filter(|&node| blocks[node].kind == Kind::Host).collect();
    while let Some(node) = queue.pop_front() {
        for &next in &neighbours[node] {
            if tiers[next].is_none() {
                tiers[next] = tiers[node].map(|tier| tier + 1);
                queue.push_back(next);
            }
        }
    }
    let mut tiers: Vec<usize> =
        tiers.into_iter().zip(blocks).map(|(tier, block)| tier.unwrap_or(1).max(block.lowest_tier)).collect();
    for node in (0..blocks.len()).filter(|&node| blocks[node].kind == Kind::Vmm) {
        let below = neighbours[node].iter().filter(|&&it| blocks[it].kind != Kind::Vmm).map(|&it| tiers[it] + 1);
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

/// Places the blocks under one node from `corner` on, in a row, or in a grid if they are many. Returns their bounds.
fn place_family(family: &[(usize, Option<usize>)], corner: Point, blocks: &[Block], points: &mut [Point]) -> Rect {
    let columns = if family.len() <= 6 { family.len() } else { (2 * family.len()).isqrt() };
    let (mut all, mut top) = (Rect::between(corner, corner), corner.y);
    for row in family.chunks(columns) {
        let mut left = corner.x;
        for &(node, _) in row {
            let rect = blocks[node].rect;
            points[node] = Point::new(snapped_up(left - rect.left), snapped_up(top - rect.top));
            (all, left) = (all.union(rect.moved(points[node])), points[node].x + rect.right + GRID);
        }
        top = all.bottom + GRID;
    }
    all
}

/// A position for each block.
fn arrange(blocks: &[Block], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let tiers = tiers(blocks, neighbours);
    let leaves = leaves(&tiers, neighbours);
    let families: Vec<_> = leaves.chunk_by(|a, b| a.1 == b.1).collect();
    let (mut points, mut placed) = (vec![Point::default(); blocks.len()], vec![false; blocks.len()]);
    // Many racks stand in several rows, each rack with its switch right above it.
    let wraps = families.len() > MAX_RACKS_IN_ROW;
    let (mut width, mut bottom) = (0.0f32, 0.0f32);
    for row in families.chunks(if wraps { (3 * families.len()).isqrt() } else { MAX_RACKS_IN_ROW }) {
        let mut corner = Point::new(0.0, if wraps { snapped_up(bottom) + STEP.y + GRID } else { 0.0 });
        for family in row {
            let rect = place_family(family, corner, blocks, &mut points);
            if let Some(switch) = family[0].1.filter(|&parent| wraps && tiers[parent] == 1) {
                (points[switch], placed[switch]) = (Point::new(snapped(rect.centre().x), corner.y - 2.0 * GRID), true);
            }
            (corner.x, width, bottom) = (rect.right + GRID, width.max(rect.right), bottom.max(rect.bottom));
        }
    }
    let mut upper: Vec<usize> = (0..blocks.len()).filter(|&node| tiers[node] > 0 && !placed[node]).collect();
    upper.sort_by_key(|&node| tiers[node]);
    let rise = snapped(STEP.y * (width / 1500.0).clamp(1.0, 6.0));
    for (level, tier) in upper.chunk_by(|&a, &b| tiers[a] == tiers[b]).enumerate() {
        let target = |&node: &usize| {
            let below = neighbours[node].iter().filter(|&&it| tiers[it] < tiers[node]).map(|&it| points[it].x);
            let (sum, count) = below.fold((0.0, 0), |(sum, count), x| (sum + x, count + 1));
            (if count > 0 { sum / count as f32 } else { width / 2.0 } / STEP.x, node)
        };
        let mut targets: Vec<(f32, usize)> = tier.iter().map(target).collect();
        targets.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (x, (_, node)) in spread(&targets.iter().map(|it| it.0).collect::<Vec<_>>()).into_iter().zip(targets) {
            points[node] = Point::new(snapped(x * STEP.x), HEAD.y / 2.0 - (level as f32 + 1.0) * rise);
        }
    }
    points
}

struct Arranger {
    /// The blocks of single nodes, by the VMM that they belong to.
    members: FxHashMap<Option<Id>, Vec<Block>>,
    links: FxHashMap<Id, Vec<Id>>,
}

impl Arranger {
    /// The blocks that belong to a VMM, or to none, each with its position.
    fn lay_out(&mut self, owner: Option<Id>) -> Vec<(Block, Point)> {
        let members = self.members.remove(&owner).unwrap_or_default();
        let blocks: Vec<Block> = members.into_iter().map(|block| self.with_members(block)).collect();
        let block_of: FxHashMap<Id, usize> =
            blocks.iter().zip(0..).flat_map(|(block, index)| block.parts.iter().map(move |it| (it.0, index))).collect();
        let linked = |(block, index): (&Block, usize)| {
            let ends = block.parts.iter().filter_map(|part| self.links.get(&part.0)).flatten();
            ends.filter_map(|end| block_of.get(end).copied()).filter(|&other| other != index).collect()
        };
        let points = arrange(&blocks, &blocks.iter().zip(0..).map(linked).collect::<Vec<_>>());
        blocks.into_iter().zip(points).collect()
    }

    /// A VMM stands to the left of the one node at the top of its datacenter, or else above the top tier.
    fn with_members(&mut self, mut vmm: Block) -> Block {
        let Some(id) = vmm.parts.first().map(|it| it.0).filter(|&id| self.members.contains_key(&Some(id))) else {
            return vmm;
        };
        let members = self.lay_out(Some(id));
        let rects = || members.iter().map(|(block, at)| block.rect.moved(*at));
        let all = rects().reduce(Rect::union).unwrap_or_default();
        let beside = match &rects().filter(|rect| rect.top < all.top + GRID).collect::<Vec<_>>()[..] {
            [top] => Some(Point::new(snapped(top.left - 160.0), snapped(top.top + HEAD.y / 2.0))),
            _ => None,
        };
        let origin = beside.unwrap_or(Point::new(snapped(all.centre().x), snapped(all.top - STEP.y)));
        for (block, at) in &members {
            vmm.parts.extend(block.parts.iter().map(|&(id, offset)| (id, *at + offset - origin)));
        }
        let rect = padded(vmm.rect.union(all.moved(Point::default() - origin)));
        Block { kind: Kind::Host, lowest_tier: 0, rect, parts: vmm.parts }
    }
}

impl Model {
    /// A position for every node.
    pub(super) fn in_tiers(&self) -> FxHashMap<Id, Point> {
        let (owners, scale, by_itself) = (self.owners(), Scale::wide(self), unfolds_by_itself(self));
        let mut arranger = Arranger { members: FxHashMap::default(), links: FxHashMap::default() };
        for kind in Kind::NODES.into_iter().filter(|&kind| kind != Kind::Vm) {
            for (index, part) in self.parts(kind).enumerate() {
                let mut card = Card::of(self, part.id(), kind, index, Point::default());
                if let Some(host) = self.hosts.get(index).filter(|_| kind == Kind::Host) {
                    let asked = host.folded.filter(|_| host.count <= super::MAX_UNFOLDED);
                    if asked.unwrap_or(!by_itself(host)) {
                        card.fold_hosts(host, scale, by_itself(host))
                    } else {
                        card.unfold_hosts(host, scale)
                    }
                }
                let role = self.switches.get(index).filter(|_| kind == Kind::Switch).map(|switch| switch.role);
                let lowest_tier = role.map_or(0, |role| if role == Role::Edge { 1 } else { role as usize + 1 });
                let block = Block { kind, lowest_tier, rect: card.rect, parts: vec![(card.id, card.at)] };
                arranger.members.entry(owners.get(&card.id).copied()).or_default().push(block);
            }
        }
        for [a, b] in self.links.iter().filter_map(|link| Some([link.from.id()?, link.to.id()?])) {
            arranger.links.entry(a).or_default().push(b);
            arranger.links.entry(b).or_default().push(a);
        }
        let blocks = arranger.lay_out(None);
        let all = blocks.iter().map(|(block, at)| block.rect.moved(*at)).reduce(Rect::union).unwrap_or_default();
        let rows =
            ((all.height() / VM_STEP) as usize).max((2 * self.vms.len()).isqrt()).clamp(1, self.vms.len().max(1));
        let corner =
            Point::new(snapped_up(all.right + 120.0), snapped(all.centre().y - rows as f32 / 2.0 * VM_STEP + 40.0));
        let cell = |index: usize| Point::new((index / rows) as f32 * STEP.x, (index % rows) as f32 * VM_STEP);
        let vms = self.vms.iter().enumerate().map(|(index, vm)| (vm.id, corner + cell(index)));
        let nodes = blocks.iter().flat_map(|(block, at)| block.parts.iter().map(|&(id, offset)| (id, *at + offset)));
        nodes.chain(vms).collect()
    }
}
