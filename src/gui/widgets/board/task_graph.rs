//! Tasks and their edges as a drawing, in layers from left to right.

use rustc_hash::FxHashMap;

use super::Drawing;
use crate::model::Kind;
use crate::model::application::{Graph, Stage};
use crate::model::log::{Log, Measure};
use crate::model::names::Id;
use crate::model::quantity::{Bytes, Point, Seconds, Work};
use crate::model::units::counted;
use crate::report::diagram::{Icon, Line};

/// A task stands one layer after its latest parent, near the middle of its parents. With no edges, tasks stand in a ring.
fn layered(count: usize, edges: &[(usize, usize)]) -> Vec<Point> {
    if edges.is_empty() {
        let radius = if count > 1 { (count as f32 * 20.0).max(80.0) } else { 0.0 };
        let angles = (0..count).map(|task| task as f32 / count as f32 * std::f32::consts::TAU);
        return angles
            .map(|angle| Point::new((-angle.cos() * radius * 2.0).round(), (-angle.sin() * radius).round()))
            .collect();
    }
    let (mut parents, mut children) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in edges {
        parents[to].push(from);
        children[from].push(to);
    }
    let mut waiting: Vec<usize> = parents.iter().map(Vec::len).collect();
    let (mut layers, mut layer) = (Vec::new(), (0..count).filter(|&task| waiting[task] == 0).collect::<Vec<_>>());
    while !layer.is_empty() {
        let freed = |child: &usize| (waiting[*child] -= 1, waiting[*child] == 0).1;
        let next = layer.iter().flat_map(|&task| children[task].iter().copied()).filter(freed).collect();
        layers.push(std::mem::replace(&mut layer, next));
    }
    // Tasks on a cycle come last.
    layers.push((0..count).filter(|&task| waiting[task] > 0).collect());
    let (mut points, tallest) = (vec![Point::default(); count], layers.iter().map(Vec::len).max().unwrap_or(0));
    let step = (tallest as f32 * 120.0 / layers.len() as f32).clamp(240.0, 2000.0).round();
    for (column, mut layer) in layers.into_iter().enumerate() {
        let barycentre =
            |task: usize| parents[task].iter().map(|&it| points[it].y).sum::<f32>() / parents[task].len().max(1) as f32;
        layer.sort_by(|&a, &b| barycentre(a).total_cmp(&barycentre(b)));
        for (row, &task) in layer.iter().enumerate() {
            points[task] = Point::new(column as f32 * step, (2.0 * row as f32 + 1.0 - layer.len() as f32) * 30.0);
        }
    }
    points
}

fn icon(id: Id, index: usize, at: Point, name: String, detail: String) -> Icon {
    Icon { id, kind: Kind::Workload, index, at, name, count: String::new(), detail }
}

fn arrow(link: Option<Id>, ends: [Id; 2], bytes: f64) -> Line {
    Line { link, ends, label: if bytes > 0.0 { Bytes(bytes).to_string() } else { String::new() }, one_way: true }
}

fn receivers<'a>(stages: &'a [Stage], found: &mut Vec<&'a str>) {
    for stage in stages {
        match stage {
            Stage::Send { to, .. } => found.push(to),
            Stage::Repeat { stages, .. } => receivers(stages, found),
            _ => {}
        }
    }
}

/// Edges are solid and messages dashed. `tasks` and `edges` give the identity of each.
pub(crate) fn of_graph(graph: &Graph, tasks: &[Id], edges: &[Id]) -> Drawing {
    let indices: FxHashMap<&str, usize> =
        graph.tasks.iter().enumerate().map(|(index, task)| (task.name.as_str(), index)).collect();
    let ends: Vec<_> = graph
        .edges
        .iter()
        .map(|edge| indices.get(edge.from.as_str()).copied().zip(indices.get(edge.to.as_str()).copied()))
        .collect();
    let points = layered(graph.tasks.len(), &ends.iter().flatten().copied().collect::<Vec<_>>());
    let mut drawing = Drawing::default();
    for (index, task) in graph.tasks.iter().enumerate() {
        let detail =
            if task.stages.is_empty() { task.work.to_string() } else { counted(task.stages.len() as u64, "stage") };
        drawing.icons.push(icon(tasks[index], index, task.at.unwrap_or(points[index]), task.name.clone(), detail));
        let mut to = Vec::new();
        receivers(&task.stages, &mut to);
        drawing.lines.extend(
            to.into_iter().filter_map(|name| Some(arrow(None, [tasks[index], tasks[*indices.get(name)?]], 0.0))),
        );
    }
    let solid = ends.into_iter().zip(edges).zip(graph.edges.iter());
    drawing.lines.extend(solid.filter_map(|((ends, &id), edge)| {
        ends.map(|(from, to)| arrow(Some(id), [tasks[from], tasks[to]], edge.data.0))
    }));
    drawing
}

/// None for a log without edges, or with too many to draw.
pub(crate) fn of_log(log: &Log) -> Option<Drawing> {
    if log.edges.is_empty() || log.jobs.len() + log.edges.len() > 30_000 {
        return None;
    }
    let points =
        layered(log.jobs.len(), &log.edges.iter().map(|it| (it.from as usize, it.to as usize)).collect::<Vec<_>>());
    let icons = log.jobs.iter().zip(points).enumerate().map(|(index, (job, at))| {
        let size =
            if log.measure == Measure::Work { Work(job.size).to_string() } else { Seconds(job.size).to_string() };
        icon(Id::fresh(), index, at, log.names.get(index).cloned().unwrap_or_else(|| (index + 1).to_string()), size)
    });
    let icons: Vec<Icon> = icons.collect();
    let lines = log
        .edges
        .iter()
        .map(|it| arrow(Some(Id::fresh()), [it.from, it.to].map(|end| icons[end as usize].id), it.bytes))
        .collect();
    Some(Drawing { icons, lines })
}
