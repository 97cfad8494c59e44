//! Fitting a finished job to the fleet, which has driven on in the meantime.

use super::job::{Attempt, Job, Outcome, Purpose, Retimed};
use super::member::{Ending, Errand, Need};
use super::outlook::DISPATCHED;
use super::prepare::MOST_STALE_JOBS;
use super::state::State;
use super::{Coordinator, Event};
use crate::execution::Pose;
use crate::fleet::PlanError;
use crate::model::{Place, Plan, RobotPlan, Status};
use std::sync::Arc;

/// The least time in seconds between two tries for one robot.
const RETRY_PERIOD: f64 = 2.0;
/// A timetable that is published this many seconds after its start says so.
const NOTICEABLE_LATENESS: f64 = 0.1;

impl Coordinator {
    /// Puts the outcome of a job into effect. If the fleet has outrun it, nothing changes, and
    /// [`prepare`](Self::prepare) gives the job again.
    pub fn commit(&mut self, Outcome { mut job, result, retimed }: Outcome, now: f64) {
        self.tick(now);
        let Some(running) = self.running.take_if(|running| running.serial == job.serial) else {
            return;
        };
        if running.outdated {
            self.stale_jobs += u32::from(!running.can_wait);
            return;
        }
        if result.as_ref().is_ok_and(|attempt| self.has_outrun(&job, attempt)) {
            // The crossers drove on, most likely. They are not worth holding the fleet still for.
            self.stale_jobs = if job.may_move_crossers { 1 } else { MOST_STALE_JOBS };
            return;
        }
        self.stale_jobs = 0;
        // A robot that is coming to rest can neither step aside nor be planned round yet.
        let fails = result.as_ref().is_ok_and(|attempt| !attempt.plan.solved());
        if let Some(request) = running.request.and(self.requests.front_mut())
            && request.put_off_at.is_none()
            && fails
            && job.entries.iter().any(|entry| entry.is_stopping)
        {
            request.put_off_at = Some(self.now);
            return;
        }
        let request_id =
            running.request.and_then(|_| self.requests.pop_front()).map(|request| request.id);
        let pause = RETRY_PERIOD.max(4.0 * (self.now - job.now));
        for &robot in &running.robots {
            let member = &mut self.members[robot];
            member.retry_at = self.now + pause;
            if member.need == Need::Wish {
                member.need = Need::None;
            }
        }
        match result {
            Ok(attempt) if attempt.robots.is_empty() => {}
            Ok(attempt) => {
                self.take_over(&mut job, &attempt, request_id.as_deref());
                self.announce_retimed(&job, retimed);
                self.announce(&job, &attempt.robots, attempt.plan, request_id);
                if self.planner.as_ref().is_some_and(|planner| !Arc::ptr_eq(planner, &job.planner))
                {
                    self.check_routes(attempt.robots, job.planner.map());
                }
                if self.obstacles_changed >= job.serial {
                    self.check_against_obstacles();
                }
            }
            Err(error) => self.give_up(&job, &error, request_id),
        }
    }

    /// Whether something was granted during the job that its new routes contradict.
    fn has_outrun(&self, job: &Job, attempt: &Attempt) -> bool {
        job.driving
            && attempt.robots.iter().any(|&robot| {
                let live = self.routes.all().get(robot);
                live.is_some_and(|live| live.granted > job.routes[robot].granted)
                    || job.routes.is_overtaken(robot, &self.routes)
            })
    }

    fn take_over(&mut self, job: &mut Job, attempt: &Attempt, request_id: Option<&str>) {
        if job.driving {
            job.routes.copy_progress_from(&self.routes);
        } else if job.is_still {
            let late = self.now + self.settings.start_delay - job.handover;
            attempt.robots.iter().for_each(|&robot| job.routes.edit(robot).postpone(late));
            job.handover += late;
        }
        for entry in &job.entries[self.members.len()..] {
            self.enrol(entry.robot.clone(), State::Assumed(Pose::default()));
        }
        std::mem::swap(&mut self.routes, &mut job.routes);

        for (position, (&robot, planned)) in
            attempt.robots.iter().zip(&attempt.plan.robots).enumerate()
        {
            let request_id = request_id.filter(|_| position < job.robots.len());
            if let Some(request_id) = request_id {
                self.take_goal(job, robot, planned, request_id);
            }
            self.take_route(robot, planned, request_id.is_some());
        }
        for &robot in job.robots.iter().filter(|&&robot| job.driving && job.entries[robot].placed) {
            let route = &self.routes[robot];
            self.stop_those_bound_for(robot, route.point_at(route.granted), route.reach);
        }
    }

