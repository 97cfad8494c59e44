//! Choosing what to plan next, and taking a snapshot of the fleet for it.

use super::job::{Entry, Job, Purpose};
use super::member::{Member, Need};
use super::requests::Pending;
use super::state::State;
use super::stop::Stop;
use super::{Coordinator, DISPATCHED, Event, Goal};
use crate::execution::pace::braking_time;
use crate::execution::routes::Route;
use crate::execution::{Pose, allowed_error};
use crate::model::{Interrupt, MAX_ROBOTS, Robot, Status};

/// A request waits at most this many seconds for its robots to come to rest after a stop.
const STOP_PATIENCE: f64 = 3.0;
/// The time limit, in seconds, of planning that the fleet can do without.
const OPTIONAL_TIME_LIMIT: f64 = 2.0;
/// After this many jobs that the fleet outran, grants stop growing until the next one is done.
pub(super) const MOST_STALE_JOBS: u32 = 3;
/// A stalled robot is expected to stand for twice as long again, and at least this many seconds.
const LEAST_EXPECTED_STALL: f64 = 30.0;

/// The job that is out.
pub(super) struct Running {
    pub serial: u64,
    pub interrupt: Interrupt,
    /// The serial of the request that it plans.
    pub request: Option<u64>,
    /// The robots that it set out to plan.
    pub robots: Vec<usize>,
    /// It gives way to any request.
    pub can_wait: bool,
    /// The fleet has changed in a way that its result cannot be fitted to.
    pub outdated: bool,
}

impl Coordinator {
    /// The next piece of planning, if there is any and no job is out. Run it anywhere, and hand its
    /// outcome to [`commit`](Self::commit).
    pub fn prepare(&mut self, now: f64) -> Option<Job> {
        self.tick(now);
        if self.running.is_some() || self.planner.is_none() {
            return None;
        }
        self.notice_silence();
        self.refuse_hopeless_requests();
        let job = (self.repair(|need| *need == Need::Must, Purpose::Repair))
            .or_else(|| self.next_request())
            .or_else(|| self.repair(|need| matches!(need, Need::Blocked { .. }), Purpose::Retry))
            .or_else(|| self.repair(|need| *need == Need::Wish, Purpose::Detour));
        let Some(job) = job else {
            self.stale_jobs = 0;
            return None;
        };
        self.running = Some(Running {
            serial: job.serial,
            interrupt: job.interrupt.clone(),
            request: self
                .requests
                .front()
                .map(|r| r.serial)
                .filter(|_| job.purpose == Purpose::Request),
            robots: job
                .robots
                .iter()
                .copied()
                .filter(|&robot| robot < self.members.len())
                .collect(),
            can_wait: matches!(job.purpose, Purpose::Retry | Purpose::Detour),
            outdated: false,
        });
        Some(job)
    }

    /// Gives up the job that is out. What it was for is planned again.
    pub(super) fn outdate_job(&mut self) {
        if let Some(running) = &mut self.running {
            running.outdated = true;
            running.robots.clear();
            running.interrupt.stop();
        }
    }

    /// Whether the fleet is held to its grants, so that the running job cannot be outrun again.
    pub(super) fn is_holding_still(&self) -> bool {
        self.running.is_some() && self.stale_jobs >= MOST_STALE_JOBS
    }

    /// For each robot, whether a new route is on its way.
    pub(super) fn being_planned(&self) -> Vec<bool> {
        let mut planned: Vec<bool> = self.members.iter().map(|m| m.need == Need::Must).collect();
        let goals = self.requests.iter().flat_map(|request| &request.goals);
        let requested = goals.filter_map(|goal| self.indices.get(&goal.robot.name));
        let running = self.running.iter().flat_map(|running| &running.robots);
        requested.chain(running).for_each(|&robot| planned[robot] = true);
        planned
    }

