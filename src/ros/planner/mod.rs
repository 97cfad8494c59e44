//! `planner_node`: the coordinator of `execution`, connected to topics.

mod answers;
mod clock;
mod condition;
mod diagnostics_topics;
mod display;
mod frames;
mod inputs;
mod journal;
mod maps;
mod markers;
mod requests;
mod robot_topics;
mod roster;
mod server;
mod settings;
mod state;
mod status;
mod tasks;

use super::{Error, Node, Parameters, Result};
use crate::execution::Outcome;
use server::Server;
use settings::NodeSettings;
use std::time::Duration;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::{MissedTickBehavior, interval, sleep};

/// How often the node looks at the clock while no message comes.
const HEARTBEAT: Duration = Duration::from_millis(25);
/// DDS drops what it has not delivered when a publisher closes, so the node stays for this many
/// heartbeats.
const FAREWELL: usize = 8;

/// Plans and coordinates a fleet until the process is asked to end.
pub async fn main(node: &Node, mut parameters: Parameters) -> Result<()> {
    let settings = NodeSettings::read(&mut parameters)?;
    let (sender, mut inputs) = tokio::sync::mpsc::unbounded_channel();
    let mut server = Server::new(node, settings, sender)?;
    node.start(parameters)?;
    tracing::info!("the planner is up");

    let mut heartbeat = interval(HEARTBEAT);
    heartbeat.set_missed_tick_behavior(MissedTickBehavior::Skip);
    let mut planning = None;
    loop {
        tokio::select! {
            () = node.shutdown() => break,
            Some(outcome) = finished(&mut planning) => server.commit(outcome?),
            Some(input) = inputs.recv() => server.take(input),
            _ = heartbeat.tick() => {}
        }
        for _ in 0..inputs.len() {
            inputs.try_recv().into_iter().for_each(|input| server.take(input));
        }
        if let Some(job) = server.step() {
            planning = Some(spawn_blocking(move || job.run()));
        }
        server.show();
    }

    server.interrupt();
    if let Some(outcome) = finished(&mut planning).await {
        server.commit(outcome?);
    }
    while let Ok(input) = inputs.try_recv() {
        server.take(input);
    }
    server.close();
    for _ in 0..FAREWELL {
        sleep(HEARTBEAT).await;
        server.linger();
    }
    Ok(())
}

/// Waits for the planning thread, if there is one.
async fn finished(planning: &mut Option<JoinHandle<Outcome>>) -> Option<Result<Outcome>> {
    let outcome = planning.as_mut()?.await;
    *planning = None;
    Some(outcome.map_err(|panic| Error::System(panic.into())))
}
