//! Every wait has an age and a cause.

use crate::lab::{Lab, floor};
use aa_sipp_fleet::execution::Command;

const GOALS: [(&str, f64, f64); 3] = [("a", 9.5, 0.5), ("b", 8.5, 0.5), ("c", 7.5, 0.5)];

fn convoy() -> Lab {
    let robots = [("a", 2.5, 0.5), ("b", 1.5, 0.5), ("c", 0.5, 0.5)];
    let mut lab = Lab::new(floor(&[".........."]), &robots);
    lab.send(&GOALS);
    lab.run(2.0);
    lab
}

#[test]
fn a_queue_names_its_head_and_grows_older_though_detours_are_tried() {
    let faults: [fn(&mut Lab); 3] = [
        |lab| lab.robot("a").body.set_speed_factor(0.0),
        |lab| lab.robot("a").is_localized = false,
        |lab| lab.command(Command::Pause, "a"),
    ];
    for fault in faults {
        let mut lab = convoy();
        assert!(lab.health("c").waited < 0.5);
        fault(&mut lab);
        lab.simulation.planning_time = 0.3;
        lab.run(80.0);
        for _ in 0..200 {
            lab.run(0.1);
            assert_eq!(lab.health("c").waits_for, ["b", "a"]);
        }
        assert!(lab.health("c").waited > 90.0 && lab.health("b").waited > 90.0);
    }
}

#[test]
fn a_pause_and_an_arrival_are_no_waits() {
    let mut lab = convoy();
    lab.command(Command::Pause, "a");
    lab.run(30.0);
    assert!(lab.health("a").waited < 0.5);
    lab.command(Command::Resume, "a");
    lab.finish_at(&GOALS);
    lab.run(30.0);
    assert!(GOALS.iter().all(|(name, ..)| lab.health(name).waited < 0.5));
}