    /// Refuses the first requests while they name a robot that is nowhere, or one too many.
    fn refuse_hopeless_requests(&mut self) {
        while let Some(request) = self.requests.front() {
            let index = |goal: &Goal| self.indices.get(&goal.robot.name);
            let new = request.goals.iter().filter(|goal| index(goal).is_none());
            let is_nowhere = |goal: &&Goal| {
                goal.start.is_none() && index(goal).is_none_or(|&it| !self.routes[it].is_placed())
            };
            let reason = if self.members.len() + new.count() > MAX_ROBOTS {
                format!("the fleet would have more than {MAX_ROBOTS} robots")
            } else if let Some(Goal { robot, .. }) = request.goals.iter().find(is_nowhere) {
                format!(
                    "robot {:?}: start is not given, and no follower has reported its pose",
                    robot.name
                )
            } else {
                return;
            };
            self.events.push(Event::Refused { request_id: request.id.clone(), reason });
            self.requests.pop_front();
        }
    }

    /// Whether the robot is about to confirm a stop, and its place is not yet known.
    pub(super) fn is_coming_to_rest(&self, robot: usize) -> bool {
        let recent = |stop: &Stop| self.now - stop.since < STOP_PATIENCE;
        self.members[robot].state.stop().is_some_and(recent) && self.live_pose(robot).is_some()
    }

    /// A job for the robots that have a need of one kind, unless a request is about to plan them.
    fn repair(&mut self, kind: impl Fn(&Need) -> bool, purpose: Purpose) -> Option<Job> {
        let due =
            |m: &Member| kind(&m.need) && (purpose == Purpose::Repair || self.now >= m.retry_at);
        let mut robots: Vec<usize> = (0..self.members.len())
            .filter(|&robot| due(&self.members[robot]) && !self.is_coming_to_rest(robot))
            .collect();
        if robots.is_empty() {
            return None;
        }
        for goal in self.requests.iter().flat_map(|request| &request.goals) {
            let requested = self.indices.get(&goal.robot.name);
            if let Some(Ok(position)) = requested.map(|robot| robots.binary_search(robot)) {
                robots.remove(position);
            }
        }
        if robots.is_empty() {
            return None;
        }
        let mut job = self.snapshot(purpose, &robots)?;
        job.robots = robots;
        if purpose != Purpose::Repair {
            job.policy.options.time_limit = job.policy.options.time_limit.min(OPTIONAL_TIME_LIMIT);
        }
        Some(job)
    }

    fn next_request(&mut self) -> Option<Job> {
        let Pending { goals, put_off_at, .. } = self.requests.front()?;
        let known: Vec<usize> =
            goals.iter().filter_map(|goal| self.indices.get(&goal.robot.name).copied()).collect();
        let waits_for_all = put_off_at.is_some_and(|since| self.now - since < STOP_PATIENCE);
        if known.iter().any(|&robot| self.is_coming_to_rest(robot))
            || waits_for_all && (0..self.members.len()).any(|robot| self.is_coming_to_rest(robot))
        {
            return None;
        }
        let mut job = self.snapshot(Purpose::Request, &known)?;
        let request = self.requests.front()?;
        job.may_move_crossers = request.id.starts_with(DISPATCHED) && self.stale_jobs == 0;
        job.notes.clone_from(&request.notes);
        request.goals.iter().for_each(|goal| self.enter(goal, &mut job));
        job.is_still = job.obstacles.is_empty() && job.routes.is_still();
        Some(job)
    }

