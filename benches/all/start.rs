//! How soon the real window appears, and what it uses while idle. It needs Linux, an X display and `xdotool`.
//! Xvfb needs `-noreset`, or it restarts whenever `xdotool` leaves.

use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::measure::median;

/// In hundredths of a second, over all threads.
fn cpu_time(process: u32) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    stat.split_whitespace().skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}

fn xdotool(arguments: &[&str]) -> bool {
    Command::new("xdotool").args(arguments).output().is_ok_and(|it| it.status.success())
}

/// The seconds until the window shows, and the milliseconds of CPU time in five idle seconds.
fn once() -> (f64, u64) {
    let (settings, began) = (tempfile::tempdir().unwrap(), Instant::now());
    let mut command = Command::new(env!("CARGO_BIN_EXE_cloudsketch"));
    let mut program = command.arg("first-cloud").env("XDG_DATA_HOME", settings.path()).spawn().unwrap();
    // The window is hidden until its first frame has been painted.
    while !xdotool(&["search", "--onlyvisible", "--pid", &program.id().to_string()]) {
        assert!(program.try_wait().unwrap().is_none(), "the window did not open");
        sleep(Duration::from_millis(10));
    }
    let shown = began.elapsed().as_secs_f64();
    sleep(Duration::from_secs(3));
    let before = cpu_time(program.id());
    sleep(Duration::from_secs(5));
    let idle = 10 * (cpu_time(program.id()) - before);
    program.kill().and(program.wait()).unwrap();
    (shown, idle)
}

pub fn run() {
    if !xdotool(&["getmouselocation"]) {
        return println!("left out: there is no X display, or no xdotool");
    }
    let runs = [once(), once(), once()];
    let (shown, idle) = (median(runs.map(|it| it.0)), runs.map(|it| it.1));
    println!("the window shows after {shown:.2} s, and uses {idle:?} ms of CPU time in five idle seconds");
}
