//! `aa-sipp bench` on a small data folder. No time is judged here.

use crate::{Lab, assert_says};
use std::collections::HashMap;

pub fn runs(lab: &Lab) -> Vec<HashMap<String, String>> {
    let mut csv = csv::Reader::from_path(lab.path("bench-results/runs.csv")).unwrap();
    csv.deserialize().map(Result::unwrap).collect()
}

/// A data folder whose den520d is a small open room with one scenario.
pub fn lab_with_data() -> Lab {
    let lab = Lab::new();
    lab.write(
        "data/movingai/den520d.map",
        format!(
            "type octile\nheight 6\nwidth 200\nmap\n{}",
            format!("{}\n", ".".repeat(200)).repeat(6)
        ),
    );
    let rows = (0..100).map(|index| format!("0 den520d.map 200 6 {0} 0 {0} 5 5\n", 2 * index));
    lab.write("data/movingai/den520d-random-1.scen", rows.collect::<String>());
    lab
}

#[test]
fn generates_the_open_grid_when_the_data_has_none_and_plots_it() {
    let lab = lab_with_data();
    assert_says(&lab.run("bench --data data --suite sizes --instances 1", 0).out, "(generated)");
    assert_eq!(runs(&lab).len(), 20);
    assert_says(&lab.read("bench-results/time.svg"), "open grid, shortest-first");
}

#[test]
fn a_swap_is_solved_with_an_alcove_and_not_without() {
    let lab = lab_with_data();
    lab.run("bench --data data --suite alcoves --instances 1", 0);
    let solved: String = runs(&lab).iter().map(|run| run["solved"].as_str()).collect();
    assert_eq!(solved, "11111111110");
}

#[test]
fn real_cases_are_set_against_their_shortest_paths_and_unsolved_ones_are_named() {
    let lab = Lab::new();
    for name in ["map.yaml", "map.pgm"] {
        lab.write(&format!("data/real/lab/{name}"), std::fs::read(lab.path(name)).unwrap());
    }
    let case = |kind: &str, rest: &str| {
        format!(r#"{{"map":"lab","kind":"{kind}","radius":0.2,"safety_margin":0.1,{rest}}}"#) + "\n"
    };
    let trip = |shortest| case("trip", &format!(r#""robots":[[1,2,5,2]],"shortest":{shortest}"#));
    let cases = [
        trip(4.0),
        trip(2.0),
        trip(3.2),
        // Only the margin keeps the robot from this goal.
        case("trip", r#""robots":[[1,2,0.25,2]],"shortest":0.1"#),
        case("swap", r#""max_turn_rate":1,"robots":[[1,2,5,2],[5,2,1,2]]"#),
        case("fleet", r#""robots":[[1,1,2,1],[1,2,2,2],[1,3,2,3]]"#),
    ];
    lab.write("data/real/cases.jsonl", cases.concat());
    for data in ["data", "data/real"] {
        let out = lab.run(&format!("bench --data {data} --suite real"), 0).out;
        let all = out.lines().find(|line| line.starts_with("| all")).unwrap();
        let cells: Vec<_> = all.split('|').map(str::trim).collect();
        assert_eq!(cells[2..6], ["5/6", "1.250", "2.000", "2.000"]);
        assert!((0.8..1.5).contains(&cells[6].parse::<f64>().unwrap()), "{all}");
        assert_says(&out, "The worst trip is on line 2.");
        assert_says(&out, "Unsolved: line 4 (lab trip 0.2+0.1), 0 of 1 planned.");
    }
    assert_eq!(runs(&lab).len(), 8);
    lab.write("data/real/cases.jsonl", trip(4.0) + &trip(0.0));
    assert_says(&lab.run("bench --data data --suite real", 2).err, "line 2: a trip needs");
}

#[test]
fn refuses_missing_data_and_a_reference_that_is_none() {
    let lab = lab_with_data();
    assert_says(&lab.run("bench --data nowhere", 2).err, "no such folder");
    assert_says(&lab.run("bench --data data --suite crowded", 2).err, "nothing was run");
    assert_says(&lab.run("bench --data data --reference ./nothing", 2).err, "no such file");
    let with_true = "bench --data data --suite table --set den --reference true";
    assert_says(&lab.run(with_true, 2).err, "printed no results");
}

#[test]
fn fleets_live_through_seeded_mishaps() {
    let printed = lab_with_data().run("bench --data data --suite chaos --instances 60", 0);
    assert_says(&printed.out, "silent standstill");
}

#[test]
fn fleets_keep_clear_of_seeded_carts_on_time_and_late() {
    let printed = lab_with_data().run("bench --data data --suite carts --instances 40", 0);
    assert_says(&printed.out, "on time");
    assert_says(&printed.out, "late");
}

#[test]
fn a_robot_that_stalls_just_before_a_cart_s_way_does_not_drive_into_it_afterwards() {
    let printed = lab_with_data().run("bench --data data --suite carts --set 806.", 0);
    assert_says(&printed.out, "late");
}