    /// Writes one goal of a request into the job's snapshot.
    fn enter(&self, Goal { robot, start, goal }: &Goal, job: &mut Job) {
        let known = self.indices.get(&robot.name).copied();
        let reported = known.and_then(|index| self.members[index].link.as_ref()?.radius);
        let robot = Robot { radius: robot.radius.max(reported.unwrap_or(0.0)), ..robot.clone() };
        let index = known.unwrap_or_else(|| {
            job.routes.push(Route::nowhere(0.0));
            job.entries.push(Entry::new(robot.clone()));
            job.entries.len() - 1
        });
        let (route, entry) = (job.routes.edit(index), &mut job.entries[index]);
        // Only a pose moves the claim of a robot that has had one.
        let seen = known.filter(|_| job.driving).and_then(|it| self.members[it].last_seen());
        match (start, seen) {
            (Some(start), Some(seen)) => {
                let off = (start.position - seen.pose.position).norm();
                if off > allowed_error(self.margin()) {
                    let (name, is) =
                        (&robot.name, self.live_pose(index).map_or("was last seen", |_| "is"));
                    job.notes.push(format!("{name:?} {is} {off:.2} m from the given start, and is planned from where it {is}"));
                }
            }
            (Some(start), None) => {
                route.put(Pose { position: start.position, yaw: start.yaw.unwrap_or(0.0) });
                (entry.yaw, entry.placed, entry.stall) = (start.yaw, true, 0.0);
            }
            (None, _) => {}
        }
        route.reach = robot.radius + self.margin();
        (entry.robot, entry.goal) = (robot, Some(*goal));
        job.robots.push(index);
    }

    /// The fleet as it will be at the handover, when every robot is at the end of its grant, and
    /// the `named` ones can be at rest.
    fn snapshot(&mut self, purpose: Purpose, named: &[usize]) -> Option<Job> {
        let (driving, mut policy) = (self.is_driving(), self.policy.clone());
        if !driving {
            self.routes.follow_timetable(self.now, self.now);
        }
        let is_still = self.obstacles.all.is_empty() && self.routes.is_still();
        // Robots that are being driven would outrun a job that takes its time.
        if purpose != Purpose::Request || (driving && !is_still) {
            policy.options.improve = 0.0;
        }
        let mut lead = self.settings.start_delay;
        if driving {
            let to_grant = |robot: usize| {
                let (route, speed) = (&self.routes[robot], self.members[robot].robot.max_speed);
                (route.granted - route.progress) / speed
            };
            lead = (0..self.members.len()).map(to_grant).fold(lead, f64::max);
        } else {
            let moving =
                named.iter().filter(|&&it| self.routes[it].progress < self.routes[it].length);
            let braking =
                |&it: &usize| braking_time(&self.profile(it), self.members[it].robot.max_speed);
            lead += policy.options.improve + moving.map(braking).fold(0.0, f64::max);
            self.routes.follow_timetable(self.now, self.now + lead);
        }
        self.serial += 1;
        Some(Job {
            serial: self.serial,
            purpose,
            planner: self.planner.clone()?,
            policy,
            interrupt: Interrupt::default(),
            driving,
            may_move_crossers: false,
            is_still,
            now: self.now,
            handover: self.now + lead,
            routes: self.routes.snapshot(),
            entries: (0..self.members.len()).map(|robot| self.entry(robot)).collect(),
            obstacles: self.obstacles.seen_from(self.now, self.now + lead),
            robots: Vec::new(),
            notes: Vec::new(),
        })
    }

    fn entry(&self, robot: usize) -> Entry {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let pose = self.live_pose(robot);
        let at_grant = pose.filter(|_| route.is_standing()).unwrap_or(route.pose_at(route.granted));
        let obeys = matches!(member.state, State::OnRoute) && !member.must_stay();
        let stall = self.stalled_for(robot).map_or(0.0, |s| (2.0 * s).max(LEAST_EXPECTED_STALL));
        Entry {
            goal: member.goal(),
            claim: member.claim(route),
            yaw: Some(at_grant.yaw),
            stall,
            gives_way: obeys && stall == 0.0,
            is_stopping: self.is_coming_to_rest(robot),
            waits_for_goal: member.keeps_trying(Status::GoalConflict, self.now),
            ..Entry::new(member.robot.clone())
        }
    }
}
