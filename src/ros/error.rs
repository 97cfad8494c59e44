//! Why a node cannot start or go on.

/// Why a node cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument, a parameter or a file cannot be used. The node exits with status 2.
    #[error("{0}")]
    Input(String),
    /// A topic cannot be opened.
    #[error("cannot open the topic {topic:?}: {source}")]
    Topic {
        /// Its name as given.
        topic: String,
        /// What ROS said.
        source: r2r::Error,
    },
    /// Any other call into ROS failed.
    #[error("ROS failed: {0}")]
    Ros(#[from] r2r::Error),
    /// The operating system refused a thread or a signal handler.
    #[error(transparent)]
    System(#[from] std::io::Error),
}

impl Error {
    /// Bad input, explained by `cause`.
    pub fn input(cause: impl ToString) -> Self {
        Self::Input(cause.to_string())
    }
}

/// The result of a node's work.
pub type Result<T, E = Error> = std::result::Result<T, E>;
