//! Min-Min, Max-Min and Dynamic FPLTF against slow versions that need no engine.
//!
//! Work is in whole Gflop and speeds are powers of two, so that all times are exact and ties are true ties.

use proptest::collection::vec;
use proptest::strategy::Strategy;

use super::{for_all, listed};
use crate::engine::tests::{assert_near, finishes, run};

#[derive(Clone, Copy, Debug)]
struct Task {
    arrival: f64,
    work: f64,
    cores: usize,
}

/// A space-shared VM. Tasks start in the order in which they are sent.
#[derive(Clone, Debug)]
struct Vm {
    speed: f64,
    /// For each core, the earliest first.
    free_at: Vec<f64>,
    last_start: f64,
    /// With the end of each.
    tasks: Vec<(Task, f64)>,
}

impl Vm {
    fn new(cores: usize, speed: f64) -> Self {
        Self { speed, free_at: vec![0.0; cores], last_start: 0.0, tasks: Vec::new() }
    }

    fn start(&self, task: Task) -> f64 {
        self.free_at[task.cores - 1].max(self.last_start).max(task.arrival)
    }

    fn completion_time(&self, task: Task) -> f64 {
        self.start(task) + task.work / self.speed
    }

    /// Dynamic FPLTF's estimate. The unfinished tasks count in full, over all cores, unless they leave enough free.
    fn time_to_be_available_and_run(&self, task: Task) -> f64 {
        let unfinished = || self.tasks.iter().filter(|(_, end)| *end > task.arrival).map(|(other, _)| other);
        let fits = unfinished().map(|other| other.cores).sum::<usize>() + task.cores <= self.free_at.len();
        let work: f64 = unfinished().map(|other| other.work * other.cores as f64).sum();
        let wait = if fits { 0.0 } else { work / (self.speed * self.free_at.len() as f64) };
        wait + task.work / self.speed
    }

    /// Returns the task's end.
    fn send(&mut self, task: Task) -> f64 {
        let end = self.completion_time(task);
        self.last_start = self.start(task);
        self.free_at[..task.cores].fill(end);
        self.free_at.sort_by(f64::total_cmp);
        self.tasks.push((task, end));
        end
    }
}

/// The first with the least key.
fn least(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> usize {
    indices.reduce(|best, next| if key(next) < key(best) { next } else { best }).unwrap()
}

/// The end of each task. Of the tasks that arrive together, the one with the least `order` goes next, to the VM with
/// the least `estimate`. `order` is given the task and that estimate.
fn schedule(mut vms: Vec<Vm>, tasks: &[Task], estimate: fn(&Vm, Task) -> f64, order: fn(Task, f64) -> f64) -> Vec<f64> {
    let (mut ends, mut left) = (vec![0.0; tasks.len()], (0..tasks.len()).collect::<Vec<_>>());
    while let Some(now) = left.iter().map(|&index| tasks[index].arrival).reduce(f64::min) {
        let best_vm = |task: Task| {
            least((0..vms.len()).filter(|&vm| vms[vm].free_at.len() >= task.cores), |vm| estimate(&vms[vm], task))
        };
        let batch = left.iter().copied().filter(|&index| tasks[index].arrival == now);
        let next = least(batch, |index| order(tasks[index], estimate(&vms[best_vm(tasks[index])], tasks[index])));
        let vm = best_vm(tasks[next]);
        ends[next] = vms[vm].send(tasks[next]);
        left.retain(|&index| index != next);
    }
    ends
}

fn simulate(policy: &str, vms: &[Vm], tasks: &[Task]) -> Vec<f64> {
    let hosts = listed(vms, |index, vm| format!(r#"(name: "h{index}", cores: 8, speed: "{} Gflops")"#, vm.speed));
    let vms = listed(vms, |index, vm| {
        format!(r#"(name: "v{index}", host: "h{index}", cores: {}, sharing: SpaceShared)"#, vm.free_at.len())
    });
    let tasks = listed(tasks, |_, Task { arrival, work, cores }| {
        format!(r#"(arrival: "{arrival} s", work: "{work} Gflop", cores: {cores})"#)
    });
    finishes(&run(&format!(
        r#"hosts: [{hosts}], vms: [{vms}], vmms: [(name: "m", scheduling: {policy})], workloads: [Tasks(name: "w", tasks: [{tasks}])]"#
    )))
}

/// VMs, and up to three batches of tasks that each fit on one of them.
fn batches(max_task_cores: usize) -> impl Strategy<Value = (Vec<Vm>, Vec<Task>)> {
    let vm = (1..=8_usize, 0..=5).prop_map(|(cores, power)| Vm::new(cores, f64::from(1 << power)));
    (vec(vm, 1..=8), vec((0..=2_u32, 1..=64_u32, 1..=max_task_cores), 1..=60)).prop_map(|(vms, mut rows)| {
        let widest = vms.iter().map(|vm| vm.free_at.len()).max().unwrap();
        rows.sort_by_key(|&(batch, ..)| batch);
        let task = |(batch, work, cores): (u32, u32, usize)| Task {
            arrival: f64::from(3 * batch),
            work: f64::from(work),
            cores: cores.min(widest),
        };
        (vms, rows.into_iter().map(task).collect())
    })
}

#[test]
fn min_min_and_max_min_take_the_least_or_the_greatest_minimum_completion_time() {
    // The definitions of Braun et al. (2001), which are for tasks of one core.
    for_all(60, batches(1), |(vms, tasks)| {
        let textbook = |order| schedule(vms.clone(), &tasks, Vm::completion_time, order);
        assert_near(&simulate("MinMin", &vms, &tasks), &textbook(|_, completion| completion));
        assert_near(&simulate("MaxMin", &vms, &tasks), &textbook(|_, completion| -completion));
    });
}

#[test]
fn tasks_of_several_cores_go_shortest_or_longest_first_to_where_they_end_soonest() {
    for_all(60, batches(8), |(vms, tasks)| {
        let by_the_manual = |order| schedule(vms.clone(), &tasks, Vm::completion_time, order);
        assert_near(&simulate("MinMin", &vms, &tasks), &by_the_manual(|task, _| task.work));
        assert_near(&simulate("MaxMin", &vms, &tasks), &by_the_manual(|task, _| -task.work));
    });
}

#[test]
fn dynamic_fpltf_sends_the_largest_task_to_the_vm_with_the_least_estimate() {
    for max_task_cores in [1, 8] {
        for_all(60, batches(max_task_cores), |(vms, tasks)| {
            let expected = schedule(vms.clone(), &tasks, Vm::time_to_be_available_and_run, |task, _| -task.work);
            assert_near(&simulate("DynamicFpltf", &vms, &tasks), &expected);
        });
    }
}
