//! Names each parameter of Nav2 that will make the robot stray or stand, with the value to set.

use super::server::Values;
use crate::execution::FollowerSettings;
use crate::ros::robot::settings::Nav2Settings;
use std::fmt::Display;

/// Hz. A slower controller's commands are too old to drive by.
const LEAST_FREQUENCY: f64 = 5.0;
/// Pure pursuit that steers by itself stays within the margin if it looks at most this many margins
/// ahead, and turns in place from this many radians off its way.
const PURSUIT: (f64, f64) = (3.0, 0.3);

/// What the server's parameters must fit.
pub(super) struct Needs<'a> {
    pub nav2: &'a Nav2Settings,
    pub follower: &'a FollowerSettings,
    pub margin: f64,
}

struct Review<'a> {
    needs: &'a Needs<'a>,
    server: &'a Values,
    advice: Vec<String>,
}

/// One sentence for each parameter of the `server` or of its `costmap` that should change.
pub(super) fn review(server: &Values, costmap: &Values, needs: &Needs) -> Vec<String> {
    let mut review = Review { needs, server, advice: Vec::new() };
    let nav2 = needs.nav2;
    let controller = review.plugin("controller", &nav2.controller_id);
    let checker = review.plugin("goal_checker", &nav2.goal_checker_id);
    review.plugin("progress_checker", &nav2.progress_checker_id);
    review.connection();
    let tolerance = review.goal_checker(checker);
    match server.text(&format!("{controller}.plugin")).unwrap_or_default() {
        kind if kind.contains("RegulatedPurePursuit") => review.pure_pursuit(controller, tolerance),
        kind if kind.contains("MPPI") => review.mppi(controller),
        kind if kind.contains("DWB") => review.dwb(controller, tolerance),
        _ => {}
    }
    review.footprint(costmap);
    review.sensors(costmap);
    review.advice
}

impl<'a> Review<'a> {
    fn is_governed(&self) -> bool {
        self.needs.nav2.command_topic.is_some()
    }

    fn advise(&mut self, name: &str, found: impl Display, effect: &str, wanted: impl Display) {
        self.advice.push(format!("Nav2's {name} is {found}, so {effect}. Set it to {wanted}"));
    }

    /// Advises `wanted` if the number `name` is there and `is_bad`.
    fn number(&mut self, name: &str, is_bad: impl Fn(f64) -> bool, effect: &str, wanted: f64) {
        if let Some(found) = self.server.number(name).filter(|&found| is_bad(found)) {
            self.advise(name, decimal(found), effect, decimal(wanted));
        }
    }

    fn flag(&mut self, name: &str, wanted: bool, effect: &str) {
        if self.server.flag(name) == Some(!wanted) {
            self.advise(name, !wanted, effect, wanted);
        }
    }

