//! The CPU time of a frame, without rasterising, and how soon the window answers.

use std::time::{Duration, Instant};

use cloudsketch::{Headless, Model};
use egui::{Event, Pos2, pos2};

use crate::measure::{median, seconds};
use crate::models::{INPUT, drawing, rack, random};

fn open(model: &str, live: bool) -> Headless {
    Headless::new(Model::from_ron(model).unwrap(), live)
}

/// A point of the canvas.
const MIDDLE: Pos2 = pos2(800.0, 300.0);

/// The median and the longest of 60 frames, with the events of each.
fn frames_of(window: &mut Headless, events: impl Fn(f32) -> Vec<Event>) -> String {
    let times: Vec<f64> = (0..60u8).map(|step| window.frame(events(step.into())).as_secs_f64() * 1e3).collect();
    format!("{:.1} ms a frame, at most {:.1}", median(times.clone()), times.into_iter().fold(0.0, f64::max))
}

/// The pointer crosses the window.
fn frames(window: &mut Headless) -> String {
    frames_of(window, |step| vec![Event::PointerMoved(pos2(300.0, 250.0) + egui::vec2(20.0, 8.0) * step)])
}

fn zoom(window: &mut Headless, factor: f32, times: usize) {
    (0..times).for_each(|_| _ = window.frame(vec![Event::PointerMoved(MIDDLE), Event::Zoom(factor)]));
}

pub fn canvas() {
    for icons in [1000, 10_000] {
        let mut window = open(&drawing(icons, 1000), true);
        println!("{icons} icons, all in view: {}", frames(&mut window));
        let zooming = frames_of(&mut window, |_| vec![Event::PointerMoved(MIDDLE), Event::Zoom(1.002)]);
        println!("{icons} icons, while zooming: {zooming}");
        zoom(&mut window, 1.1, if icons > 1000 { 26 } else { 12 });
        println!("{icons} icons, zoomed in: {}", frames(&mut window));
    }
    let mut window = open(&drawing(103, 10_000), true);
    let latency = median((0..21).map(|_| {
        seconds(|| {
            window.edit();
            // The frame that takes up the new run starts the charts, and the frame after they are made shows them.
            while !window.is_up_to_date() || window.is_busy() {
                std::thread::sleep(Duration::from_micros(200));
                if !window.is_busy() {
                    window.frame(Vec::new());
                }
            }
            window.frame(Vec::new());
        })
    }));
    println!("Live, from an edit to the docked charts at 100 hosts and 10,000 tasks: {:.0} ms", latency * 1e3);
}

pub fn replay() {
    let load = random(30_000, &format!(r#"gap: Exponential("1 ms"), {INPUT}"#));
    let models = [("a cluster", rack(1000, [""; 3], &load)), ("icons", drawing(1021, 30_000))];
    for (name, model) in models {
        let mut window = open(&model, true);
        window.replay_from(0.3);
        println!("replay of 1,000 hosts as {name}: {}", frames(&mut window));
        zoom(&mut window, 1.1, 15);
        println!("replay of 1,000 hosts as {name}, zoomed in: {}", frames(&mut window));
    }
}

pub fn results() {
    let load = |tasks| random(tasks, &format!(r#"gap: Exponential("0.2 s"), {INPUT}"#));
    let mut window = open(&rack(100, ["price: (core_hour: 1)", "", ""], &load(1_000_000)), false);
    window.run(true);
    window.settle();
    for place in 0.. {
        let Some(title) = window.show_results(place) else { break };
        println!("{title} after a million tasks: {}", frames(&mut window));
    }
    let mut window = open(&rack(100, [""; 3], &load(10_000_000)), false);
    let stops = (0..5).map(|_| {
        window.run(true);
        window.frame(Vec::new());
        std::thread::sleep(Duration::from_secs(1));
        let (during, began) = (frames(&mut window), Instant::now());
        window.run(false);
        while window.is_busy() {
            std::thread::sleep(Duration::from_millis(1));
        }
        let stop = began.elapsed();
        window.settle();
        (stop, during)
    });
    let (stop, during) = stops.max().unwrap();
    println!("during a run of 10 million tasks: {during}; the slowest of five Stops took {} ms", stop.as_millis());
}
