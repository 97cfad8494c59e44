//! The `main` of every node.

use super::{Error, Node, Parameters, Result};
use std::io::IsTerminal;
use std::panic;
use std::process::ExitCode;
use tracing_subscriber::EnvFilter;

/// Runs `main` as the node `name`, with logging, a tokio runtime and a spin thread.
///
/// `main` reads its parameters, hands them to [`Node::start`], and returns once
/// [`Node::shutdown`] does. The exit status is 2 after bad input and 1 after any other error.
pub fn run(name: &str, main: impl AsyncFnOnce(&Node, Parameters) -> Result<()>) -> ExitCode {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| "info".into());
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_target(false)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr)
        .init();
    match run_node(name, main) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{error}");
            ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
        }
    }
}

fn run_node(name: &str, main: impl AsyncFnOnce(&Node, Parameters) -> Result<()>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let stop = Node::watch_signals()?;
        let ros = r2r::Node::create(create_context()?, name, "")?;
        let parameters = Parameters::of(&ros);
        main(&Node::new(ros, stop), parameters).await
    })
}

/// r2r panics on arguments that ROS rejects, such as a missing or malformed parameter file.
fn create_context() -> Result<r2r::Context> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let context = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(hook);
    match context {
        Ok(context) => Ok(context?),
        Err(payload) => {
            let cause = payload.downcast_ref::<String>().map_or("no cause given", String::as_str);
            Err(Error::Input(format!("ROS cannot start: {cause}")))
        }
    }
}
