# For FetchContent and add_subdirectory: compiles the library with cargo, always optimised, and defines the same
# targets as find_package(epismc). To install the library, use `make install`.
cmake_minimum_required(VERSION 3.18)
project(epismc LANGUAGES NONE)

find_program(EPISMC_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" DOC "Rust's build tool")
if(NOT EPISMC_CARGO)
  message(FATAL_ERROR "Building epismc needs Rust's cargo, which was not found. Install Rust, or set EPISMC_CARGO.")
endif()

set(target_dir "${PROJECT_BINARY_DIR}/cargo")
if(DEFINED ENV{CARGO_TARGET_DIR})
  get_filename_component(target_dir "$ENV{CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()

file(STRINGS include/epismc.h abi_major REGEX "^#define EPISMC_ABI_VERSION_MAJOR ")
string(REGEX MATCH "[0-9]+$" abi_major "${abi_major}")
set(soname "libepismc.so.${abi_major}")
set(library_dir "${PROJECT_BINARY_DIR}/lib")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.rs)

add_custom_command(
  OUTPUT "${library_dir}/${soname}" "${library_dir}/libepismc.a"
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS
          "${EPISMC_CARGO}" build --release --locked --lib --target-dir "${target_dir}"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${library_dir}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${target_dir}/release/libepismc.so" "${library_dir}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${target_dir}/release/libepismc.a" "${library_dir}"
  DEPENDS ${sources} Cargo.toml Cargo.lock build.rs
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Compiling epismc with cargo"
  USES_TERMINAL VERBATIM)
add_custom_target(epismc_cargo ALL DEPENDS "${library_dir}/${soname}" "${library_dir}/libepismc.a")

include(include/package/epismcTargets.cmake)
epismc_import("${library_dir}" "${PROJECT_SOURCE_DIR}/include" "${soname}")
add_dependencies(epismc::epismc epismc_cargo)
add_dependencies(epismc::static epismc_cargo)
