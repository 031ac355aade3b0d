use std::ops::Range;

use serde_json::Value;
use stagger_testkit::{Driver, TestDevice};

use crate::support::{Folder, printed};

const FRAMES: usize = 6;

fn record(flags: &str) -> Vec<Value> {
    let (folder, device) = (Folder::new(), TestDevice::builder(Driver::Lavapipe).unvalidated().three_queues());
    let mut command = folder.command(&format!("--headless --size 32x18 --frames {FRAMES} --trace t.json {flags}"));
    printed(command.envs(device.environment().unwrap()).output().unwrap(), 0);
    folder.json("t.json")["traceEvents"].as_array().unwrap().clone()
}

/// The slices on the tracks whose names start with `track`.
fn on<'a>(events: &'a [Value], track: &str) -> Vec<&'a Value> {
    let is_named =
        |event: &&Value| event["name"] == "thread_name" && event["args"]["name"].as_str().unwrap().starts_with(track);
    let tracks: Vec<_> = events.iter().filter(is_named).map(|event| &event["tid"]).collect();
    events.iter().filter(|event| event["ph"] == "X" && tracks.contains(&&event["tid"])).collect()
}

fn times(events: &[Value], track: &str, name: &str) -> Vec<Range<f64>> {
    let time =
        |slice: &Value| slice["ts"].as_f64().unwrap()..slice["ts"].as_f64().unwrap() + slice["dur"].as_f64().unwrap();
    on(events, track).into_iter().filter(|slice| slice["name"] == name).map(time).collect()
}

/// The frames that began to be simulated before the one before them had been rendered.
fn overlaps(events: &[Value], render_track: &str) -> usize {
    let (simulations, renders) = (times(events, "game", "simulate"), times(events, render_track, "render"));
    assert_eq!((simulations.len(), renders.len()), (FRAMES, FRAMES));
    simulations[1..].iter().zip(&renders).filter(|(simulation, render)| simulation.start < render.end).count()
}

#[test]
fn simulation_overlaps_rendering_and_the_gpu_follows_the_submits() {
    let events = record("--threads 2");
    assert!(overlaps(&events, "render") > 0);
    assert!(!on(&events, "worker").is_empty());
    let submits = times(&events, "render", "submit");
    for queue in ["GPU graphics queue", "GPU compute queue"] {
        let passes = on(&events, queue);
        assert!(!passes.is_empty(), "{queue}");
        for pass in passes {
            assert!(pass["ts"].as_f64().unwrap() >= submits[pass["args"]["frame"].as_u64().unwrap() as usize].start);
        }
    }
}

#[test]
fn in_serial_mode_nothing_overlaps() {
    assert_eq!(overlaps(&record("--serial"), "game"), 0);
}
