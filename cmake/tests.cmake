# What `colcon test` runs: the Rust tests, and the tests of the installed nodes over DDS.

enable_testing()
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_test(NAME rust
  COMMAND "${CARGO}" test --locked --no-fail-fast --target-dir "${CARGO_TARGET_DIR}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")

# The tests must never reach a lab's real robots, so DDS stays on this machine.
set(local_dds ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST)
if("$ENV{ROS_DISTRO}" STREQUAL "humble")
  list(APPEND local_dds ROS_LOCALHOST_ONLY=1)
endif()
foreach(variable IN ITEMS ROS_STATIC_PEERS ROS_DISCOVERY_SERVER CYCLONEDDS_URI
    FASTRTPS_DEFAULT_PROFILES_FILE FASTDDS_DEFAULT_PROFILES_FILE)
  list(PREPEND local_dds --unset=${variable})
endforeach()

foreach(suite IN ITEMS ros driving)
  add_test(NAME ${suite}
    COMMAND "${CMAKE_COMMAND}" -E env ${local_dds} PYTHONDONTWRITEBYTECODE=1
      "${Python3_EXECUTABLE}" -m pytest tests/${suite} -p no:cacheprovider
      "--junit-xml=${CMAKE_BINARY_DIR}/test_results/${PROJECT_NAME}/${suite}.xunit.xml"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()
set_tests_properties(rust ros driving PROPERTIES TIMEOUT 3600 RUN_SERIAL TRUE)
