//! `aa-sipp dispatch`.

use crate::{Lab, assert_says};
use aa_sipp_fleet::formats::read_plan;
use aa_sipp_fleet::geometry::Point;
use serde_json::Value;

const FLEET: &str = "\
defaults: {radius: 0.2, max_speed: 0.5, max_turn_rate: 1.5, max_acceleration: 1.0}
robots: [{name: tb1, start: [0.5, 0.5]}, {name: tb2, start: [0.5, 3.5]}]
";
const TASKS: &str = "\
stations: {pack: [5.0, 2.0, 1.57], shelf7: [2.0, 3.0]}
tasks:
  - {id: t1, stops: [{at: shelf7, dwell: 5}, {at: pack, dwell: 3}]}
  - {id: t2, stops: [{at: [4.0, 0.5]}, {at: pack}], robot: tb1, release: 30, priority: 1}
";
const DISPATCH: &str = "dispatch --map map.yaml --fleet fleet.yaml --tasks tasks.yaml -o trace.json --report report.json";

fn lab(tasks: impl AsRef<[u8]>) -> Lab {
    let lab = Lab::new();
    lab.write("fleet.yaml", FLEET);
    lab.write("tasks.yaml", tasks);
    lab
}

fn report(lab: &Lab) -> Vec<Value> {
    let report: Value = serde_json::from_str(&lab.read("report.json")).unwrap();
    assert_eq!(report["format"], 1);
    report["tasks"].as_array().unwrap().clone()
}

#[test]
fn the_trace_bears_out_the_report() {
    for delays in ["", "--delay-seed 3"] {
        let lab = lab(TASKS);
        let printed = lab.run(&format!("{DISPATCH} {delays}"), 0).out;
        ["2 of 2 tasks done", "tasks an hour", "waiting", "utilization", "no contact"]
            .iter()
            .for_each(|words| assert_says(&printed, words));
        lab.run("verify --map map.yaml --plan trace.json", 0);

        let (tasks, trace) = (report(&lab), read_plan(&lab.path("trace.json")).unwrap());
        let wanted = [[(2.0, 3.0, 5.0), (5.0, 2.0, 3.0)], [(4.0, 0.5, 0.0), (5.0, 2.0, 0.0)]];
        for (task, stops) in tasks.iter().zip(wanted) {
            let robot = trace.robots.iter().find(|it| it.robot.name == task["robot"]).unwrap();
            for (index, (x, y, dwell)) in stops.into_iter().enumerate() {
                let [arrived, left] =
                    ["arrived", "left"].map(|key| task["stops"][index][key].as_f64().unwrap());
                assert!(left - arrived >= dwell - 1e-9);
                for pose in [arrived, left].map(|time| robot.trajectory.at(time)) {
                    assert!((pose.position - Point::new(x, y)).norm() < 0.01);
                    assert!(index == 0 || (pose.yaw - 1.57).abs() < 0.03);
                }
            }
        }
        assert_eq!((&tasks[1]["id"], &tasks[1]["robot"]), (&"t2".into(), &"tb1".into()));
        assert!(tasks[1]["stops"][0]["arrived"].as_f64().unwrap() > 30.0);
    }
}

#[test]
fn the_trace_alone_is_enough_to_draw_the_shift() {
    let lab = lab(TASKS);
    lab.run(DISPATCH, 0);
    lab.run("render --map map.yaml --plan trace.json -o shift.svg", 0);
    let picture = lab.read("shift.svg");
    ["2 robots, 2 of 2 tasks done", ">pack</text>", ">shelf7</text>"]
        .iter()
        .for_each(|words| assert_says(&picture, words));
    let rows = picture.split("<g class=\"row\">").skip(1);
    let dwells = rows.map(|row| row.split("dwelling ").nth(1).unwrap().split(' ').next().unwrap());
    let dwelt: f64 = dwells.map(|seconds| seconds.parse::<f64>().unwrap()).sum();
    assert!((8.0..8.5).contains(&dwelt), "{dwelt}");
}

#[test]
fn a_task_that_fails_gives_status_1_and_its_reason() {
    let lab =
        lab("tasks: [{id: wall, stops: [{at: [3.05, 0.5]}]}, {id: ok, stops: [{at: [1, 2]}]}]");
    assert_says(&lab.run(DISPATCH, 1).out, "task \"wall\" failed: goal_occupied");
    let tasks = report(&lab);
    assert_eq!([&tasks[0]["status"], &tasks[1]["status"]], ["failed", "done"]);
    assert_says(tasks[0]["message"].as_str().unwrap(), "(3.050, 0.500)");
    lab.run("render --map map.yaml --plan trace.json -o shift.svg", 0);
    assert_says(&lab.read("shift.svg"), "1 of 2 tasks done");
}

#[test]
fn the_wait_for_a_late_release_is_not_simulated_step_by_step() {
    let lab = lab("tasks: [{id: late, release: 2e7, stops: [{at: [1, 2]}]}]");
    lab.run(DISPATCH, 0);
    assert!((2e7..2e7 + 10.0).contains(&report(&lab)[0]["stops"][0]["arrived"].as_f64().unwrap()));
    lab.run("render --map map.yaml --plan trace.json -o shift.svg", 0);
    assert_says(&lab.read("shift.svg"), "· 20000000 to 200000");
}

#[test]
fn a_tasks_file_reads_the_same_however_it_was_saved() {
    let plain = lab(TASKS);
    plain.run(DISPATCH, 0);
    let windows = format!("\u{feff}{}", TASKS.replace('\n', "\r\n\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [windows.into_bytes(), utf16] {
        let lab = lab(saved);
        lab.run(DISPATCH, 0);
        assert_eq!(report(&lab), report(&plain));
    }
}

#[test]
fn a_bad_tasks_file_is_refused_by_line_and_task() {
    let cases = [
        ("at: shelf7", "at: shelf8", "line 3: task \"t1\": unknown station \"shelf8\""),
        ("dwell: 5", "dwell: -5", "line 3: task \"t1\": dwell must be between 0"),
        ("dwell: 5", "dwel: 5", "line 3: task \"t1\": unknown key \"dwel\""),
        ("robot: tb1", "robot: tb3", "line 4: task \"t2\": unknown robot \"tb3\""),
        ("release: 30", "release: .nan", "line 4: task \"t2\": release must be"),
        ("release: 30", "release: -1", "line 4: task \"t2\": release must be between 0"),
        ("id: t2", "id: t1", "line 4: task \"t1\": id is used twice"),
        ("[{at: [4.0, 0.5]}, {at: pack}]", "[]", "line 4: task \"t2\": stops must have 1 to"),
        ("id: t2, ", "", "line 4: id is missing"),
        ("shelf7: [2.0", "pack: [2.0", "line 1: station \"pack\" is given twice"),
    ];
    for (good, bad, message) in cases {
        let lab = lab(TASKS.replace(good, bad));
        assert_says(&lab.run(DISPATCH, 2).err, &format!("tasks.yaml, {message}"));
        assert!(!lab.path("report.json").exists());
    }
}

#[test]
fn a_robot_that_cannot_stand_at_its_start_is_bad_input() {
    let lab = lab(TASKS);
    lab.write("fleet.yaml", FLEET.replace("[0.5, 3.5]", "[3.05, 3.5]"));
    assert_says(&lab.run(DISPATCH, 2).err, "robot \"tb2\"");
}