    /// Makes what a request says about a robot its own.
    fn take_goal(&mut self, job: &Job, robot: usize, planned: &RobotPlan, request_id: &str) {
        let (member, entry) = (&mut self.members[robot], &job.entries[robot]);
        (member.robot, member.ending) = (entry.robot.clone(), Ending::None);
        member.errand = entry.goal.map(|goal| Errand { goal, steps_aside: false });
        member.state.return_to_service(member.last_seen().is_some());
        member.patience.waiting_since = self.now;
        member.request_id = request_id.to_owned();
        member.own_requests += u64::from(!request_id.starts_with(DISPATCHED));
        if job.routes[robot].is_standing() {
            member.not_before = self.now + self.settings.start_delay;
        }
        if entry.placed {
            let start = planned.trajectory.first();
            member.patience.excuse(self.now);
            // A robot whose follower is awaited stays unlocated, wherever a request says it is.
            if matches!(
                (&member.state, job.driving),
                (State::Assumed(_), _) | (State::Unlocated, false)
            ) {
                member.state = State::Assumed(Pose { position: start.position, yaw: start.yaw });
            }
        }
    }

    /// Notes how planning went for a robot. One that had a route keeps its goal if only other
    /// robots are in its way.
    fn take_route(&mut self, robot: usize, planned: &RobotPlan, requested: bool) {
        let driving = self.is_driving();
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        let may_retry = !requested && member.errand.is_some() && driving;
        match planned.status {
            Status::Planned => {
                let last = planned.trajectory.last();
                let goal = Place { position: last.position, yaw: Some(last.yaw) };
                member.errand.get_or_insert(Errand { goal, steps_aside: true });
                member.need = Need::None;
                // With nothing to drive, only a new revision tells the new arrival from the last.
                if route.progress >= route.length && member.state.stop().is_none() {
                    member.revision += 1;
                }
            }
            status if may_retry && member.keeps_trying(status, self.now) => {
                let since =
                    if let Need::Blocked { since, .. } = member.need { since } else { self.now };
                member.need = Need::Blocked { why: planned.message.clone(), since };
                member.retry_at = member.retry_at.max(self.now + RETRY_PERIOD);
            }
            status => member.finish(Ending::Failed(
                Some(status),
                format!("{}: {}", status.name(), planned.message),
            )),
        }
    }

    fn announce_retimed(&mut self, job: &Job, Retimed { plan, withdrawn }: Retimed) {
        self.events.extend(withdrawn.into_iter().map(|robot| Event::Withdrawn { robot }));
        let start = job.handover + self.origin.unwrap_or(0.0);
        self.retimed = (!plan.robots.is_empty()).then_some((start, plan));
    }

    /// Tells of the robots that no request named, and then answers the request.
    fn announce(
        &mut self,
        job: &Job,
        robots: &[usize],
        mut plan: Plan,
        request_id: Option<String>,
    ) {
        let start = job.handover + self.origin.unwrap_or(0.0);
        let late = self.now - job.handover;
        if !job.driving && late > NOTICEABLE_LATENESS {
            plan.notes.push(format!("the plan began {late:.2} s ago; raise start_delay"));
        }
        if request_id.is_some() && robots.len() > job.robots.len() {
            let robots = plan.robots.split_off(job.robots.len());
            let names: Vec<String> =
                robots.iter().map(|entry| format!("{:?}", entry.robot.name)).collect();
            plan.lower_bound = None;
            let others = Plan { robots, notes: Vec::new(), ..plan.clone() };
            self.events.push(Event::Planned { request_id: None, start, plan: others });
            plan.notes.push(format!("also replanned, to make room: {}", names.join(", ")));
        }
        self.events.push(Event::Planned { request_id, start, plan });
    }

    /// The planner could not even say who fails. Robots whose routes are void must stop.
    fn give_up(&mut self, job: &Job, error: &PlanError, request_id: Option<String>) {
        if let Some(request_id) = request_id {
            self.events.push(Event::Refused { request_id, reason: error.to_string() });
        } else if job.purpose == Purpose::Repair {
            for &robot in &job.robots {
                self.members[robot].finish(Ending::Failed(None, error.to_string()));
                self.events
                    .push(Event::Withdrawn { robot: self.members[robot].robot.name.clone() });
                self.halt(robot, "it could not be replanned");
            }
        }
    }
}
