// What only C++ can reach; the formats themselves are tested from Python.

#include "dualmatch/io.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <random>
#include <string>

#include "io/numbers.hpp"
#include "reading.hpp"

namespace dualmatch::testing {
namespace {

constexpr std::string_view kSmallDd = "p 2 2 2 1\na 0 0 0 -1.5\na 1 1 1 2\ne 0 1 0.125\n";

std::string random_decimal(std::mt19937_64& random) {
  std::string word = random() % 2 == 0 ? "-" : "";
  word += std::to_string(random() >> (random() % 64));
  if (random() % 4 > 0) word += "." + std::to_string(random() >> (random() % 64));
  if (random() % 3 == 0) word += "e" + std::to_string(static_cast<int>(random() % 600) - 340);
  return word;
}

TEST_CASE("every way of parsing a number rounds as strtod does") {
  std::mt19937_64 random(1);
  int short_ones = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    const std::string word = random_decimal(random);
    CAPTURE(word);
    const double expected = std::strtod(word.c_str(), nullptr);
    REQUIRE(io::parse_real(word) == expected);
    REQUIRE(io::parse_real_portably(word) == expected);
    double value = 0.0;
    if (io::scan_short_decimal(word.c_str(), value) != word.c_str() + word.size()) continue;
    REQUIRE(value == expected);
    ++short_ones;
  }
  CHECK(short_ones > 500);
}

TEST_CASE("both parsers of numbers agree on the edges of the syntax") {
  for (const auto parse : {io::parse_real, io::parse_real_portably}) {
    for (const char* word :
         {"", "-", ".", "e5", "1e", "1e+", "+-1", "--1", "0x10", "1.2.3", "1,5", "1f", "in"}) {
      CAPTURE(word);
      CHECK(!parse(word));
    }
    CHECK(parse("+.5E+1") == 5.0);
    CHECK(parse("5.") == 5.0);
    CHECK(parse("+Infinity") == kInfinity);
    CHECK(parse("1e-99999999999999999999") == 0.0);
    CHECK(parse("1e99999999999999999999") == std::numeric_limits<double>::max());
    CHECK(std::isnan(*parse("NaN")));
  }
}

TEST_CASE("a file reads the same wherever its pieces are cut") {
  const std::string windows =
      "c one\r\n\r\ne 0 1 .125\r\np 2 2 2 1\r\na 0 0 0 -1.5 # two\r\na 1 1 1 2";
  std::string wide = "\xff\xfe";
  for (const char c : windows) wide += {c, '\0'};
  for (std::size_t size = 1; size <= wide.size(); ++size) {
    CAPTURE(size);
    CHECK(outcome_of("\xef\xbb\xbf" + windows, size) == kSmallDd);
    CHECK(outcome_of(wide, size) == kSmallDd);
    CHECK(outcome_of(windows + "x", size) == "input, line 6: the cost '2x' is not a number");
    CHECK(outcome_of(wide + "5", size).find("line 6: the cost '2?' is not") != std::string::npos);
  }
}

TEST_CASE("every prefix of a file is read or refused by line") {
  for (const std::string_view text : {kSmallDd, std::string_view("2\n0 1\n1 0\n0 2\n2 0\n"),
                                      std::string_view("MARKOV\n2\n1 2\n1\n2 0 1\n2\n0.5 2\n")}) {
    for (std::size_t size = 0; size < text.rfind(' '); ++size) {
      CAPTURE(text.substr(0, size));
      CHECK(outcome_of(text.substr(0, size)).rfind("input, line ", 0) == 0);
    }
  }
}

TEST_CASE("a path is read, and named where that fails") {
  const auto path = std::filesystem::temp_directory_path() /
                    ("dualmatch-" + std::to_string(std::random_device()()));
  const std::string missing = path.u8string() + ": the file cannot be opened";
  CHECK_THROWS_WITH_AS(read(path), missing.c_str(), InputError);
  std::ofstream(path) << kSmallDd;
  CHECK(std::get<Problem>(read(path).problem).evaluate({0, 1}) == 0.625);
  std::filesystem::remove(path);
}

TEST_CASE("a multi-graph file is written with every pair, wherever its pieces are cut") {
  const std::string given =
      "gm 1 2\np 0 0 0 0\na 0 0 0 -2\nc between\nGM 0 1\np 1 2 1 0\na 0 0 1 inf\n";
  const std::string written =
      "gm 0 1\np 1 2 0 0\ngm 0 2\np 1 1 1 0\na 0 0 0 0\ngm 1 2\np 2 1 1 0\na 0 0 0 -2\n";
  for (std::size_t piece_size = 1; piece_size < given.size(); ++piece_size) {
    CHECK(multi_outcome_of(given, piece_size) == written);
  }
  const MultiProblem problem = read_multi(pieces_of(written, written.size()), "input");
  CHECK(problem.find(2, 0) == nullptr);
  const Clusters clusters = {{7}, {7, kNoLabel}, {kNoLabel}};
  CHECK(problem.evaluate(clusters) == kInfinity);
  CHECK(matching_between(clusters, 1, 0) == Matching{0, kNoLabel});
}

TEST_CASE("compressed content is named") {
  CHECK(outcome_of("\x1f\x8b\x08") == "input: the content is packed with gzip; unpack it first");
}

TEST_CASE("a geometry that does not fit its problem is not written") {
  const Problem problem = std::get<Problem>(read_text(kSmallDd).problem);
  CHECK_THROWS_WITH(to_dd(problem, {{{0.0, 0.0}}, {}}),
                    "nodes.positions has 1 entries; it needs none or 2");
  CHECK_THROWS_WITH(to_dd(problem, {}, {{}, {{0, 2}}}), "labels.neighbors[0]: 2 is out of range");
}

}  // namespace
}  // namespace dualmatch::testing
