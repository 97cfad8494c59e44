//! The ROS 2 nodes: thin adapters over the library.
