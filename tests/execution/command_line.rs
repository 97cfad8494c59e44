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

/// The folder of [`crossing`], with a plan that has a margin of 0.1 m.
fn crossing_with_margin() -> TempDir {
    let folder = crossing(0.0);
    let fleet = "defaults: {radius: 0.3, max_speed: 0.5, max_turn_rate: 1.5}\nrobots:\n\
        - {name: a, start: [1.0, 5.0], goal: [9.0, 5.0]}\n\
        - {name: b, start: [5.0, 1.0], goal: [5.0, 9.0]}\n";
    std::fs::write(folder.path().join("fleet.yaml"), fleet).unwrap();
    assert_eq!(run(&folder, "plan --fleet fleet.yaml --safety-margin 0.1 -o plan.json").0, 0);
    folder
}

#[test]
fn each_imperfection_changes_the_run_and_causes_no_contact() {
    let folder = crossing_with_margin();
    let trace = |options: &str| {
        let (status, report) =
            run(&folder, &format!("simulate --plan plan.json -o trace.json {options}"));
        assert!(status == 0 && report.contains("no contact"), "{options}: {report}");
        std::fs::read_to_string(folder.path().join("trace.json")).unwrap()
    };
    let mut traces = vec![trace("--noise-seed 0")];
    for options in [
        "--position-noise 0.02",
        "--position-noise 0.02 --noise-seed 1",
        "--position-noise 0.02 --pose-rate 5",
        "--position-noise 0.02 --pose-latency 0.2",
        "--yaw-noise 0.02",
        "--stamp-error 0.2",
        "--correction-size 0.04",
        "--jump-size 1 --jump-interval 15 --jump-duration 1",
        "--command-lag 0.1",
        "--wheel-slip 0.05",
        "--command-loss 0.2",
        "--command-loss 0.2 --command-persistence 0",
    ] {
        let driven = trace(options);
        assert!(!traces.contains(&driven), "{options} has no effect");
        assert_eq!(trace(options), driven, "{options} does not repeat");
        traces.push(driven);
    }
    assert_eq!(trace("--position-noise 0.02 --doubling 0.5"), traces[1], "a copy must be ignored");
}

#[test]
fn an_imperfection_out_of_range_is_bad_input() {
    let folder = crossing(1.5);
    for option in ["--position-noise=-1", "--wheel-slip 2", "--pose-rate nan"] {
        assert_eq!(run(&folder, &format!("simulate --plan plan.json {option}")).0, 2, "{option}");
    }
}

#[test]
fn a_base_that_is_weaker_than_planned_is_reported_and_touches_nothing() {
    let folder = crossing(0.0);
    let fleet = "defaults: {radius: 0.4, max_speed: 1, max_turn_rate: 1.5, max_acceleration: 1}
robots:
  - {name: a, start: [1, 5], goal: [9, 5]}
  - {name: b, start: [5, 1], goal: [5, 9]}";
    std::fs::write(folder.path().join("fleet.yaml"), fleet).unwrap();
    assert_eq!(run(&folder, "plan --fleet fleet.yaml --safety-margin 0.1 -o plan.json").0, 0);
    for (limit, status, said) in [
        ("0.3", 0, "\"b\" is slower than planned: max_acceleration is 0.3, but"),
        ("0", 2, "max_acceleration must be between"),
        ("1", 0, ""),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aa-sipp"));
        command.args("simulate --map room.map --plan plan.json --max-acceleration".split(' '));
        let output = command.arg(limit).current_dir(&folder).output().unwrap();
        let warnings = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert!(warnings.contains(said) && warnings.is_empty() == said.is_empty(), "{warnings}");
    }
}

#[test]
fn a_stray_that_the_planner_answers_at_once_is_counted() {
    let folder = crossing(1.5);
    // The plan has no margin, so such a slip takes a robot off its path.
    let (_, report) = run(&folder, "simulate --plan plan.json --wheel-slip 0.5");
    assert!(
        report.contains("did not follow: ") && !report.contains("did not follow: 0"),
        "{report}"
    );
}
