//! The benchmark's command line. No test here looks at a time.

use std::path::Path;
use std::process::{Command, Output};

use stagger_bench::Figures;

fn bench(arguments: &str, file: Option<&Path>) -> Output {
    Command::new(env!("CARGO_BIN_EXE_stagger-bench")).args(arguments.split(' ')).args(file).output().unwrap()
}

fn figures(arguments: &str) -> Figures {
    let output = bench(&format!("{arguments} --json"), None);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Figures::from_json(&String::from_utf8(output.stdout).unwrap()).unwrap()
}

#[test]
fn a_steady_frame_sees_half_of_the_cubes_and_allocates_nothing() {
    for driver in ["swiftshader", "lavapipe"] {
        let figures = figures(&format!("frame --objects 2000 --moving 0.5 --views 4 --threads 1 --driver {driver}"));
        assert!((3600.0..4600.0).contains(&figures.get("visible").unwrap()), "{figures}");
        assert_eq!(figures.get("allocations_per_frame"), Ok(0.0), "{figures}");
        assert!(
            ["cpu_ms", "cpu_p95_ms", "wall_ms", "extract_ms", "barriers"].iter().all(|name| figures.get(name).is_ok()),
            "{figures}"
        );
    }
}

#[test]
fn cubes_with_meshes_of_their_own_take_a_draw_each_and_sprites_share_one() {
    let cubes = figures("frame --objects 200 --unique --frames 1");
    assert!(cubes.get("draws").unwrap() >= cubes.get("visible").unwrap(), "{cubes}");
    let sprites = figures("sprites --objects 1000 --frames 30");
    assert!(sprites.get("nodes").unwrap() > 400.0 && sprites.get("draws").unwrap() < 5.0, "{sprites}");
    assert_eq!(sprites.get("allocations_per_frame"), Ok(0.0), "{sprites}");
}

#[test]
fn a_steady_graph_has_one_barrier_call_a_pass_and_allocates_nothing() {
    let figures = figures("graph --passes 50 --frames 30");
    assert_eq!(
        ["passes", "barrier_calls", "allocations_per_frame"].map(|name| figures.get(name).unwrap()),
        [50.0, 50.0, 0.0]
    );
    assert!(
        ["us_per_pass", "plan_us_per_pass", "by_hand_us_per_pass"].iter().all(|name| figures.get(name).is_ok()),
        "{figures}"
    );
}

#[test]
fn only_a_run_that_executes_has_gpu_times() {
    assert!(figures("graph --passes 3 --frames 1 --execute").get("gpu_ms: mix").is_ok());
    assert!(figures("graph --passes 3 --frames 1").get("gpu_ms: mix").is_err());
}

#[test]
fn a_saved_baseline_is_compared_with_a_later_run() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("baseline.json");
    assert!(bench("graph --passes 4 --frames 1 --save", Some(&file)).status.success());
    let table = String::from_utf8(bench("graph --passes 8 --frames 1 --baseline", Some(&file)).stdout).unwrap();
    let passes = table.lines().find(|line| line.starts_with("passes")).unwrap();
    assert_eq!(passes.split_whitespace().collect::<Vec<_>>(), ["passes", "8", "4", "2.00x"]);

    std::fs::write(&file, "[").unwrap();
    let output = bench("graph --baseline", Some(&file));
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("baseline.json: not a JSON object")
    );
}

#[test]
fn wrong_usage_has_status_two() {
    for arguments in [
        "frame --moving 2",
        "frame --moving NaN",
        "frame --views 0",
        "graph --passes 0",
        "graph --driver none",
        "nothing",
    ] {
        assert_eq!(bench(arguments, None).status.code(), Some(2), "{arguments}");
    }
}
