// Long loops, cut into pieces for a team's threads. Their outcome does not depend on the cuts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "support/paced.hpp"
#include "support/team.hpp"

namespace dualmatch {

inline std::size_t count_pieces(std::size_t length, const Team& team) {
  constexpr std::size_t kShortestPiece = 4096;
  if (team.size() == 1) return 1;
  return std::clamp<std::size_t>(length / kShortestPiece, 1,
                                 2 * static_cast<std::size_t>(team.size()));
}

// Calls visit(piece, pacer) for each piece.
template <class Visit>
void for_each_piece(std::size_t pieces, Team& team, const Visit& visit) {
  const auto task = [&](std::size_t piece) {
    Pacer pacer(team.deadline());
    visit(piece, pacer);
  };
  team.for_each(pieces, std::cref(task));
}

// Calls first(pacer) and second(pacer), side by side where their work is of some length.
template <class First, class Second>
void do_both(std::size_t length, Team& team, const First& first, const Second& second) {
  const std::size_t pieces = std::min<std::size_t>(count_pieces(length, team), 2);
  for_each_piece(pieces, team, [&](std::size_t piece, Pacer& pacer) {
    if (piece == 0) first(pacer);
    if (piece == pieces - 1) second(pacer);
  });
}

// Calls visit(0) to visit(length - 1).
template <class Visit>
void for_each_shared(std::size_t length, Team& team, const Visit& visit) {
  const std::size_t pieces = count_pieces(length, team);
  for_each_piece(pieces, team, [&](std::size_t piece, Pacer& pacer) {
    for_each_paced(length * piece / pieces, length * (piece + 1) / pieces, pacer, visit);
  });
}

// Calls visit(begin, end, pacer) for ranges that make up the one from the first cut to the last.
// Each runs from a cut to a later one, or is empty. The cuts ascend.
template <class Visit>
void for_each_range(const std::vector<std::size_t>& cuts, Team& team, const Visit& visit) {
  const std::size_t length = cuts.back() - cuts.front();
  const std::size_t pieces = count_pieces(length, team);
  const auto cut = [&](std::size_t piece) {
    return *std::lower_bound(cuts.begin(), cuts.end(), cuts.front() + (length * piece / pieces));
  };
  for_each_piece(pieces, team, [&](std::size_t piece, Pacer& pacer) {
    visit(cut(piece), cut(piece + 1), pacer);
  });
}

// Lists the numbers below `length` that are wanted, in ascending order.
template <class Number, class Predicate>
void select_shared(std::size_t length, std::vector<Number>& list, Team& team,
                   const Predicate& is_wanted) {
  Pacer growth(team.deadline());
  grow(list, length, growth);
  const std::size_t pieces = count_pieces(length, team);
  std::vector<Number*> ends(pieces);
  for_each_piece(pieces, team, [&](std::size_t piece, Pacer& pacer) {
    Number* end = list.data() + (length * piece / pieces);
    for_each_paced(length * piece / pieces, length * (piece + 1) / pieces, pacer,
                   [&](std::size_t k) {
                     *end = static_cast<Number>(k);
                     end += is_wanted(k) ? 1 : 0;
                   });
    ends[piece] = end;
  });
  Number* end = ends[0];
  for (std::size_t piece = 1; piece < pieces; ++piece) {
    Number* const begin = list.data() + (length * piece / pieces);
    end = end == begin ? ends[piece] : std::copy(begin, ends[piece], end);
  }
  list.resize(end - list.data());
}

}  // namespace dualmatch
