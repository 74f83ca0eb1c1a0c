// The paper's eight factor graphs, by the names of their methods.
#pragma once

#include <cstdint>
#include <string>

namespace dualmatch {

// Which graph carries the costs: the suffixes -o, -i and -c.
enum class Form : std::uint8_t { kOriginal, kInverse, kCoupled };

// What keeps two nodes from taking one label.
enum class Uniqueness : std::uint8_t {
  kEdges,   // (R1)
  kLabels,  // (R2), and (R4) when coupled
  kFlow,    // (R3), and (R5) when coupled
};

struct Scheme {
  Form form;
  Uniqueness uniqueness;
};

// The paper's Table 1. Throws an InputError that lists the names where it has no such method.
Scheme scheme_of(const std::string& method);

}  // namespace dualmatch
