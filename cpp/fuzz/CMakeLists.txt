# One fuzzer for each parser. The parsers are compiled again, with coverage; the sanitizers come from
# CMAKE_CXX_FLAGS, as for the rest of the build.
file(GLOB parsers CONFIGURE_DEPENDS ../src/io/*.cpp)
add_library(dualmatch_covered OBJECT ${parsers})
target_link_libraries(dualmatch_covered PUBLIC dualmatch dualmatch_internal)
target_compile_options(dualmatch_covered PUBLIC -fsanitize=fuzzer-no-link)
target_link_options(dualmatch_covered PUBLIC -fsanitize=fuzzer)

function(add_fuzzer format begins outcome)
  add_executable(fuzz_${format} parser.cpp)
  target_compile_definitions(fuzz_${format} PRIVATE BEGINS_FORMAT=${begins} OUTCOME_OF=${outcome})
  target_link_libraries(fuzz_${format} PRIVATE dualmatch_covered)
endfunction()

foreach(format IN ITEMS dd qaplib uai)
  add_fuzzer(${format} begins_${format} outcome_of)
endforeach()
add_fuzzer(multi begins_section multi_outcome_of)
