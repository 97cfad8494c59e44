//! `aa-sipp verify` and `aa-sipp render` on plans written by hand.

use crate::{Lab, assert_says};

const VERIFY: &str = "verify --map map.yaml --plan plan.json";
const RENDER: &str = "render --map map.yaml --plan plan.json --output plan.svg";

/// Robot `a` drives from (1, `y`) to (5, `y`) in `seconds`, and `b` stands at (4, 2.5).
fn lab_with_plan(y: f64, seconds: f64) -> Lab {
    let robot = |name, waypoints: &[[f64; 3]]| {
        let waypoints: Vec<_> =
            waypoints.iter().map(|[t, x, y]| serde_json::json!({"t": t, "x": x, "y": y})).collect();
        serde_json::json!({
            "name": name, "status": "planned", "radius": 0.2, "max_speed": 0.5, "waypoints": waypoints
        })
    };
    let robots = [robot("a", &[[0.0, 1.0, y], [seconds, 5.0, y]]), robot("b", &[[0.0, 4.0, 2.5]])];
    let lab = Lab::new();
    lab.write("plan.json", serde_json::json!({"format": 1, "robots": robots}).to_string());
    lab
}

#[test]
fn a_safe_plan_gets_its_clearances() {
    let printed = lab_with_plan(2.0, 8.0).run(VERIFY, 0);
    assert_says(&printed.out, r#"0.100 m from "a" to "b" at t = 6.00 s"#);
    assert_says(&printed.out, r#"0.600 m from "a" to a wall"#);
}

#[test]
fn an_unsafe_plan_gives_status_one_and_the_violation() {
    for (y, seconds, words) in [
        (2.2, 8.0, r#"robots "a" and "b" collide"#),
        (1.39, 8.0, "hits a wall"),
        (2.0, 7.9, "above its max_speed"),
        (2.0, 0.0, "teleports"),
    ] {
        assert_says(&lab_with_plan(y, seconds).run(VERIFY, 1).out, words);
    }
}

#[test]
fn render_draws_even_an_unsafe_plan_and_keeps_its_picture_on_bad_input() {
    let lab = lab_with_plan(2.2, 8.0);
    assert_says(&lab.run(RENDER, 0).err, "the plan is unsafe");
    let picture = lab.read("plan.svg");
    assert!(picture.starts_with("<svg") && picture.contains("<animateTransform"));
    lab.write("plan.json", "{");
    assert_says(&lab.run(RENDER, 2).err, "plan.json, line 1");
    lab.run(VERIFY, 2);
    assert_eq!(lab.read("plan.svg"), picture);
}
