//! `aa-sipp plan`.

use super::console::{interrupt_on_ctrl_c, say, tell, warn};
use super::files::{BlockingArgs, SpeedArgs, check_output};
use super::pinned::Pinned;
use super::{Outcome, Verdict, memory, plan_table};
use crate::fleet::{PlanError, Planner};
use crate::formats::{self, MapFile};
use crate::model::{CollisionTest, Moves, Options, Order, Policy, Profile, Profiles, Request};
use clap::ArgGroup;
use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("robots").required(true).args(["fleet", "scen", "xml"])))]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// A map_server YAML, a Moving AI .map, or the reference planner's XML
    #[arg(long, value_name = "MAP", required_unless_present = "xml")]
    map: Option<PathBuf>,
    /// The robots with their starts and goals, and any moving obstacles
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: Option<PathBuf>,
    /// A Moving AI scenario
    #[arg(long, value_name = "FILE.scen")]
    scen: Option<PathBuf>,
    /// Take only the first N rows of the scenario
    #[arg(long, value_name = "N", conflicts_with_all = ["fleet", "xml"])]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    agents: Option<u32>,
    /// The reference planner's input, as one file or several; its options become the defaults
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "map")]
    xml: Vec<PathBuf>,
    /// Where to write the plan; - is standard output
    #[arg(long, short, value_name = "PLAN.json")]
    output: Option<PathBuf>,
    #[command(flatten)]
    blocking: BlockingArgs,
    #[command(flatten)]
    speed: SpeedArgs,
    #[command(flatten, next_help_heading = "Planning")]
    options: OptionArgs,
    #[command(flatten, next_help_heading = "Robots")]
    profiles: ProfileArgs,
    /// For `bench`: print this process's peak memory to standard error
    #[arg(long, hide = true)]
    peak_memory: bool,
}

#[derive(clap::Args)]
struct OptionArgs {
    /// The moves that a robot may make [default: any-angle]
    #[arg(long)]
    moves: Option<Moves>,
    /// Which robots are planned first [default: shortest-first]
    #[arg(long)]
    order: Option<Order>,
    /// How a move is tested against other robots [default: exact]
    #[arg(long, value_name = "TEST")]
    collision_test: Option<CollisionTest>,
    /// Seconds allowed for finding a plan [default: 10]
    #[arg(long, value_name = "S")]
    time_limit: Option<f64>,
    /// Further seconds to make the plan cheaper; Ctrl-C keeps the best so far [default: 0]
    #[arg(long, value_name = "S")]
    improve: Option<f64>,
    /// Seeds every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// A fixed cell size in metres [default: twice each robot's radius with its margin]
    #[arg(long, value_name = "M")]
    cell_size: Option<f64>,
    /// Metres added to every robot's radius [default: 0]
    #[arg(long, value_name = "M")]
    safety_margin: Option<f64>,
    /// Seconds between two robots' use of the same space [default: 0]
    #[arg(long, value_name = "S")]
    time_margin: Option<f64>,
    /// Metres to keep between a robot and the walls where there is room; it closes no door
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    preferred_clearance: f64,
}

impl OptionArgs {
    fn over(&self, base: Options) -> Options {
        Options {
            moves: self.moves.unwrap_or(base.moves),
            order: self.order.unwrap_or(base.order),
            collision_test: self.collision_test.unwrap_or(base.collision_test),
            time_limit: self.time_limit.unwrap_or(base.time_limit),
            improve: self.improve.unwrap_or(base.improve),
            seed: self.seed.unwrap_or(base.seed),
            threads: self.threads.unwrap_or(base.threads),
            cell_size: self.cell_size.or(base.cell_size),
            safety_margin: self.safety_margin.unwrap_or(base.safety_margin),
            time_margin: self.time_margin.unwrap_or(base.time_margin),
            ..base
        }
    }
}

#[derive(clap::Args)]
struct ProfileArgs {
    /// Metres from a goal within which the nearest valid place will do, unless the fleet file says
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    goal_tolerance: f64,
    /// Metres by which a start may overlap a wall and drive out, unless the fleet file says
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    max_start_overlap: f64,
    /// A robot's priority, in place of the fleet file's; higher goes first. May be repeated
    #[arg(long, value_name = "NAME=N", value_parser = parse_priority)]
    priority: Vec<(String, i32)>,
}

