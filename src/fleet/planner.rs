//! The planner's public face: a request in, a verified plan out.

use super::grids::Grids;
use super::problem::{Bystanders, Problem};
use super::screen::Screen;
use super::smooth::{Lateness, Smoother};
use super::solve::{self, Solution};
use super::{improve, keepout, latecomers, report};
use crate::map::{CellGrid, MapError, OccupancyMap};
use crate::model::{
    Interrupt, InvalidInput, Options, Plan, Policy, Request, RobotPlan, Site, Status, Task,
};
use crate::sipp::Deadline;
use crate::verify::{Violations, verify_on};
use std::sync::Arc;
use std::time::Instant;

/// Why there is no plan at all. A robot that cannot be planned is no error: see its status.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The request or the options cannot be used.
    #[error(transparent)]
    Invalid(#[from] InvalidInput),
    /// The map cannot be cut into cells of the size needed.
    #[error(transparent)]
    Map(#[from] MapError),
    /// The verifier refused the plan, which is a bug in the planner.
    #[error("the plan failed verification and was withheld: {0}")]
    Unsafe(#[from] Violations),
}

/// Why a solution gives no plan.
enum Unfit {
    /// These robots, as they really drive, miss their gaps between moving obstacles.
    Late(Vec<usize>, Box<Plan>),
    Unsafe(Violations),
}

/// Plans fleets on one map. It keeps the grids that it makes, so later requests start faster.
///
/// ```
/// use aa_sipp_fleet::fleet::Planner;
/// use aa_sipp_fleet::map::{Frame, OccupancyMap};
/// use aa_sipp_fleet::model::{Interrupt, Options, Place, Request, Robot, Task};
///
/// let room = OccupancyMap::from_fn(100, 60, 0.05, Frame::default(), |_, _| false)?;
/// let (left, right) = (Place::new(0.5, 1.5), Place::new(4.5, 1.5));
/// let tasks = vec![
///     Task::new(Robot::new("a", 0.2, 0.5), left, right),
///     Task::new(Robot::new("b", 0.2, 0.5), right, left),
/// ];
/// let request = Request { tasks, obstacles: Vec::new() };
/// let plan = Planner::new(room.into()).plan(&request, &Options::default(), &Interrupt::default())?;
/// assert!(plan.solved());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Planner {
    site: Site,
    grids: Grids,
    /// The map without its keep-out mask, to tell which of them is in a robot's way.
    unmasked: Option<Grids>,
}

impl Planner {
    /// A planner for `map`.
    pub fn new(map: Arc<OccupancyMap>) -> Self {
        Self::for_site(&Site::new(map))
    }

    /// A planner for the map of `site`, under its rules.
    pub fn for_site(site: &Site) -> Self {
        Self {
            site: site.clone(),
            grids: Grids::new(site.map().clone()),
            unmasked: site.unmasked().cloned().map(Grids::new),
        }
    }

    /// The map that it plans on.
    pub fn map(&self) -> &Arc<OccupancyMap> {
        &self.grids.map
    }

    pub(super) fn grids(&self) -> &Grids {
        &self.grids
    }

    /// The map in cells of `cell_size` metres.
    pub fn grid(&self, cell_size: f64) -> Result<Arc<CellGrid>, MapError> {
        self.grids.grid(cell_size)
    }

    /// Plans every robot that can be planned; the others stay at their starts, with a reason.
    /// The result has passed [`verify`](crate::verify::verify).
    pub fn plan(
        &self,
        request: &Request,
        options: &Options,
        interrupt: &Interrupt,
    ) -> Result<Plan, PlanError> {
        self.plan_with(request, &options.clone().into(), interrupt)
    }

    /// As [`plan`](Self::plan), under a whole policy. The result has passed [`verify_on`].
    pub fn plan_with(
        &self,
        request: &Request,
        policy: &Policy,
        interrupt: &Interrupt,
    ) -> Result<Plan, PlanError> {
        self.plan_among(request, Bystanders::default(), policy, interrupt)
    }

    /// As [`plan_with`](Self::plan_with), where some of the obstacles are robots.
    pub(crate) fn plan_among(
        &self,
        request: &Request,
        bystanders: Bystanders,
        policy: &Policy,
        interrupt: &Interrupt,
    ) -> Result<Plan, PlanError> {
        self.plan_since(
            Instant::now(),
            (request, bystanders),
            Lateness::default(),
            policy,
            interrupt,
        )
    }

    /// The same, with the time that has been spent and the robots that have been late.
    fn plan_since(
        &self,
        begun: Instant,
        (request, bystanders): (&Request, Bystanders),
        mut lateness: Lateness,
        policy: &Policy,
        interrupt: &Interrupt,
    ) -> Result<Plan, PlanError> {
        let options = &policy.options;
        let after = |share| Deadline::for_solving(begun, share * options.time_limit, interrupt);
        let (unmasked, mut may_split) = (self.unmasked.as_ref(), options.improve == 0.0);
        let mut tries_cells = suits_cells(self.map(), request, options);
        loop {
            let mut problem = Problem::new(&self.grids, request, policy)?;
            (problem.bystanders, problem.zones) = (bystanders, self.site.speed_zones());
            problem.has_landmarks &= !tries_cells;
            let smoother = Smoother::prepare(&mut problem);
            lateness.give_head_start(&mut problem);
            Screen { unmasked, advice_ends: after(0.2), deadline: after(0.3) }.run(&mut problem);
            lateness.apply(&mut problem);
            let solution = solve::solve(&problem, begun, interrupt);
            let mut plan = match self.finish(&solution, smoother.as_ref(), &after(1.0)) {
                Ok(plan) => plan,
                Err(Unfit::Unsafe(violations)) => return Err(violations.into()),
                Err(Unfit::Late(late, plan)) => {
                    lateness.add(&late);
                    let is_a_part = late.len() < plan.robots.len() && problem.is_among_traffic();
                    if !(is_a_part && std::mem::take(&mut may_split)) {
                        continue;
                    }
                    let count = bystanders.count + plan.robots.len() - late.len();
                    let rest = (
                        &latecomers::request(request, &plan, &late),
                        Bystanders { count, ..bystanders },
                    );
                    // If that fails, half of the time that is left remains for the whole request.
                    let (mut brief, spent) = (policy.clone(), begun.elapsed().as_secs_f64());
                    brief.options.time_limit =
                        options.time_limit.min(options.time_limit.midpoint(spent));
                    let again = self.plan_since(begun, rest, lateness.of(&late), &brief, interrupt);
                    let plan = again
                        .ok()
                        .filter(Plan::solved)
                        .map(|it| latecomers::merged(*plan, &late, it));
                    match plan.filter(|it| verify_on(&self.site, it, &policy.profiles).is_ok()) {
                        Some(plan) => plan,
                        None => continue,
                    }
                }
            };
            let may_lack_landmarks =
                |it: &RobotPlan| matches!(it.status, Status::NoRoute | Status::Blocked);
            if std::mem::take(&mut tries_cells)
                && plan.robots.iter().any(may_lack_landmarks)
                && !after(0.5).has_passed()
            {
                continue;
            }
            if let Some(unmasked) = unmasked {
                keepout::blame_mask(&problem, unmasked, &mut plan, &after(1.0));
            }
            if options.improve > 0.0 && !interrupt.is_improving_stopped() {
                plan = self.improved(plan, solution, smoother.as_ref(), interrupt);
            }
            plan.planning_time = begun.elapsed().as_secs_f64();
            return Ok(plan);
        }
    }

    /// The verified plan that `solution` stands for.
    fn finish(
        &self,
        solution: &Solution,
        smoother: Option<&Smoother>,
        deadline: &Deadline,
    ) -> Result<Plan, Unfit> {
        let problem = solution.schedule.problem;
        let mut plan = report::plan(problem, solution);
        let late = smoother.map(|it| it.run(&solution.schedule, &mut plan, deadline));
        if let Some(late) = late.filter(|late| !late.is_empty()) {
            return Err(Unfit::Late(late, plan.into()));
        }
        verify_on(&self.site, &plan, &problem.policy.profiles).map_err(Unfit::Unsafe)?;
        Ok(plan)
    }

    /// `plan`, which stands for `solution`, after the time for improvement.
    fn improved(
        &self,
        mut plan: Plan,
        solution: Solution,
        smoother: Option<&Smoother>,
        interrupt: &Interrupt,
    ) -> Plan {
        let options = solution.schedule.problem.options;
        let (schedule, bound) = improve::improve(solution.schedule, interrupt);
        let deadline = Deadline::for_solving(Instant::now(), options.time_limit, interrupt);
        match self.finish(&Solution { schedule, ..solution }, smoother, &deadline) {
            // What is cheaper on the search's clock need not be so on the real one.
            Ok(better) if smoother.is_some() && better.sum_of_costs() > plan.sum_of_costs() => {}
            Ok(mut better) => {
                for (entry, first) in better.robots.iter_mut().zip(&plan.robots) {
                    if entry.status == first.status {
                        entry.message.clone_from(&first.message);
                    }
                }
                plan = better;
            }
            Err(Unfit::Late(..)) => {}
            Err(Unfit::Unsafe(violations)) => {
                plan.notes.push(format!("the improved plan was withheld: {violations}"));
                return plan;
            }
        }
        bound.entered_in(plan)
    }

    /// Each robot's cost when it is alone on the map, in seconds; `None` where it has no route.
    pub fn solo_costs(
        &self,
        request: &Request,
        options: &Options,
    ) -> Result<Vec<Option<f64>>, PlanError> {
        let policy = options.clone().into();
        let problem = Problem::new(&self.grids, request, &policy)?;
        let never = Deadline::for_improving(1e9, &Interrupt::default());
        let paths = improve::solo_paths(&problem, &never, &never);
        Ok(paths.into_iter().map(|path| path.map(|path| path.cost)).collect())
    }
}

/// Whether `request` is first planned without landmarks. Where a pixel holds a whole robot they gain
/// about 1%, and make a large fleet many times slower to plan.
fn suits_cells(map: &OccupancyMap, request: &Request, options: &Options) -> bool {
    const LARGE_FLEET: usize = 16;
    let fits = |task: &Task| 2.0 * (task.robot.radius + options.safety_margin) < map.resolution();
    request.tasks.len() >= LARGE_FLEET && request.tasks.iter().all(fits)
}

/// The side of the smallest cells that `request` is first planned on, in metres: the one in
/// `options`, or twice the smallest radius with its margin.
pub fn cell_size(request: &Request, options: &Options) -> f64 {
    let radii = request.tasks.iter().map(|task| task.robot.radius).chain(options.grid_radius);
    let smallest = radii.reduce(f64::min).unwrap_or(0.5);
    options.cell_size.unwrap_or(2.0 * (smallest + options.safety_margin))
}
