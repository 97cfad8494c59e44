//! What goes wrong in the lab.
//!
//! Only what no planner could survive is left out: a robot is not shoved into something, nor while
//! nobody can learn of it; a planner without a roster hears from every robot when it starts; and a
//! false pose does not outlast both the follower and the planner that saw it begin.

use super::judge::{Fault, wall_gap};
use super::lab::{Lab, Trouble};
use crate::execution::{Command, Pose};
use crate::geometry::{Point, Vector};
use crate::map::OccupancyMap;
use crate::model::{MovingObstacle, Place, Trajectory, Waypoint};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Seconds in which a robot learns of something new and stops, on the worst of the networks.
const REACTION_TIME: f64 = 2.5;
/// Half the side of a crate, and the radius of a person or a cart, in metres.
const SIZE: f64 = 0.25;

impl Lab {
    pub fn cause_mishap(&mut self) -> Result<(), Fault> {
        let robot = self.random.usize(..self.goals.len());
        self.judge.tally.mishaps += 1;
        if self.troubles[robot].is_carried_off {
            return self.put_back(robot);
        }
        match self.random.u8(..64) {
            0..14 => self.send_new_goal(robot, false),
            14..19 => self.send_new_goal(robot, true),
            19..22 => drop(self.command(Command::Cancel, robot)),
            22..24 => self.troubles[robot].is_paused |= self.command(Command::Pause, robot),
            24..28 => self.troubles[robot].is_paused &= !self.command(Command::Resume, robot),
            28..30 => drop(self.command(Command::Pin, robot)),
            30..32 => drop(self.command(Command::Unpin, robot)),
            32..34 => self.troubles[robot].is_removed |= self.command(Command::Remove, robot),
            34..38 => self.restart_follower(robot),
            38..40 => self.simulation.robots[robot].follower = None,
            40..43 => self.simulation.robots[robot].is_localized ^= true,
            43..45 => self.simulation.robots[robot].is_connected ^= true,
            45..48 => self.mend(robot),
            48..52 => self.shove(robot)?,
            52..56 => self.falsify_pose(robot),
            56..58 => self.move_crate(),
            58..62 => self.announce_obstacle(),
            _ if self.work.is_some() => self.restart_follower(robot),
            _ => self.restart_planner()?,
        }
        Ok(())
    }

    /// Mends every robot, clears the floor, and lifts every pause and pin.
    pub fn end_mishaps(&mut self) -> Result<(), Fault> {
        self.map = self.floor.clone();
        self.obstacles.clear();
        self.publish_surroundings();
        for robot in 0..self.goals.len() {
            if self.troubles[robot].is_carried_off {
                self.put_back(robot)?;
            } else {
                self.mend(robot);
            }
        }
        self.run_for(2.0)?;
        for robot in 0..self.goals.len() {
            self.command(Command::Resume, robot);
            self.command(Command::Unpin, robot);
            self.troubles[robot].is_paused = false;
            if self.troubles[robot].is_removed && !self.troubles[robot].is_carried_off {
                self.send_goals(&[robot], None);
            }
        }
        Ok(())
    }

    /// Lets the localizers be right again whose time is up by `time`.
    pub fn end_false_poses(&mut self, time: f64) {
        for (trouble, robot) in self.troubles.iter_mut().zip(&mut self.simulation.robots) {
            if trouble.false_pose_until.take_if(|until| *until <= time).is_some() {
                robot.localizer.set_frozen(false);
                robot.localizer.set_offset(Vector::zeros());
            }
        }
    }

    /// The operator takes a robot off the floor, as removing one that is silent or unlocated promises.
    pub fn carry_off(&mut self, robot: usize) {
        self.troubles[robot] =
            Trouble { is_carried_off: true, is_removed: true, ..Trouble::default() };
        let robot = &mut self.simulation.robots[robot];
        robot.follower = None;
        robot.localizer.set_frozen(false);
        robot.localizer.set_offset(Vector::zeros());
    }

