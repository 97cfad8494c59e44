//! The `main` of every node.

use super::arguments::Arguments;
use super::console::Console;
use super::parameters::unreadable_file;
use super::{Error, Node, Parameters, Result, dead_ports, logging};
use std::io::Write;
use std::panic;
use std::process::ExitCode;

/// Runs `main` as the node `name`, with logging, a tokio runtime and a spin thread.
///
/// `main` reads its parameters, hands them to [`Node::start`], and returns once
/// [`Node::shutdown`] does. The exit status is 2 after bad input and 1 after any other error.
pub fn run(name: &str, main: impl AsyncFnOnce(&Node, Parameters) -> Result<()>) -> ExitCode {
    let arguments = Arguments::of_process();
    // It outlives `main`, so that the error which ends the node still reaches /rosout.
    let mut node = None;
    let outcome = run_node(name, &arguments, &mut node, main).inspect_err(logging::last_words);
    Console.flush().ok();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Input(_)) => ExitCode::from(2),
        Err(_) => ExitCode::FAILURE,
    }
}

fn run_node(
    name: &str,
    arguments: &Arguments,
    node: &mut Option<Node>,
    main: impl AsyncFnOnce(&Node, Parameters) -> Result<()>,
) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let stop = Node::watch_signals()?;
        let mut ros = {
            let _occupied = dead_ports::occupy();
            r2r::Node::create(create_context(arguments)?, name, "")?
        };
        logging::start(&mut ros, arguments)?;
        let parameters = Parameters::of(name, &ros, arguments)?;
        main(node.insert(Node::new(ros, stop)), parameters).await
    })
}

/// r2r panics on arguments that ROS rejects, such as a missing or malformed parameter file.
fn create_context(arguments: &Arguments) -> Result<r2r::Context> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let context = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(hook);
    match context {
        Ok(context) => Ok(context?),
        Err(payload) => {
            let cause = payload.downcast_ref::<String>().map_or("no cause given", String::as_str);
            let hint = unreadable_file(arguments).map(|error| format!("{error}. "));
            Err(Error::Input(format!("{}ROS cannot start: {cause}", hint.unwrap_or_default())))
        }
    }
}
