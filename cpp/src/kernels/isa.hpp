// The choice of instruction set for the vectorised loops.
//
// A loop is written once, in a header that is included by NAME_portable.cpp, NAME_avx2.cpp and
// NAME_avx512.cpp. The build gives the last two their compiler flags by their names, and leaves
// them out where DUALMATCH_X86 is not defined. Everything in such a header has internal linkage
// and calls no inline function of another header: the linker could pick its widest copy for all.
#pragma once

#include <cstdint>

namespace dualmatch {

// kAvx2 includes FMA; kAvx512 is F, DQ, BW and VL.
enum class Isa : std::uint8_t { kPortable, kAvx2, kAvx512 };

// The widest that this build and this processor have.
Isa widest_isa();

// widest_isa(), capped by the environment variable DUALMATCH_ISA: portable, avx2 or avx512. Throws
// InputError on another value.
Isa select_isa();

}  // namespace dualmatch
