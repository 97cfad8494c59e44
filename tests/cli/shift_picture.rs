//! `aa-sipp render` on traces of shifts that are written here.

use crate::{Lab, assert_says};
use serde_json::{Value, json};

const RENDER: &str = "render --map map.yaml --plan trace.json --output shift.svg";

/// In each round of 20 s, every robot drives 5 s, waits 3 s, drives 5 s, dwells 2 s and is idle.
fn trace(robots: usize, rounds: usize) -> Value {
    let starts = || (0..rounds).map(|round| 20.0 * round as f64);
    let entries = (0..robots).map(|index| {
        let y = 0.5 + 3.0 * index as f64 / robots as f64;
        let round = [(0.0, 1.0), (5.0, 2.0), (8.0, 2.0), (13.0, 1.0), (20.0, 1.0)];
        let waypoints =
            starts().flat_map(|t| round.map(|(dt, x)| json!({"t": t + dt, "x": x, "y": y})));
        json!({"name": format!("r{index}"), "status": "planned", "radius": 0.001, "max_speed": 0.5,
               "waypoints": Vec::from_iter(waypoints)})
    });
    let tasks = (0..robots).flat_map(|index| {
        starts().map(move |t| {
            json!({"id": format!("{index}@{t}"), "done": true, "robot": format!("r{index}"),
                   "assigned": t, "ended": t + 15.0, "stops": [{"arrived": t + 13.0, "left": t + 15.0}]})
        })
    });
    let stations =
        json!([{"name": "pack", "x": 1.0, "y": 0.5}, {"name": "far", "x": 1e300, "y": 0}]);
    json!({"format": 1, "robots": Vec::from_iter(entries),
           "shift": {"stations": stations, "parking": [{"x": 2, "y": 2}], "tasks": Vec::from_iter(tasks)}})
}

fn lab(trace: impl ToString) -> Lab {
    let lab = Lab::new();
    lab.write("trace.json", trace.to_string());
    lab
}

fn picture(trace: impl ToString, options: &str) -> String {
    let lab = lab(trace);
    lab.run(&format!("{RENDER} {options}"), 0);
    lab.read("shift.svg")
}

#[test]
fn the_timeline_tells_driving_waiting_and_dwelling_apart() {
    let picture = picture(trace(2, 1), "");
    assert_says(&picture, "r1: driving 10.0 s, waiting 3.0 s, dwelling 2.0 s");
    for share in ["driving 50%", "waiting 15%", "dwelling 10%", "idle 25%"] {
        assert_says(&picture, share);
    }
    // The row has 405 columns, and the dwell fills them from 263.25 to 303.75.
    assert_says(&picture, r##"fill="#047857" d="M0 0H263V10.5H264V14H303V10.5H304V0H405V0Z""##);
    assert!(picture.contains(">pack</text>") && !picture.contains("far"));
}

#[test]
fn the_picture_does_not_grow_with_the_shift() {
    let [short, long] = [200, 1440].map(|rounds| picture(trace(2, rounds), ""));
    assert!(long.len() <= short.len() && short.len() < 50_000, "{} {}", short.len(), long.len());
    assert_says(&long, "a shift of 28800.0 s · 0 to 400 s shown at 20× speed");
    assert_says(&long, "r0: driving 14400.0 s, waiting 4320.0 s, dwelling 2880.0 s");
}

#[test]
fn a_large_fleet_shares_rows_and_plays_a_shorter_part() {
    let picture = picture(trace(300, 6), "");
    assert_eq!(picture.matches("class=\"row\"").count(), 24);
    assert_says(&picture, "r0 +12: driving 780.0 s");
    assert_says(&picture, "0 to 100 s shown");
}

#[test]
fn a_chosen_part_starts_where_the_robots_then_are() {
    let first_place = |options: &str| {
        let picture = picture(trace(1, 3), options);
        picture.split("<g transform=\"translate(").nth(1).unwrap()[..5].to_owned()
    };
    assert_eq!([first_place(""), first_place("--from 26 --until 30")], ["173.3", "326.7"]);
    let lab = lab(trace(1, 3));
    assert_says(&lab.run(&format!("{RENDER} --from 61"), 2).err, "after the end, at 60.0 s");
    assert_says(&lab.run(&format!("{RENDER} --from 9 --until 9"), 2).err, "later than 9 s");
    assert_says(&lab.run(&format!("{RENDER} --until nan"), 2).err, "give seconds");
}

#[test]
fn names_stay_text() {
    let text = trace(1, 1).to_string().replace("pack", "<script>&").replace("r0", "</g><a>\\u0001");
    let picture = picture(text, "");
    assert!(!picture.contains("<script") && !picture.contains("<a>") && !picture.contains('\u{1}'));
    assert_says(&picture, ">&lt;script&gt;&amp;</text>");
}

#[test]
fn long_names_keep_the_ends_that_tell_them_apart() {
    let text = trace(2, 1).to_string().replace("\"r0\"", "\"übergabe_robot_number_10\"");
    assert_says(&picture(text, ""), ">überga…ber_10</text>");
}

#[test]
fn a_shift_that_does_not_fit_its_trace_is_refused() {
    for (key, value, words) in [
        ("robot", json!("r7"), "there is no robot \"r7\""),
        ("ended", json!(14.0), "times must be in order"),
        ("ended", json!(1e300), "times must be in order"),
        ("assigned", json!(-1.0), "times must be in order"),
        ("dnoe", json!(true), "unknown key \"dnoe\""),
    ] {
        let mut trace = trace(1, 1);
        trace["shift"]["tasks"][0][key] = value;
        assert_says(&lab(trace).run(RENDER, 2).err, words);
    }
}
