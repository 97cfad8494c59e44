//! Driving a plan: who may move how far, replanning, path tracking and simulation.
