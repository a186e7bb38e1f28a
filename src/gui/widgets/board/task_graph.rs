//! Tasks and their edges as a drawing, in layers from left to right.

use super::Drawing;
use crate::model::Kind;
use crate::model::application::Graph;
use crate::model::layout::Card;
use crate::model::log::{Log, Measure};
use crate::model::names::Id;
use crate::model::quantity::{Bytes, Point, Seconds, Work};
use crate::model::units::counted;
use crate::report::diagram::{Caption, Style};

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

fn add_task(drawing: &mut Drawing, id: Id, at: Point, name: String, detail: String) {
    let card = Card::new(id, Kind::Workload, drawing.captions.len(), at, 0);
    drawing.add(card, Caption { noun: "task", name, count: 1, detail, ..Caption::default() });
}

fn add_edge(drawing: &mut Drawing, edge: Id, ends: [Id; 2], bytes: f64) {
    let label = if bytes > 0.0 { Bytes(bytes).to_string() } else { String::new() };
    drawing.connect(Some(edge), ends.map(Into::into), Style::Link { one_way: true }, label);
}

/// Edges are grey and messages blue. `tasks` and `edges` give the identity of each.
pub(crate) fn of_graph(graph: &Graph, tasks: &[Id], edges: &[Id]) -> Drawing {
    let (ends, mut drawing) = (graph.edge_ends(), Drawing::default());
    let points = layered(graph.tasks.len(), &ends.iter().flatten().copied().collect::<Vec<_>>());
    for ((task, &id), at) in graph.tasks.iter().zip(tasks).zip(points) {
        let detail =
            if task.stages.is_empty() { task.work.to_string() } else { counted(task.stages.len() as u64, "stage") };
        add_task(&mut drawing, id, task.at.unwrap_or(at), task.name.clone(), detail);
    }
    for (from, to) in graph.messages() {
        drawing.connect(None, [tasks[from].into(), tasks[to].into()], Style::Flow, String::new());
    }
    for ((ends, &id), edge) in ends.into_iter().zip(edges).zip(graph.edges.iter()) {
        ends.inspect(|&(from, to)| add_edge(&mut drawing, id, [tasks[from], tasks[to]], edge.data.0));
    }
    drawing
}

/// None for a log without edges, or with too many to draw.
pub(crate) fn of_log(log: &Log) -> Option<Drawing> {
    if log.edges.is_empty() || log.jobs.len() + log.edges.len() > 30_000 {
        return None;
    }
    let points =
        layered(log.jobs.len(), &log.edges.iter().map(|it| (it.from as usize, it.to as usize)).collect::<Vec<_>>());
    let (mut drawing, ids) = (Drawing::default(), Vec::from_iter(log.jobs.iter().map(|_| Id::fresh())));
    for (index, (job, at)) in log.jobs.iter().zip(points).enumerate() {
        let size =
            if log.measure == Measure::Work { Work(job.size).to_string() } else { Seconds(job.size).to_string() };
        let name = log.names.get(index).cloned().unwrap_or_else(|| (index + 1).to_string());
        add_task(&mut drawing, ids[index], at, name, size);
    }
    for edge in log.edges.iter() {
        add_edge(&mut drawing, Id::fresh(), [edge.from, edge.to].map(|end| ids[end as usize]), edge.bytes);
    }
    Some(drawing)
}