    /// The plugin of this `kind` that the goals name.
    fn plugin(&mut self, kind: &str, wanted: &'a str) -> &'a str {
        let list = format!("{kind}_plugins");
        let (known, chosen) = (self.server.texts(&list), self.server.plugin(&list, wanted));
        if !known.is_empty() && !known.iter().any(|each| each == chosen) {
            self.advice.push(format!(
                "the follower's {kind}_id is {chosen:?}, which Nav2's {list} lacks, so every path \
                 is refused. Set it to {}",
                known.join(" or ")
            ));
        }
        chosen
    }

    fn connection(&mut self) {
        let nav2 = self.needs.nav2;
        self.flag("use_sim_time", nav2.uses_sim_time, "it runs on another clock than the follower");
        let is_slow = |rate| rate < LEAST_FREQUENCY;
        self.number("controller_frequency", is_slow, "its commands come too seldom", 20.0);
        if self.is_governed() {
            let effect = "the follower cannot hear its commands";
            self.flag("enable_stamped_cmd_vel", nav2.is_stamped, effect);
        }
    }

    /// Returns the position tolerance that the checker should have.
    fn goal_checker(&mut self, checker: &str) -> f64 {
        let Needs { follower, margin, .. } = *self.needs;
        // Behind the governor, the follower drives the rest and makes the turns.
        let (most, wanted) = if self.is_governed() {
            (0.9 * margin, 0.5 * margin)
        } else {
            let most = follower.position_tolerance.min(0.9 * margin);
            let is_wide = |tolerance| tolerance > follower.heading_tolerance;
            let name = format!("{checker}.yaw_goal_tolerance");
            let effect = "the robot stands before a turn has ended";
            self.number(&name, is_wide, effect, follower.heading_tolerance / 1.2);
            (most, most / 1.2)
        };
        let name = format!("{checker}.xy_goal_tolerance");
        let effect = "the robot stands short of each stop";
        self.number(&name, |tolerance| tolerance > most, effect, wanted);
        self.server.number(&name).filter(|&tolerance| tolerance <= most).unwrap_or(wanted)
    }

    fn pure_pursuit(&mut self, controller: &str, tolerance: f64) {
        let name = |parameter| format!("{controller}.{parameter}");
        let (shortest, longest) =
            match self.server.flag(&name("use_velocity_scaled_lookahead_dist")) {
                Some(true) => (name("min_lookahead_dist"), name("max_lookahead_dist")),
                _ => (name("lookahead_dist"), name("lookahead_dist")),
            };
        let (margin, effect) =
            (self.needs.margin, "the robot stands, taking each pose for its goal");
        let fitting = (2.5 * margin).max(1.5 * tolerance);
        self.number(&shortest, |distance| distance <= tolerance, effect, fitting);
        self.flag(
            &name("stateful"),
            false,
            "the robot stands if its pose is corrected near a stop",
        );
        if !self.is_governed() {
            let effect = "the robot cuts corners and strays";
            self.number(&longest, |distance| distance > PURSUIT.0 * margin + 1e-9, effect, fitting);
            self.flag(&name("use_rotate_to_heading"), true, effect);
            let is_wide = |angle| angle > PURSUIT.1 * (margin / 0.1).max(1.0);
            self.number(&name("rotate_to_heading_min_angle"), is_wide, effect, PURSUIT.1);
        }
    }

    fn mppi(&mut self, controller: &str) {
        let effect = if self.is_governed() {
            "it counts on reversing, which the follower forbids"
        } else {
            "the robot backs out of its grant"
        };
        self.number(&format!("{controller}.vx_min"), |speed| speed < 0.0, effect, 0.0);
        let name = format!("{controller}.motion_model");
        if self.is_governed() && self.server.text(&name) == Some("Omni") {
            self.advise(&name, "Omni", "it counts on moving sideways", "DiffDrive");
        }
    }

    fn dwb(&mut self, controller: &str, tolerance: f64) {
        let name = format!("{controller}.xy_goal_tolerance");
        let effect = "the robot stands short of each stop";
        self.number(&name, |own| own > tolerance, effect, tolerance);
    }

    fn footprint(&mut self, costmap: &Values) {
        let is_round = matches!(costmap.text("footprint"), Some("" | "[]"));
        let radii = costmap.number("robot_radius").zip(self.needs.follower.radius);
        let Some((found, radius)) = radii.filter(|_| is_round) else { return };
        let (padding, room) =
            (costmap.number("footprint_padding").unwrap_or(0.0), self.needs.margin / 2.0);
        let effect = "the robot stands at gaps that the planner finds wide enough";
        if found > radius && found + padding > radius + room {
            self.advise("local_costmap.robot_radius", decimal(found), effect, decimal(radius));
        }
        if padding > room {
            let wanted = decimal(0.6 * room);
            self.advise("local_costmap.footprint_padding", decimal(padding), effect, wanted);
        }
    }

    /// A clearing restarts each sensor's timeout, so that must run out between two of them.
    fn sensors(&mut self, costmap: &Values) {
        let Some(period) = self.needs.nav2.clear_costmap_after else { return };
        for layer in costmap.texts("plugins") {
            let sources = costmap.text(&format!("{layer}.observation_sources"));
            for source in sources.unwrap_or_default().split_whitespace() {
                let name = format!("{layer}.{source}.expected_update_rate");
                let is_bad = |&timeout: &f64| timeout <= 0.0 || timeout > period / 2.0;
                if let Some(found) = costmap.number(&name).filter(is_bad) {
                    let effect = "the costmap is cleared even while that sensor is silent";
                    let name = format!("local_costmap.{name}");
                    self.advise(&name, decimal(found), effect, decimal(period / 2.0));
                }
            }
        }
    }
}

/// To the millimetre, and with a decimal point: Nav2 refuses an integer.
fn decimal(value: f64) -> String {
    format!("{:?}", (value * 1e3).round() / 1e3)
}
