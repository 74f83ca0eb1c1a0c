#include "search/pair_coupled/program.hpp"

#include <algorithm>
#include <limits>

#include "model/states.hpp"
#include "search/pair_coupled/builders.hpp"
#include "support/memory.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

constexpr double kBytesPerTerm = 120.0;  // with the solver's arrays
constexpr double kFewTerms = 2e6;        // that need no look at the memory

}  // namespace

Program::Program(const Problem& source, const WarmStart& start, Deadline& deadline)
    : problem(&source) {
  rebuild(start, deadline);
}

void Program::rebuild(const WarmStart& start, Deadline& deadline) {
  const Problem& source = *problem;
  full_edges = start.empty() ? choose_full_edges(source, deadline) : start.full_edges;
  blocks = start.blocks;
  member_row.resize(blocks.members.size());
  has_sparse_costs = !blocks.list.empty();
  term_cuts = {0};
  row_cuts = {kNoRow + 1};
  const auto clear = [](auto&... arrays) { (arrays.clear(), ...); };
  clear(term_rows, term_cost, row_state, row_key, row_floor, row_role, row_block);

  Pacer pacer(deadline);
  double size = count_cells(source, full_edges);
  for (const Block& block : blocks.list) size += block.cells();
  size = std::max(size, static_cast<double>(source.n_pairs() + source.triples().size()));
  if (size > kFewTerms) {
    require_memory(size * kBytesPerTerm, "the relaxation of method 'auto'",
                   "use method 'amp-o', or fewer assignments");
  }
  term_rows.reserve(static_cast<std::size_t>(size));
  term_cost.reserve(static_cast<std::size_t>(size));
  add_row(count_states(source), {-1, -1}, 0.0, pacer);
  row_role[kNoRow] = Role::kCoupling;

  add_pair_terms(*this, start, pacer);
  n_pair_terms = n_terms();
  n_pair_rows = n_rows();
  if (!source.triples().empty() || !blocks.list.empty()) add_triple_terms(*this, pacer);

  if (blocks.list.empty()) return;
  grow(row_block, n_rows(), pacer);
  for_each_paced(0, blocks.list.size(), pacer, [&](std::size_t k) {
    for (std::uint32_t m = blocks.list[k].cuts[0]; m < blocks.list[k].cuts[3]; ++m) {
      row_block[member_row[m]] = static_cast<Index>(k + 1);
    }
  });
}

void Program::make_room_for_rows(Pacer& pacer) {
  constexpr std::size_t kMost = std::numeric_limits<Index>::max();
  if (row_state.size() >= kMost / 2) {
    throw LimitError("the relaxation of method 'auto' would have more than 2^30 rows");
  }
  const std::size_t room = std::max(2 * row_state.size(), (term_cost.capacity() / 4 * 3) + 16);
  reserve(row_state, room, pacer);
  reserve(row_key, room, pacer);
  reserve(row_floor, room, pacer);
  reserve(row_role, room, pacer);
}

}  // namespace dualmatch::pair_coupled
