//! `aa-sipp simulate`.

use std::process::Command;
use tempfile::TempDir;

/// A folder with an open map and a plan in which b crosses just behind a, `wait` seconds later.
fn crossing(wait: f64) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let map = format!("type octile\nheight 10\nwidth 10\nmap\n{}", "..........\n".repeat(10));
    let robot = |name: &str, waypoints: &[(f64, f64, f64)]| {
        let waypoint =
            |&(t, x, y): &(f64, f64, f64)| serde_json::json!({"t": t, "x": x, "y": y, "yaw": 0.0});
        let waypoints: Vec<_> = waypoints.iter().map(waypoint).collect();
        serde_json::json!({"name": name, "status": "planned", "radius": 0.5, "max_speed": 1.0, "waypoints": waypoints})
    };
    let a = robot("a", &[(0.0, 1.0, 5.0), (8.0, 9.0, 5.0)]);
    let b = robot("b", &[(0.0, 5.0, 1.0), (wait, 5.0, 1.0), (wait + 8.0, 5.0, 9.0)]);
    let plan = serde_json::json!({"format": 1, "robots": [a, b]});
    std::fs::write(folder.path().join("room.map"), map).unwrap();
    std::fs::write(folder.path().join("plan.json"), plan.to_string()).unwrap();
    folder
}

/// The exit status and the standard output of a subcommand on the folder's map.
fn run(folder: &TempDir, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_aa-sipp"));
    command.args(arguments.split(' ')).args(["--map", "room.map"]).current_dir(folder);
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_delayed_run_is_reported_and_its_trace_verifies_and_renders() {
    let folder = crossing(1.5);
    let (status, report) =
        run(&folder, "simulate --plan plan.json --delay-seed 1 --output trace.json");
    assert_eq!(status, 0);
    for line in ["2 of 2 robots arrived", "time lost: ", "least clearance: ", "no contact"] {
        assert!(report.contains(line), "{report}");
    }
    assert_eq!(run(&folder, "verify --plan trace.json").0, 0);
    assert_eq!(run(&folder, "render --plan trace.json --output trace.svg").0, 0);
    assert_eq!(run(&folder, "simulate --plan trace.json").0, 0, "a trace is a plan too");
}

#[test]
fn contact_without_grants_is_a_failure() {
    let folder = crossing(1.5);
    let mut runs = (0..20).map(|seed| {
        run(&folder, &format!("simulate --plan plan.json --no-grants --delay-seed {seed}"))
    });
    let (status, report) = runs.find(|(status, _)| *status != 0).unwrap();
    assert_eq!(status, 1);
    assert!(report.contains("contact: robots \"a\" and \"b\""), "{report}");
}

#[test]
fn an_unsafe_plan_is_not_driven_and_no_input_is_overwritten() {
    let folder = crossing(0.5);
    let (status, report) = run(&folder, "simulate --plan plan.json --output trace.json");
    assert!(status == 1 && report.contains("was not driven"), "{report}");
    assert!(!folder.path().join("trace.json").exists());
    assert_eq!(run(&folder, "simulate --plan plan.json --output plan.json").0, 2);
}
