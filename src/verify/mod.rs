//! Checks any plan in continuous time.
