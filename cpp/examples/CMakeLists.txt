# A project of its own that embeds dualmatch: the installed library, or with -DDUALMATCH_SOURCE=DIR
# a copy of its source.
cmake_minimum_required(VERSION 3.21...3.31)
project(dualmatch_examples LANGUAGES CXX)

if(DUALMATCH_SOURCE)
  add_subdirectory("${DUALMATCH_SOURCE}" dualmatch)
else()
  find_package(dualmatch 0.1 REQUIRED)
endif()

enable_testing()
foreach(program IN ITEMS at_most callback own_factor)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE dualmatch::dualmatch)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
