# Warnings and instruction sets, for gcc, clang and MSVC.

include(CheckCXXSourceCompiles)

set(DUALMATCH_SIMDE "" CACHE PATH
    "For tests: the folder that holds simde/, through which the AVX-512 kernels then run on AVX2")

# The compiler is asked because CMAKE_SYSTEM_PROCESSOR names the host in a macOS cross build.
check_cxx_source_compiles([[
  #if (!defined(__x86_64__) && !defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main() {}
]] DUALMATCH_X86)

function(dualmatch_set_compiler_flags target)
  if(MSVC)
    target_compile_options(${target} INTERFACE /W3 /permissive- /utf-8 /bigobj)
  else()
    target_compile_options(${target} INTERFACE -Wall -Wextra)
  endif()
  if(DUALMATCH_X86)
    target_compile_definitions(${target} INTERFACE DUALMATCH_X86)
  endif()
endfunction()

# NAME_avx2.cpp and NAME_avx512.cpp get their instruction sets on x86-64 and are left out elsewhere.
# All other code targets the baseline, which on 64-bit ARM includes NEON. See kernels/isa.hpp.
function(dualmatch_add_sources target)
  if(MSVC)
    set(avx2 /arch:AVX2)
    set(avx512 /arch:AVX512)
  else()
    set(avx2 -mavx2 -mfma)
    set(avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma)
  endif()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Unless patched, gcc spills wide registers with aligned moves to an unaligned stack (bug 54412).
    list(APPEND avx2 -Wa,-muse-unaligned-vector-move)
    list(APPEND avx512 -Wa,-muse-unaligned-vector-move)
  endif()
  if(DUALMATCH_SIMDE)
    # -Wpsabi is about vectors wider than the registers; they never leave their file.
    set(avx512 ${avx2} -Wno-psabi "-isystem${DUALMATCH_SIMDE}"
               "-include${CMAKE_CURRENT_FUNCTION_LIST_DIR}/simde.hpp")
    set_source_files_properties("${PROJECT_SOURCE_DIR}/cpp/src/kernels/isa.cpp" PROPERTIES
      COMPILE_DEFINITIONS DUALMATCH_SIMDE SKIP_PRECOMPILE_HEADERS ON)
  endif()
  foreach(source IN LISTS ARGN)
    if(NOT source MATCHES "_(avx2|avx512)\\.cpp$")
      target_sources(${target} PRIVATE "${source}")
    elseif(DUALMATCH_X86)
      set_source_files_properties("${source}" PROPERTIES
        COMPILE_OPTIONS "${${CMAKE_MATCH_1}}" SKIP_PRECOMPILE_HEADERS ON)
      target_sources(${target} PRIVATE "${source}")
    endif()
  endforeach()
endfunction()
