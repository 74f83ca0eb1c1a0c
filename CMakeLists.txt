cmake_minimum_required(VERSION 3.21...3.31)
project(dualmatch VERSION 0.1.0 LANGUAGES CXX)

option(DUALMATCH_PYTHON "Build the Python extension" OFF)
option(DUALMATCH_TESTS "Build the C++ tests" OFF)
option(DUALMATCH_FUZZERS "Build the parsers' libFuzzer targets (clang)" OFF)
option(DUALMATCH_PRECOMPILE "Precompile the standard headers" OFF)
option(DUALMATCH_INSTALL "Install the C++ library and its CMake package" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

# Exactly C++17, whatever an enclosing project uses: LEMON 1.3.1 does not compile as C++20.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(third_party/eigen.cmake)
include(third_party/lemon.cmake)
find_package(Threads REQUIRED)

# What the project's own code is compiled with, and an embedding program is not.
add_library(dualmatch_internal INTERFACE)
target_include_directories(dualmatch_internal INTERFACE cpp/src)
target_link_libraries(dualmatch_internal INTERFACE dualmatch_lemon)
dualmatch_set_compiler_flags(dualmatch_internal)
if(DUALMATCH_PRECOMPILE)
  target_precompile_headers(dualmatch_internal INTERFACE
    <algorithm> <array> <atomic> <chrono> <cmath> <condition_variable> <filesystem> <functional>
    <map> <memory> <mutex> <numeric> <optional> <string> <thread> <variant> <vector>)
endif()

add_library(dualmatch STATIC)
add_library(dualmatch::dualmatch ALIAS dualmatch)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
dualmatch_add_sources(dualmatch ${sources})
target_compile_features(dualmatch PUBLIC cxx_std_17)
target_include_directories(dualmatch PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(dualmatch PUBLIC Threads::Threads PRIVATE $<BUILD_INTERFACE:dualmatch_internal>)

if(DUALMATCH_INSTALL)
  include(cmake/install.cmake)
endif()

if(DUALMATCH_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_link_libraries(_core PRIVATE dualmatch dualmatch_internal)
  if(SKBUILD)  # pybind11 itself takes most of the time of each file, so pip compiles them as one
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  install(TARGETS _core DESTINATION dualmatch COMPONENT python EXCLUDE_FROM_ALL)
endif()

if(DUALMATCH_TESTS)
  enable_testing()
  include(third_party/doctest.cmake)
  file(GLOB tests CONFIGURE_DEPENDS cpp/tests/*.cpp)
  add_executable(dualmatch_tests ${tests})
  target_link_libraries(dualmatch_tests PRIVATE dualmatch dualmatch_internal dualmatch_doctest)
  if(NOT MSVC)  # doctest's runner is slow to optimise, and gains nothing by it
    set_source_files_properties(cpp/tests/main.cpp PROPERTIES
      COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
  endif()
  add_test(NAME dualmatch_tests COMMAND dualmatch_tests)
  file(GLOB stress CONFIGURE_DEPENDS cpp/tests/stress/*.cpp)
  add_executable(dualmatch_stress ${stress})
  target_link_libraries(dualmatch_stress PRIVATE dualmatch dualmatch_internal)
endif()

if(DUALMATCH_FUZZERS)
  add_subdirectory(cpp/fuzz)
endif()
