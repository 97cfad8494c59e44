//! How far the planner believes what a follower reports.

use crate::lab::{Lab, RADIUS, goal, room, settings};
use aa_sipp_fleet::execution::{
    Activity, Coordinator, Delays, Grant, Health, Pose, Report, Whereabouts,
};
use aa_sipp_fleet::geometry::{Point, Vector};

/// A planner, and the part of a follower that believes every pose, as an older one does.
struct Wire {
    coordinator: Coordinator,
    grant: Grant,
    sequence: u64,
    is_at_rest: bool,
}

impl Wire {
    /// The robot stands at (1, 5), and has been granted a stretch along x.
    fn new() -> Self {
        let mut settings = settings();
        settings.lookahead = 6.0;
        let mut coordinator = Coordinator::new(settings, 1).unwrap();
        coordinator.set_map(room(), 0.0);
        let mut wire = Self { coordinator, grant: Grant::default(), sequence: 0, is_at_rest: true };
        wire.stand(1.0, 5.0, 2.0);
        wire.coordinator.request("go".into(), vec![goal("a", 9.0, 5.0)], 2.0);
        wire.stand(1.0, 5.0, 0.5);
        assert_eq!(wire.grant.path.last(), Some(&Point::new(4.0, 5.0)));
        wire
    }

    fn stand(&mut self, x: f64, y: f64, seconds: f64) {
        for _ in 0..(10.0 * seconds) as u32 {
            self.sequence += 1;
            let now = 0.1 * self.sequence as f64;
            let along = self.grant.path.first().map_or(0.0, |first| x - first.x);
            let report = Report {
                robot: "a".into(),
                session: 1,
                sequence: self.sequence,
                epoch: self.grant.epoch,
                revision: self.grant.revision,
                progress: self.grant.offset + along,
                pose: Some(Pose::new(x, y, 0.0)),
                at_rest: self.is_at_rest,
                ..Report::default()
            };
            self.coordinator.report(&report, now);
            while let Some(job) = self.coordinator.prepare(now) {
                self.coordinator.commit(job.run(), now);
            }
            self.grant = self.coordinator.update(now).remove(0);
        }
    }

    fn health(&self) -> Health {
        self.coordinator.health(0.1 * self.sequence as f64).remove(0)
    }

    fn claims(&self, x: f64, y: f64) -> bool {
        self.health().claim.covers(Point::new(x, y), RADIUS)
    }
}

#[test]
fn a_jump_in_any_direction_keeps_both_places_claimed_until_it_has_held() {
    for (x, y) in [(1.5, 5.0), (3.5, 5.0), (1.0, 5.6), (1.0, 9.0), (0.5, 4.0)] {
        let mut wire = Wire::new();
        wire.stand(x, y, 9.0);
        assert!(wire.claims(1.0, 5.0) && wire.claims(x, y), "({x}, {y})");
        assert!(wire.grant.path.is_empty());
        wire.stand(x, y, 2.0);
        assert!(!wire.claims(1.0, 5.0) && wire.claims(x, y), "({x}, {y})");
        assert_eq!(wire.health().whereabouts, Whereabouts::OnRoute);
    }
}

#[test]
fn a_pose_that_keeps_jumping_is_never_believed() {
    let mut wire = Wire::new();
    for place in [(3.0, 5.0), (6.0, 8.0), (8.0, 2.0)].repeat(3) {
        wire.stand(place.0, place.1, 8.0);
        assert!(wire.claims(1.0, 5.0) && wire.grant.path.is_empty());
    }
    assert!(wire.claims(6.0, 8.0));
}

#[test]
fn progress_is_no_faster_than_the_robot() {
    let mut wire = Wire::new();
    // Three times its top speed, in steps that are each too small to be a jump.
    for step in 1..=10 {
        wire.stand(1.0 + 0.15 * f64::from(step), 5.0, 0.1);
        assert!(wire.claims(1.0 + 0.05 * f64::from(step), 5.0), "step {step}");
    }
}

#[test]
fn a_robot_whose_pose_jumps_and_returns_drives_on() {
    for jump in [Vector::new(0.8, 0.0), Vector::new(-0.5, 0.0), Vector::new(0.0, 2.0)] {
        let mut lab = Lab::new(room(), &[("a", 2.0, 5.0), ("b", 1.0, 5.0)]);
        let goals = [("a", 9.0, 5.0), ("b", 8.0, 5.0)];
        lab.send(&goals);
        lab.run(4.0);
        lab.robot("a").localizer.set_offset(jump);
        let end = lab.now() + 6.0;
        lab.run_until(7.0, |lab| {
            assert!(lab.claims("a", lab.position("a")));
            lab.now() > end
        });
        lab.robot("a").localizer.set_offset(Vector::zeros());
        lab.finish_at(&goals);
    }
}

#[test]
fn two_followers_with_one_name_are_both_claimed_and_named() {
    let mut lab = Lab::new(room(), &[("a", 5.0, 5.0)]);
    lab.add(crate::lab::robot("a"), Pose::new(5.0, 8.0, 0.0), Delays::none());
    lab.run(30.0);
    assert!(lab.claims("a", Point::new(5.0, 5.0)) && lab.claims("a", Point::new(5.0, 8.0)));
    assert_eq!(lab.state("a").activity, Activity::Stopping);
    assert!(lab.state("a").detail.contains("two followers"));
    lab.simulation.robots[0].follower = None;
    lab.send(&[("a", 9.0, 9.0)]);
    lab.wait_for("a", Activity::Arrived);
}

#[test]
fn a_second_follower_with_no_pose_is_named_as_the_cause() {
    let mut lab = Lab::new(room(), &[("a", 5.0, 5.0)]);
    lab.add(crate::lab::robot("a"), Pose::new(5.0, 8.0, 0.0), Delays::none());
    lab.simulation.robots[1].is_localized = false;
    lab.run(10.0);
    assert!(lab.state("a").detail.contains("two followers"), "{:?}", lab.state("a"));
}

#[test]
fn a_stray_at_the_edge_of_its_margin_stays_claimed_though_noise_shows_it_inside() {
    let mut wire = Wire::new();
    let margin = settings().options.safety_margin;
    wire.is_at_rest = false;
    wire.stand(1.0, 5.0 + 1.2 * margin, 0.5);
    wire.stand(1.0, 5.0 + 0.9 * margin, 0.5);
    assert!(wire.claims(1.0, 5.0 + 1.2 * margin));
}
