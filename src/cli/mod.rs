//! The `aa-sipp` command.
