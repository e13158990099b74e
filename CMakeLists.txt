cmake_minimum_required(VERSION 3.18...4.1)
project(orchestrator_kernel LANGUAGES CXX)

option(KERNEL_SANITIZE "Check memory use and undefined behaviour, and refuse warnings" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS orchestrator/solvers/kernel/*.cpp)
# NOMINSIZE keeps the optimizer on speed, and LTO lets it inline across the small files.
nanobind_add_module(_kernel NOMINSIZE LTO NB_SUPPRESS_WARNINGS ${sources})

if(KERNEL_SANITIZE)
  # Compiled as one file, it builds sooner. So no two files may use one name in the same namespace.
  set_target_properties(_kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_kernel PRIVATE ${sanitizers} -g -O1 -Wall -Wextra -Wpedantic -Werror)
  target_compile_definitions(_kernel PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_kernel PRIVATE ${sanitizers})
endif()

install(TARGETS _kernel LIBRARY DESTINATION orchestrator/solvers)
