//! One thread's means to plan single robots into a schedule.

use super::problem::Problem;
use super::schedule::Schedule;
use crate::sipp::{
    Agent, Course, Deadline, Failure, Path, Reservations, SearchLimits, States, Weight, keep_clear,
    nudge, prefer_short_way, pull_taut, search,
};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// The most vertices, over all kept courses of all threads, that distances are remembered for.
const KEPT_VERTICES: usize = 32_000_000;

/// What a search found for one robot, before that is entered in a schedule.
pub struct Draft {
    found: Result<Path, Failure>,
    /// About the seconds that its route takes without traffic.
    driving_time: f64,
    /// How many states the search made.
    work: usize,
}

impl Draft {
    /// Whether it is a path on which `robot` meets nobody in `schedule`.
    pub fn fits(&self, schedule: &Schedule, robot: usize) -> bool {
        let agent = &schedule.problem.agents[robot];
        let is_free = |path: &Path| schedule.in_the_way(robot, &path.motions(agent)).is_empty();
        self.found.as_ref().is_ok_and(is_free)
    }
}

/// Search memory, and the courses of the robots that were planned last.
pub struct Worker<'a> {
    pub problem: &'a Problem<'a>,
    pub deadline: Deadline,
    /// How many searches it has run: a measure of effort that does not depend on the machine.
    pub searches: usize,
    /// How many states those searches have made.
    pub work: usize,
    /// Whether new paths keep the preferred clearance. If not, they leave others the most room.
    pub keeps_clear: bool,
    /// For each robot of the last pass, about the seconds that its route takes without traffic.
    driving_times: HashMap<usize, f64>,
    weight: Weight,
    states: States,
    courses: HashMap<usize, Course>,
    oldest_first: VecDeque<usize>,
    kept_vertices: usize,
}

impl<'a> Worker<'a> {
    pub fn new(problem: &'a Problem<'a>, weight: Weight, deadline: Deadline) -> Self {
        let (states, courses, oldest_first) = Default::default();
        Self {
            problem,
            deadline,
            searches: 0,
            work: 0,
            keeps_clear: true,
            driving_times: HashMap::new(),
            weight,
            states,
            courses,
            oldest_first,
            kept_vertices: 0,
        }
    }

    /// Plans `robot`, which has no path, around everyone else in `schedule`, and gives it the path.
    pub fn place(
        &mut self,
        schedule: &mut Schedule,
        robot: usize,
        limits: SearchLimits,
    ) -> Result<(), Failure> {
        schedule.table.clear(robot);
        let found = self.find(&schedule.table, robot, limits);
        Self::enter(schedule, robot, found)
    }

    /// Like [`place`](Self::place), along a course that was prepared elsewhere.
    pub fn place_along(
        &mut self,
        schedule: &mut Schedule,
        robot: usize,
        course: &mut Course,
    ) -> Result<(), Failure> {
        schedule.table.clear(robot);
        let draft = self.draft(&schedule.table, course);
        self.adopt(schedule, robot, draft)
    }

    /// Searches along `course` through `table`, which must not hold its robot.
    pub fn draft(&mut self, table: &Reservations, course: &mut Course) -> Draft {
        let driving_time = course.length() / course.graph.agent.speed;
        let before = (self.searches, self.work);
        let found = self.search(table, course, SearchLimits::NONE);
        // The effort counts for the worker that adopts the draft.
        let work = self.work - before.1;
        (self.searches, self.work) = before;
        Draft { found, driving_time, work }
    }

    /// Gives `robot` the path of `draft`, which must be safe in `schedule`.
    pub fn adopt(
        &mut self,
        schedule: &mut Schedule,
        robot: usize,
        draft: Draft,
    ) -> Result<(), Failure> {
        self.searches += 1;
        self.work += draft.work;
        self.driving_times.insert(robot, draft.driving_time);
        Self::enter(schedule, robot, draft.found)
    }

    /// A path for `robot` through `table`, which must not hold it.
    pub fn find(
        &mut self,
        table: &Reservations,
        robot: usize,
        limits: SearchLimits,
    ) -> Result<Path, Failure> {
        if self.deadline.has_passed() {
            return Err(Failure::TimedOut);
        }
        let mut course = self.take_course(robot)?;
        let found = self.search(table, &mut course, limits);
        self.courses.insert(robot, course);
        found
    }

    /// A path for one stage of the trip of `robot`.
    pub fn find_stage(
        &mut self,
        table: &Reservations,
        robot: usize,
        stage: &Agent,
    ) -> Result<Path, Failure> {
        let mut course = self.new_course(robot, stage)?;
        self.shortest(table, &mut course, SearchLimits::NONE)
    }

    /// A course for `agent`, which is `robot` or a stage of its trip. It is not kept.
    pub fn new_course(&self, robot: usize, agent: &Agent) -> Result<Course, Failure> {
        self.problem.course(robot, agent, self.weight, Default::default(), &self.deadline)
    }

