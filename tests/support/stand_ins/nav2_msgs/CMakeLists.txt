cmake_minimum_required(VERSION 3.16)
project(nav2_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  action/FollowPath.action msg/SpeedLimit.msg srv/ClearEntireCostmap.srv
  DEPENDENCIES action_msgs nav_msgs std_msgs)
ament_package()
