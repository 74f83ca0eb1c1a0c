#include "search/pair_coupled/working_set.hpp"

#include <algorithm>
#include <cmath>

#include "support/shared_loops.hpp"

namespace dualmatch::pair_coupled {
namespace {

// How fast a variable at 0 loses mobility with its reduced cost, in units of the weight.
constexpr double kTermInertia = 30;
constexpr double kStateInertia = 5;
// A state's cost is a sum over many rows, and so moves by this many widths.
constexpr double kSleepWidths = 5.0;

float mobility(float value, double cost, double inertia) {
  // Arithmetic in place of comparisons spares branches that cannot be predicted.
  const double limited = std::min(std::max(cost, -1e4), 1e4);
  const auto idleness = static_cast<float>((limited + std::abs(limited)) * (inertia / 2));
  return 1.0F / (1.0F + (static_cast<float>(value == 0.0F) * idleness));
}

}  // namespace

void WorkingSet::choose(Point& point, const Certificate& certificate, double weight, double width,
                        Team& team) {
  state_cost = certificate.lagrangian_state_costs();
  state_mobility.resize(point.x.size());
  for (std::size_t state = 0; state < point.x.size(); ++state) {
    const bool is_asleep =
        state_cost[state] == kInfinity ||
        (point.x[state] == 0.0F && certificate.reduced_state_costs()[state] > kSleepWidths * width);
    state_mobility[state] =
        is_asleep ? 0.0F : mobility(point.x[state], state_cost[state] / weight, kStateInertia);
  }
  choose_terms(point, certificate, weight, width, team);
  choose_rows(point, team);
  lower_idle_rows(point, certificate, width, team);
}

void WorkingSet::choose_terms(const Point& point, const Certificate& certificate, double weight,
                              double width, Team& team) {
  const Program& program = *program_;
  const std::vector<double>& costs = certificate.reduced_term_costs();
  select_shared(program.n_terms(), terms, team, [&](std::size_t term) {
    return (static_cast<int>(point.y[term] > 0.0F) | static_cast<int>(costs[term] < width)) != 0;
  });

  Pacer pacer(team.deadline());
  set_size(term_mobility, terms.size(), pacer);
  const double scale = 1.0 / weight;
  for_each_shared(terms.size(), team, [&](std::size_t k) {
    const std::uint32_t term = terms[k];
    const Program::TermRows& own = program.term_rows[term];
    const auto of_end = [&](int side) { return state_mobility[program.row_state[own[side]]]; };
    float least = std::min(of_end(0), of_end(1));
    if (term >= program.n_pair_terms) least = std::min(least, of_end(2));
    term_mobility[k] = least * mobility(point.y[term], costs[term] * scale, kTermInertia);
  });

  // Each is written to both lists and kept in one, which spares a branch that cannot be predicted.
  set_size(dormant_, terms.size(), pacer);
  std::size_t n_awake = 0;
  for_each_paced(0, terms.size(), pacer, [&](std::size_t k) {
    const float own = term_mobility[k];
    dormant_[k - n_awake] = terms[n_awake] = terms[k];
    term_mobility[n_awake] = own;
    n_awake += own > 0.0F ? 1 : 0;
  });
  dormant_.resize(terms.size() - n_awake);
  terms.resize(n_awake);
}

void WorkingSet::choose_rows(const Point& point, Team& team) {
  const Program& program = *program_;
  Pacer pacer(team.deadline());
  assign_zeros(row_mobility, program.n_rows(), pacer);
  assign_zeros(n_terms_, program.n_rows(), pacer);
  block_mobility.assign(point.block_multiplier.size(), 0.0F);
  float* const sums = row_mobility.data();
  std::uint8_t* const counts = n_terms_.data();
  const bool has_blocks = !program.blocks.list.empty();
  for_each_paced(0, terms.size(), pacer, [&](std::size_t k) {
    const float own = term_mobility[k];
    for (const Index row : Program::TermRows(program.term_rows[terms[k]])) {
      counts[row] = sums[row] > 0.0F ? 2 : 1;
      sums[row] += own;
    }
    if (has_blocks) block_mobility[program.block_of_term(terms[k])] += own;
  });

  // A coupling row with a single term and no multiplier adds nothing to that term's own row. A row
  // of a state in use must be free to fall even with no term, or sleepers would hold it up for
  // ever.
  select_shared(n_terms_.size(), rows, team, [&](std::size_t row) {
    if (row == Program::kNoRow) return false;
    const double multiplier = point.multiplier[row];
    const double floor = program.row_floor[row];
    const int is_plain = static_cast<int>(program.row_role[row] == Role::kCoupling) &
                         static_cast<int>(multiplier == 0.0);
    const int may_fall = static_cast<int>(point.x[program.row_state[row]] > 0.0F) &
                         static_cast<int>(multiplier > floor) &
                         static_cast<int>(floor > -kInfinity);
    return (static_cast<int>(counts[row] > is_plain) | may_fall) != 0;
  });
}

// A state near use takes the charges of its rows that have no term in the epoch.
void WorkingSet::lower_idle_rows(Point& point, const Certificate& certificate, double width,
                                 Team& team) {
  const Program& program = *program_;
  const std::vector<double>& charges = certificate.row_charges();
  std::vector<std::uint8_t> is_near(point.x.size() + 1, 0);
  for (std::size_t state = 0; state < point.x.size(); ++state) {
    const bool is_cheap = point.x[state] > 0.0F || state_cost[state] <= width;
    is_near[state] = is_cheap && state_mobility[state] > 0.0F ? 1 : 0;
  }
  select_shared(n_terms_.size(), idle_rows_, team, [&](std::size_t row) {
    return (is_near[program.row_state[row]] & static_cast<int>(n_terms_[row] == 0) &
            static_cast<int>(charges[row] > 0.0)) != 0;
  });
  Pacer pacer(team.deadline());
  for_each_paced(0, idle_rows_.size(), pacer, [&](std::size_t k) {
    const Index row = idle_rows_[k];
    if (charges[row] == kInfinity) return;
    point.multiplier[row] = std::max(point.multiplier[row] - charges[row], program.row_floor[row]);
    state_cost[program.row_state[row]] += charges[row];
  });
}

void WorkingSet::mend_sleepers(Point& point, Pacer& pacer) const {
  const Program& program = *program_;
  for_each_paced(0, dormant_.size(), pacer, [&](std::size_t k) {
    const std::uint32_t term = dormant_[k];
    point.y[term] = 0.0F;
    const double cost = reduced_cost(program, point, term);
    if (cost >= 0.0) return;
    const Index* row = program.term_rows[term].data();
    while (state_mobility[program.row_state[*row]] > 0.0F) ++row;
    point.multiplier[*row] -= cost;
  });
}

}  // namespace dualmatch::pair_coupled
