//! What the planner publishes for people to watch: states, markers, diagnostics and the log.

use super::condition::{Condition, Level, WaitLimits, conditions};
use super::diagnostics_topics::DiagnosticsTopics;
use super::journal::Journal;
use super::maps::Maps;
use super::markers;
use super::status::{self, Problems};
use crate::execution::Coordinator;
use crate::model::MovingObstacle;
use crate::ros::convert::{grid_message, header, seconds_since, time_after};
use crate::ros::{Endpoints, Node, Publisher, Result, msg, qos};
use r2r::diagnostic_msgs::msg::DiagnosticArray;
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::std_msgs::msg::Header;
use r2r::visualization_msgs::msg::MarkerArray;
use std::time::{Duration, Instant};

/// In wall time, so that the display goes on while a simulation is paused.
const STATE_PERIOD: Duration = Duration::from_millis(95);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_secs(1);

pub struct Display {
    pub problems: Problems,
    node_name: String,
    state: Publisher<msg::FleetState>,
    grid: Publisher<OccupancyGrid>,
    markers: Publisher<MarkerArray>,
    diagnostics: DiagnosticsTopics,
    journal: Journal,
    wait_limits: WaitLimits,
    started: Instant,
    /// The moving obstacles, and the ROS time from which their times count.
    obstacles: (Vec<MovingObstacle>, Duration),
    cell_size: f64,
    grid_is_current: bool,
    next_state: Instant,
    next_diagnostics: Instant,
}

impl Display {
    pub fn open(
        endpoints: &mut Endpoints,
        cell_size: f64,
        wait_limits: WaitLimits,
    ) -> Result<Self> {
        Ok(Self {
            problems: Problems::default(),
            node_name: endpoints.raw().fully_qualified_name()?,
            state: endpoints.publisher("fleet_state", qos::LATCHED)?,
            grid: endpoints.publisher("planning_grid", qos::LATCHED)?,
            markers: endpoints.publisher("fleet_markers", qos::LATCHED)?,
            diagnostics: DiagnosticsTopics::open(endpoints)?,
            journal: Journal::default(),
            wait_limits,
            started: Instant::now(),
            obstacles: Default::default(),
            cell_size,
            grid_is_current: true,
            next_state: Instant::now(),
            next_diagnostics: Instant::now(),
        })
    }

    pub fn set_obstacles(&mut self, obstacles: Vec<MovingObstacle>, epoch: Duration) {
        self.obstacles = (obstacles, epoch);
    }

    /// The obstacles carry on as they were after a step of the clock.
    pub fn clock_stepped(&mut self, seconds: f64) {
        self.obstacles.1 = time_after(self.obstacles.1, seconds);
    }

    /// Logs what has changed for each robot, and returns how each is doing.
    pub fn watch(&mut self, coordinator: &Coordinator, now: Duration) -> Vec<Condition> {
        let robots = conditions(coordinator, self.wait_limits, now.as_secs_f64());
        self.journal.note(&robots);
        robots
    }

    pub fn map_changed(&mut self) {
        self.grid_is_current = false;
    }

    /// Shows the grid of the newest plan from now on.
    pub fn set_cell_size(&mut self, cell_size: f64) {
        if cell_size > 0.0 && cell_size != self.cell_size {
            (self.cell_size, self.grid_is_current) = (cell_size, false);
        }
    }

    /// Publishes whatever is due.
    pub fn show(
        &mut self,
        node: &Node,
        coordinator: &Coordinator,
        maps: &Maps,
        now: Option<Duration>,
    ) {
        let instant = Instant::now();
        if instant < self.next_state {
            return;
        }
        let time = now.unwrap_or_default();
        let header = header(maps.frame().unwrap_or_default(), time);
        self.show_grid(coordinator, &header);

        let robots = self.watch(coordinator, time);
        let (obstacles, epoch) = &self.obstacles;
        self.state.publish(&msg::FleetState {
            header: header.clone(),
            has_map: maps.frame().is_some(),
            has_keepout_mask: maps.has_mask(),
            obstacles: obstacles.iter().map(|obstacle| obstacle.name.clone()).collect(),
            robots: robots.iter().map(status::robot_state).collect(),
        });
        if maps.frame().is_some() && self.markers.has_subscribers() {
            let t = seconds_since(*epoch, time);
            self.markers.publish(&markers::draw(&header, &robots, obstacles, t));
        }
        if instant >= self.next_diagnostics {
            let remarks = self.remarks(maps.missing_at(now), coordinator.is_driving(), &robots);
            let status = status::diagnostics(&self.node_name, &remarks, &robots);
            self.diagnostics.publish(node, &DiagnosticArray { header, status });
            self.next_diagnostics = instant + DIAGNOSTICS_PERIOD;
        }
        // With a huge fleet, the display takes at most a fifth of this thread.
        self.next_state = instant + STATE_PERIOD.max(5 * instant.elapsed());
    }

    /// What is wrong with the planner or with the fleet as a whole.
    fn remarks(
        &self,
        missing: Option<&str>,
        is_driving: bool,
        robots: &[Condition],
    ) -> Vec<(Level, String)> {
        // What the planner needs for its first plan never goes missing again.
        let level = self.wait_limits.level(self.started.elapsed().as_secs_f64()).max(Level::Warn);
        let missing = missing.map(|what| (level, format!("waiting for {what}")));
        let unlocated = status::unlocated(robots).filter(|_| is_driving).map(|names| {
            (Level::Error, format!("{names}; no robot drives until each is located or removed"))
        });
        self.problems.remarks().chain(missing).chain(unlocated).collect()
    }

    fn show_grid(&mut self, coordinator: &Coordinator, header: &Header) {
        let Some(planner) = coordinator.planner().filter(|_| !self.grid_is_current) else { return };
        self.grid_is_current = true;
        let shown = planner.grid(self.cell_size).map(|grid| {
            self.grid.publish(&grid_message(grid.to_occupancy_grid(), header.clone()));
        });
        self.problems.note("the planning grid", shown.map_err(|error| error.to_string()));
    }
}