    fn send_new_goal(&mut self, robot: usize, with_false_start: bool) {
        let place = self.random.usize(..self.spare_places.len());
        let goal = &mut self.goals[robot].goal;
        *goal = Place {
            position: std::mem::replace(&mut self.spare_places[place], goal.position),
            yaw: None,
        };
        let start = with_false_start.then(|| Place { position: self.spare_place(), yaw: None });
        self.send_goals(&[robot], start);
    }

    fn mend(&mut self, robot: usize) {
        let simulated = &mut self.simulation.robots[robot];
        (simulated.is_localized, simulated.is_connected) = (true, true);
        if simulated.follower.is_none() {
            self.restart_follower(robot);
        }
    }

    fn restart_follower(&mut self, robot: usize) {
        self.note_restart(robot, 0);
        self.start_follower(robot);
    }

    fn note_restart(&mut self, robot: usize, program: usize) {
        let trouble = &mut self.troubles[robot];
        trouble.restarts[program] = true;
        if trouble.restarts == [true; 2] {
            trouble.false_pose_until = trouble.false_pose_until.map(|_| f64::NEG_INFINITY);
            self.end_false_poses(f64::NEG_INFINITY);
        }
    }

    /// The new planner has no goals and no orders. The operator sends the goals once more.
    fn restart_planner(&mut self) -> Result<(), Fault> {
        self.simulation.coordinator = None;
        self.judge.forget_requests();
        for robot in 0..self.goals.len() {
            self.note_restart(robot, 1);
            let trouble = &mut self.troubles[robot];
            (trouble.is_paused, trouble.is_removed) = (false, trouble.is_carried_off);
            if !self.has_roster && !trouble.is_carried_off {
                self.simulation.robots[robot].is_connected = true;
                if self.simulation.robots[robot].follower.is_none() {
                    self.restart_follower(robot);
                }
            }
        }
        let pause = 0.05 + 2.0 * self.random.f64();
        self.run_for(pause)?;
        self.start_planner();
        self.run_for(pause)?;
        for robot in 0..self.goals.len() {
            if self.troubles[robot].is_carried_off {
                self.command(Command::Remove, robot);
            } else {
                self.send_goals(&[robot], None);
            }
        }
        Ok(())
    }

    /// Shoves a robot by up to 2 m. Half of them lose their pose as soon as they have reported it.
    fn shove(&mut self, robot: usize) -> Result<(), Fault> {
        let margin = self.settings.options.safety_margin;
        let length =
            [margin + 0.02, 3.0 * margin + 2.0 * self.random.f64()][self.random.usize(..2)];
        let place = self.position(robot) + self.direction() * length;
        if self.is_sound(robot) && self.has_room(place, Some(robot)) {
            self.move_to(robot, place)?;
            self.simulation.robots[robot].is_localized = self.random.bool();
        }
        Ok(())
    }

    /// Puts a robot that was carried off down again, if there is room for it.
    fn put_back(&mut self, robot: usize) -> Result<(), Fault> {
        let mut places = self.spare_places.iter().copied();
        let Some(place) = places.find(|&place| self.has_room(place, Some(robot))) else {
            return Ok(());
        };
        self.simulation.robots[robot].body.set_pose(Pose { position: place, yaw: 0.0 });
        self.run_for(0.25)?;
        if self.has_room(place, Some(robot)) {
            self.troubles[robot].is_carried_off = false;
            self.mend(robot);
            self.move_to(robot, self.position(robot))?;
        }
        Ok(())
    }

    /// Moves a robot by hand, and waits until its claim holds it.
    fn move_to(&mut self, robot: usize, position: Point) -> Result<(), Fault> {
        let body = &mut self.simulation.robots[robot].body;
        body.set_pose(Pose { position, ..body.pose() });
        self.troubles[robot].moved_at = Some(self.now());
        while self.troubles[robot].moved_at.is_some() {
            self.step()?;
        }
        Ok(())
    }

