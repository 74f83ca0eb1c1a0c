// What margins and the k best ask of a solver: bounds and matchings within subsets of all
// matchings.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/options.hpp"
#include "run/precision.hpp"
#include "support/team.hpp"

namespace dualmatch::ranking {

// What a solver has learnt about a set of matchings, which speeds up the work on its subsets.
struct Lesson;

// The matchings that keep some rules. A label may be kNoLabel in both lists.
struct Subset {
  bool contains(const Matching& matching) const {
    const auto holds = [&](const Assignment& pair) { return matching[pair.node] == pair.label; };
    return std::all_of(kept.begin(), kept.end(), holds) &&
           std::none_of(banned.begin(), banned.end(), holds);
  }

  std::vector<Assignment> kept;
  std::vector<Assignment> banned;
  std::shared_ptr<const Lesson> lesson;  // of a set that contains this one, or none
};

// What the relaxation of a subset shows.
struct Outlook {
  double bound = -kInfinity;
  // For each node, a bound on those of the subset's matchings that differ there from the centre.
  std::vector<double> leaving;
  std::shared_ptr<const Lesson> lesson;
};

// What a search of a subset wants, and what it has shown so far, also after an Expired.
struct Search {
  double ceiling;
  double enough = -kInfinity;  // it may end at a matching that costs less

  double bound = -kInfinity;
  std::vector<Matching> found;  // the best last
  bool is_closed = false;       // or else it has ended early
};

// Takes a matching that was met on the way. It may be known, or break a rule.
using Finder = std::function<void(const Matching&)>;

// Matchings that cost more than a `ceiling` are not wanted, but every bound holds for them too. A
// `centre` is a good matching in or near the subset. Threads may share an object, and all that
// takes a team may throw Expired.
class Subsets {
 public:
  Subsets() = default;
  virtual ~Subsets() = default;
  Subsets(const Subsets&) = delete;
  Subsets& operator=(const Subsets&) = delete;
  Subsets(Subsets&&) = delete;
  Subsets& operator=(Subsets&&) = delete;

  virtual Sum score(const Matching& matching, Deadline& deadline) const = 0;

  // For each node, finds matchings close to the centre in which that node differs. The centre is
  // in the subset.
  virtual void deviate(const Subset& subset, const Matching& centre, const Finder& find,
                       Team& team) const = 0;

  virtual Outlook relax(const Subset& subset, const Matching& centre, double ceiling,
                        Team& team) const = 0;

  // Finds the subset's best matching, unless that is above the ceiling.
  virtual void search(const Subset& subset, const Matching& centre, Search& search,
                      Team& team) const = 0;
};

// The problem must outlive the result. Of the options, the gap and the seed count.
std::unique_ptr<Subsets> subsets_of(const Problem& problem, const CostSurvey& survey,
                                    const Options& options);
std::unique_ptr<Subsets> subsets_of(const MatrixProblem& problem, const CostSurvey& survey,
                                    const Options& options);

}  // namespace dualmatch::ranking