impl ProfileArgs {
    /// The profiles of robots about which no file says anything.
    fn defaults(&self) -> Profiles {
        let &Self { goal_tolerance, max_start_overlap, .. } = self;
        Profiles::new(Profile { goal_tolerance, max_start_overlap, ..Profile::default() })
    }

    fn set_priorities(&self, request: &Request, profiles: &mut Profiles) -> Result<(), String> {
        for &(ref name, priority) in &self.priority {
            if request.tasks.iter().all(|task| task.robot.name != *name) {
                return Err(format!("--priority: no robot is called {name:?}"));
            }
            profiles.set(name, Profile { priority, ..profiles.of(name) });
        }
        Ok(())
    }
}

fn parse_priority(text: &str) -> Result<(String, i32), &'static str> {
    let parts = text.rsplit_once('=');
    let parsed = parts.and_then(|(name, number)| Some((name.to_owned(), number.parse().ok()?)));
    parsed.ok_or("give a robot's name and a whole number, as in tb1=2")
}

/// What the files ask for.
struct Input {
    map: MapFile,
    request: Request,
    options: Options,
    /// For each task, or for none: whether its robot is pinned.
    is_pinned: Vec<bool>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let outcome = plan(args);
    if args.peak_memory {
        memory::print_own_peak();
    }
    outcome
}

fn plan(args: &Args) -> Outcome {
    let mut policy = Policy::from(args.options.over(Options::default()));
    policy.profiles = args.profiles.defaults();
    policy.preferred_clearance = args.options.preferred_clearance;
    policy.validate()?;
    let is_stdout = |path: &&Path| [Path::new("-"), Path::new("/dev/stdout")].contains(path);
    let output = args.output.as_deref();
    if let Some(file) = output.filter(|path| !is_stdout(path)) {
        let inputs =
            [&args.map, &args.fleet, &args.scen, &args.blocking.keepout, &args.speed.speed_mask];
        check_output(file, inputs.into_iter().flatten().chain(&args.xml))?;
    }
    let Input { map, mut request, options, is_pinned } = read_input(args, &mut policy.profiles)?;
    policy.options = args.options.over(options);
    args.profiles.set_priorities(&request, &mut policy.profiles)?;
    let planner = Planner::for_site(&args.speed.apply(args.blocking.site(&map)?)?);
    drop(map);

    let pinned = Pinned::take_from(&mut request, &is_pinned, policy.options.safety_margin);
    let (interrupt, profiles) =
        (interrupt_on_ctrl_c("finishing with the best plan so far")?, &policy.profiles);
    let planned = planner.plan_among(&request, pinned.as_bystanders(), &policy, &interrupt);
    let planned = planned.and_then(|mut plan| {
        pinned.put_back(&mut plan, planner.map(), profiles)?;
        Ok(plan)
    });
    let plan = match planned {
        Err(error @ PlanError::Unsafe(_)) => {
            tell(format!("error: {error}; nothing was written"));
            return Ok(Verdict::Failure);
        }
        planned => planned?,
    };

    if output.as_ref().is_some_and(is_stdout) {
        let mut stdout = BufWriter::new(std::io::stdout());
        formats::print_plan_with(&mut stdout, &plan, profiles).and_then(|()| stdout.flush())?;
        tell(plan_table(&plan));
    } else {
        output.map(|file| formats::write_plan_with(file, &plan, profiles)).transpose()?;
        say(plan_table(&plan));
    }
    Ok(Verdict::success_if(plan.solved()))
}

fn read_input(args: &Args, profiles: &mut Profiles) -> Result<Input, Box<dyn Error>> {
    let (map, request, is_pinned) = match (&args.map, &args.fleet, &args.scen) {
        (Some(map), Some(fleet), _) => {
            let fleet = formats::read_fleet_with(fleet, profiles)?;
            warn(&fleet.warnings);
            let is_pinned = fleet.robots.iter().map(|robot| robot.pinned).collect();
            (formats::read_map(map)?, fleet.request()?, is_pinned)
        }
        (Some(map), _, Some(scenario)) => {
            let map = formats::read_map(map)?;
            let request = formats::read_scenario(scenario, &map, args.agents.map(|n| n as usize))?;
            (map, request, Vec::new())
        }
        _ => {
            let formats::XmlInstance { map, request, options, warnings } =
                formats::read_xml(&args.xml)?;
            warn(&warnings);
            return Ok(Input { map, request, options, is_pinned: Vec::new() });
        }
    };
    Ok(Input { map, request, options: Options::default(), is_pinned })
}
