cmake_minimum_required(VERSION 3.17)
include(cmake/requirements.cmake)
project(aa_sipp_fleet)

set(CARGO_PROFILE release CACHE STRING "The cargo profile of the nodes: release or dev")
set(CARGO_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
if(NOT CMAKE_BUILD_TYPE AND CARGO_PROFILE STREQUAL "release")
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_dependencies action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
foreach(package IN LISTS message_dependencies)
  find_package(${package} REQUIRED)
endforeach()

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
  action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES ${message_dependencies})
ament_export_dependencies(rosidl_default_runtime)

# These generated libraries build four times as fast from one file. Jazzy's are known to allow that.
foreach(kind IN ITEMS cpp fastrtps_c fastrtps_cpp)
  set(library ${PROJECT_NAME}__rosidl_typesupport_${kind})
  if(TARGET ${library} AND "$ENV{ROS_DISTRO}" STREQUAL "jazzy")
    set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(${library} PRIVATE -Wno-redundant-decls)
  endif()
endforeach()

# CMake refuses to export a folder of the source tree, which is where the private ROS keeps NumPy.
set(python_bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${python_bindings})
  get_target_property(folders ${python_bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders MATCHES "/\\.ros/")
    list(FILTER folders EXCLUDE REGEX "/\\.ros/")
    set_target_properties(${python_bindings} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
  endif()
endif()

# r2r generates Rust for exactly these packages; it does not follow their dependencies.
set(idl_packages ${PROJECT_NAME} ${message_dependencies}
  diagnostic_msgs rosgraph_msgs sensor_msgs service_msgs unique_identifier_msgs visualization_msgs)
set(cargo_features ros)
set(optional_packages tf2_msgs nav2_msgs)
set(optional_features tf nav2)
foreach(package feature IN ZIP_LISTS optional_packages optional_features)
  find_package(${package} QUIET)
  if(${package}_FOUND)
    list(APPEND idl_packages ${package} ${${package}_RECURSIVE_DEPENDENCIES})
    list(APPEND cargo_features ${feature})
  else()
    message(STATUS "No ${package}: building without the feature ${feature}")
  endif()
endforeach()
list(REMOVE_DUPLICATES idl_packages)

# r2r regenerates its bindings when this list changes, but not when a message does. An entry
# made of the messages' digest, which names no package, turns the one into the other.
set(digest "${nav2_msgs_INTERFACE_FILES}")
foreach(message IN LISTS messages)
  file(STRINGS "${message}" fields REGEX "^[a-z]")
  string(SHA1 digest "${digest}${message}${fields}")
endforeach()
list(APPEND idl_packages "digest_${digest}")
file(WRITE "${CMAKE_BINARY_DIR}/idl_package_filter" "${idl_packages}")

install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME} COMPONENT nodes
  PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
  include(cmake/tests.cmake)
endif()

ament_package()

# r2r reads the installed messages, so cargo runs as the last step of the installation.
configure_file(cmake/install_nodes.cmake.in install_nodes.cmake @ONLY)
install(SCRIPT "${CMAKE_BINARY_DIR}/install_nodes.cmake" COMPONENT nodes)