    /// Freezes a localizer for up to 20 s, or has it jump by up to a metre for up to 5 s.
    fn falsify_pose(&mut self, robot: usize) {
        if !self.is_sound(robot) || self.now() < self.planner_started + 5.0 {
            return;
        }
        let jump = self.direction() * (0.4 + 0.6 * self.random.f64());
        let (localizer, freezes) =
            (&mut self.simulation.robots[robot].localizer, self.random.bool());
        localizer.set_frozen(freezes);
        localizer.set_offset(jump);
        let seconds = self.random.f64() * if freezes { 20.0 } else { 5.0 };
        let now = self.now();
        let trouble = &mut self.troubles[robot];
        (trouble.false_pose_until, trouble.restarts) = (Some(now + seconds), [false; 2]);
    }

    /// A crate appears on the map, and stays until the next one does.
    fn move_crate(&mut self) {
        let (place, floor) = (self.spare_place(), self.floor.clone());
        let blocked = |column: usize, row: usize| {
            let pixel = Point::new(column as f64 + 0.5, row as f64 + 0.5) * floor.resolution();
            floor.blocked().get(column, row) || (pixel - place).amax() < SIZE
        };
        let (width, height) = (floor.width(), floor.height());
        let map = OccupancyMap::from_fn(width, height, floor.resolution(), *floor.frame(), blocked);
        if let Some(map) = map.ok().filter(|_| self.has_room(place, None)) {
            self.map = Arc::new(map);
            self.publish_surroundings();
        }
    }

    /// Announces a person who stands, or a cart that crosses the whole floor, in place of the last.
    fn announce_obstacle(&mut self) {
        let (place, now) = (self.spare_place(), self.now());
        let (name, trajectory) = if self.random.bool() {
            ("person", self.has_room(place, None).then(|| Trajectory::standing(place, 0.0)))
        } else {
            let half = self.direction() * 1.5 * self.floor.width() as f64 * self.floor.resolution();
            let ends = [(now, place - half), (now + 2.0 * half.norm() / 0.7, place + half)];
            let waypoints = ends.map(|(t, position)| Waypoint { t, position, yaw: 0.0 });
            ("cart", Trajectory::new(waypoints.into()).ok())
        };
        if let Some(trajectory) = trajectory {
            self.obstacles =
                vec![MovingObstacle { name: name.into(), radius: SIZE, margin: 0.1, trajectory }];
            self.publish_surroundings();
        }
    }

    /// Whether the planner gets true poses from the robot.
    fn is_sound(&self, robot: usize) -> bool {
        let simulated = &self.simulation.robots[robot];
        let has_word =
            simulated.follower.is_some() && simulated.is_localized && simulated.is_connected;
        has_word && self.troubles[robot].false_pose_until.is_none()
    }

    /// Whether something may appear at `place` that every robot can still stop for. A `robot` that
    /// is moved there rolls on a little.
    fn has_room(&self, place: Point, robot: Option<usize>) -> bool {
        let speed = robot.map_or(0.0, |it| self.simulation.robots[it].body.velocity().linear.abs());
        let radius = 0.45 + speed * (0.4 + speed / 2.0);
        let can_stop = |other: usize| {
            let it = &self.goals[other].robot;
            let needed = radius + it.radius + REACTION_TIME * it.max_speed;
            Some(other) == robot
                || self.troubles[other].is_carried_off
                || (self.position(other) - place).norm() > needed
        };
        let is_clear =
            |it: &MovingObstacle| (it.trajectory.last().position - place).norm() > radius + SIZE;
        wall_gap(&self.map, place, radius) >= radius
            && (0..self.goals.len()).all(can_stop)
            && self.obstacles.iter().all(is_clear)
    }

    fn spare_place(&mut self) -> Point {
        self.spare_places[self.random.usize(..self.spare_places.len())]
    }

    fn direction(&mut self) -> Vector {
        let (sin, cos) = (TAU * self.random.f64()).sin_cos();
        Vector::new(cos, sin)
    }
}
