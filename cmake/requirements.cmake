# Refuses what cargo would refuse, which would otherwise show only minutes later, at the installation.

# The distributions that r2r builds on.
set(supported_distros foxy galactic humble iron jazzy lyrical rolling)
if("$ENV{ROS_DISTRO}" STREQUAL "")
  message(FATAL_ERROR "No ROS 2 is sourced. Run `source /opt/ros/jazzy/setup.bash` and build again.")
endif()
if(NOT "$ENV{ROS_DISTRO}" IN_LIST supported_distros)
  list(JOIN supported_distros ", " names)
  message(FATAL_ERROR "r2r, the Rust client library, does not support ROS 2 $ENV{ROS_DISTRO}. "
    "Source one of these and build again: ${names}.")
endif()

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../Cargo.toml" oldest_rust REGEX "^rust-version")
string(REGEX MATCH "[0-9.]+" oldest_rust "${oldest_rust}")

# Sets `result` to the version that `program` prints, or else to 0.
function(version_of program result)
  execute_process(COMMAND "${program}" --version WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}"
    OUTPUT_VARIABLE printed ERROR_QUIET)
  string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${printed} 0.0.0")
  set(${result} "${version}" PARENT_SCOPE)
endfunction()

# rustup's cargo is preferred to a distribution's, which is usually too old.
find_program(CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "cargo is missing. Install Rust ${oldest_rust} or later from https://rustup.rs")
endif()
set(found_cargo "${CARGO}")
version_of("${found_cargo}" cargo_version)
if(cargo_version VERSION_LESS oldest_rust)
  # The next build must search again, or it would not see a newly installed Rust.
  unset(CARGO CACHE)
  set(problem "is version ${cargo_version}")
  if(cargo_version VERSION_EQUAL 0)
    set(problem "does not run")
  endif()
  message(FATAL_ERROR "${found_cargo} ${problem}, and this package needs Rust ${oldest_rust} or "
    "later. Install it from https://rustup.rs, or run `rustup default stable && rustup update`.")
endif()
