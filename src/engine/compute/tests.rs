use std::collections::VecDeque;

use super::host::HostSharing;
use super::run_queue::Overheads;
use super::*;
use crate::engine::kernel::queue::Queue;
use crate::engine::tests::assert_near;
use crate::engine::tests::mixed::Dice;
use crate::model::cpu::{CpuScheduler, Priority};
use crate::model::quantity::Seconds;

/// Tasks by their numbers, each with its worker, its cores and its work.
struct Batch(Vec<(u32, u32, f64)>);

impl Jobs for Batch {
    fn job(&self, task: TaskId) -> Job {
        Job { task, worker: WorkerId(self.0[task.index()].0), cores: self.0[task.index()].1 }
    }
}

/// When each task of a batch ends. `at` may change the workers once, at a time.
fn ends(setups: &[Setup], batch: Vec<(u32, u32, f64)>, at: (f64, impl Fn(&mut Compute))) -> Vec<f64> {
    let (mut compute, mut timer, batch) =
        (Compute::new(setups.len(), false), Queue::<CpuEvent>::default(), Batch(batch));
    let (mut ends, mut now) = (vec![f64::NAN; batch.0.len()], 0.0);
    setups.iter().zip(0..).for_each(|(&setup, worker)| compute.attach(0.0, WorkerId(worker), setup));
    let mut admitted: Vec<TaskId> =
        (0..ends.len() as u32).map(TaskId).filter(|&it| compute.request(0.0, batch.job(it))).collect();
    while now < f64::INFINITY {
        while let Some(event) = timer.pop_at(now) {
            let mut next = compute.handle(now, event, &batch);
            while let Some(task) = next {
                compute.stop(batch.job(task), batch.0[task.index()].2);
                compute.leave(now, batch.job(task));
                (ends[task.index()], next) = (now, compute.next_finished());
            }
        }
        if now == at.0 {
            at.1(&mut compute);
        }
        admitted.extend(std::iter::from_fn(|| compute.next_admitted(now, &batch, &mut timer)).map(|job| job.task));
        for task in admitted.drain(..) {
            compute.run(now, batch.job(task), batch.0[task.index()].2, Priority::default(), &mut timer);
        }
        compute.update(now, &batch, &mut timer);
        now = timer.next_time().min(if now < at.0 { at.0 } else { f64::INFINITY });
    }
    ends
}

fn steady(setups: &[Setup], batch: Vec<(u32, u32, f64)>) -> Vec<f64> {
    ends(setups, batch, (-1.0, |_: &mut Compute| {}))
}

fn worker(cores: u32, admission: Admission) -> Setup {
    Setup { cores, speed: 1.0, admission, ..Setup::default() }
}

#[test]
fn a_narrow_task_passes_a_wide_one_only_under_backfill() {
    let batch = || vec![(0, 1, 4.0), (0, 2, 1.0), (0, 1, 2.0)];
    assert_near(&steady(&[worker(2, Admission::InOrder)], batch()), &[4.0, 5.0, 7.0]);
    assert_near(&steady(&[worker(2, Admission::Backfill)], batch()), &[4.0, 5.0, 2.0]);
    // Four cores are wanted until 2, and then two.
    assert_near(&steady(&[worker(2, Admission::All)], batch()), &[5.0, 2.0, 3.0]);
}

#[test]
fn a_task_goes_on_at_a_new_speed_after_a_pause() {
    let setup = Setup { movable: true, ..worker(1, Admission::InOrder) };
    let migrate = |compute: &mut Compute| {
        compute.detach(4.0, WorkerId(0));
        assert_eq!(compute.take_core_seconds(4.0, WorkerId(0)), 4.0);
        compute.attach(4.0, WorkerId(0), Setup { speed: 2.0, ..setup });
        compute.pause_until(WorkerId(0), 5.0);
    };
    assert_near(&ends(&[setup], vec![(0, 1, 10.0)], (4.0, migrate)), &[8.0]);
}

#[test]
fn round_robin_in_a_guest_and_in_a_hypervisor_agrees_with_a_plain_queue() {
    let scheduler = CpuScheduler::RoundRobin(Seconds(2.0));
    for seed in 0..50 {
        let mut dice = Dice::new(seed);
        let works: Vec<f64> = (0..dice.roll(1..=30)).map(|_| dice.roll(1..=15).into()).collect();
        let (mut queue, mut now, mut expected): (VecDeque<_>, _, _) =
            (works.iter().copied().enumerate().collect(), 0.0, works.clone());
        while let Some((task, left)) = queue.pop_front() {
            now += left.min(2.0);
            expected[task] = now;
            queue.extend((left > 2.0).then_some((task, left - 2.0)));
        }
        let guest = Setup { scheduler: Some((scheduler, Overheads::default())), ..worker(1, Admission::All) };
        assert_near(&steady(&[guest], works.iter().map(|&work| (0, 1, work)).collect()), &expected);
        let sharing = HostSharing::Hypervisor { cores: 1, scheduler, overheads: Overheads::default() };
        let vm = Setup { shared_host: Some((HostId::new(0), sharing)), ..worker(1, Admission::InOrder) };
        assert_near(
            &steady(&vec![vm; works.len()], works.iter().zip(0..).map(|(&work, vm)| (vm, 1, work)).collect()),
            &expected,
        );
    }
}
