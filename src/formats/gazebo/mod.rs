//! Gazebo worlds and their companion files.