    /// About the seconds that `robot` would drive with the map to itself, if a pass has tried it.
    pub fn driving_time(&self, robot: usize) -> Option<f64> {
        self.driving_times.get(&robot).copied()
    }

    /// `path`, which `robot` can take through `table`, with its corners moved to better places.
    pub fn tighten(
        &mut self,
        table: &Reservations,
        robot: usize,
        path: Path,
        tries: usize,
        random: &mut fastrand::Rng,
    ) -> Path {
        if path.is_kept_clear {
            return path;
        }
        let Ok(course) = self.take_course(robot) else { return path };
        let traffic = self.problem.traffic(table, &self.problem.agents[robot]);
        let path =
            crate::sipp::tighten(&course.graph, &traffic, path, tries, random, &self.deadline);
        self.courses.insert(robot, course);
        path
    }

    /// Gives the preferred clearance to the paths of `schedule` that were found without it.
    pub fn keep_all_clear(&mut self, schedule: &mut Schedule) {
        for robot in self.problem.robots().filter(|_| self.problem.preferred_clearance().is_some())
        {
            if let Some(path) = schedule.path(robot).filter(|path| !path.is_kept_clear).cloned()
                && !self.deadline.has_passed()
                && let Ok(course) = self.take_course(robot)
            {
                schedule.table.clear(robot);
                let path = self.kept_clear(&schedule.table, &course, Path::clone(&path));
                schedule.set(robot, Some(Arc::new(path)));
                self.courses.insert(robot, course);
            }
        }
    }

    /// Moves `robot` to finer cells, if they are allowed and at most `most`.
    pub fn refine(&mut self, robot: usize, most: usize) -> bool {
        let Ok(course) = self.take_course(robot) else { return false };
        let is_refined = self.problem.refine(robot, course.graph.roadmap.grid().cell_size(), most);
        self.courses.insert(robot, course);
        if is_refined {
            self.forget(robot);
        }
        is_refined
    }

    fn search(
        &mut self,
        table: &Reservations,
        course: &mut Course,
        limits: SearchLimits,
    ) -> Result<Path, Failure> {
        let path = self.shortest(table, course, limits)?;
        let may_move = self.keeps_clear && limits.delay == 0.0;
        Ok(if may_move { self.kept_clear(table, course, path) } else { path })
    }

    fn kept_clear(&self, table: &Reservations, course: &Course, path: Path) -> Path {
        let Some(clearance) = self.problem.preferred_clearance() else { return path };
        let agent = &course.graph.agent;
        let traffic = self.problem.traffic(table, agent);
        keep_clear(&course.graph, &traffic, path, agent.disc.body + clearance, &self.deadline)
    }

    fn shortest(
        &mut self,
        table: &Reservations,
        course: &mut Course,
        limits: SearchLimits,
    ) -> Result<Path, Failure> {
        self.searches += 1;
        let agent = course.graph.agent;
        let traffic = self.problem.traffic(table, &agent);
        let found = search(course, &traffic, limits, &mut self.states, &self.deadline);
        self.work += self.states.count();
        let path = found?;
        // Moving corners would also take out a delay that was asked for.
        if limits.delay > 0.0 {
            return Ok(path);
        } else if !self.problem.has_landmarks {
            return Ok(nudge(&course.graph, &traffic, path));
        }
        let path = pull_taut(&course.graph, &traffic, path);
        if self.weight == Weight::NearOptimal || limits.cost.is_finite() {
            return Ok(path); // Here only the cost counts.
        }
        Ok(prefer_short_way(course, &traffic, path, |course| {
            let (nobody, agent) = (self.problem.empty_table(), course.graph.agent);
            let traffic = self.problem.traffic(&nobody, &agent);
            search(course, &traffic, limits, &mut self.states, &self.deadline).ok()
        }))
    }

    fn enter(
        schedule: &mut Schedule,
        robot: usize,
        found: Result<Path, Failure>,
    ) -> Result<(), Failure> {
        let outcome = found.as_ref().map(|_| ()).map_err(|&failure| failure);
        schedule.set(robot, found.ok().map(Arc::new));
        outcome
    }

    fn take_course(&mut self, robot: usize) -> Result<Course, Failure> {
        if let Some(course) = self.courses.remove(&robot) {
            return Ok(course);
        }
        let mut spare = None;
        while self.kept_vertices > KEPT_VERTICES / self.problem.threads
            && let Some(&oldest) = self.oldest_first.front()
        {
            spare = self.forget(oldest);
        }
        let field = spare.map(Course::into_field).unwrap_or_default();
        let agent = &self.problem.agents[robot];
        let course = self.problem.course(robot, agent, self.weight, field, &self.deadline)?;
        self.kept_vertices += course.graph.vertex_count();
        self.oldest_first.push_back(robot);
        Ok(course)
    }

    fn forget(&mut self, robot: usize) -> Option<Course> {
        self.oldest_first.retain(|&kept| kept != robot);
        self.courses
            .remove(&robot)
            .inspect(|course| self.kept_vertices -= course.graph.vertex_count())
    }
}
