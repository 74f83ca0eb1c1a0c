#include "matrix/primal/embedding.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr std::size_t kWordBits = 64;

std::uint64_t bit_of(Index column) { return std::uint64_t{1} << (column % kWordBits); }

// The baseline instruction set has no instruction for this.
Index count_bits(std::uint64_t word) {
  word -= (word >> 1U) & 0x5555555555555555ULL;
  word = (word & 0x3333333333333333ULL) + ((word >> 2U) & 0x3333333333333333ULL);
  word = (word + (word >> 4U)) & 0x0F0F0F0F0F0F0F0FULL;
  return static_cast<Index>((word * 0x0101010101010101ULL) >> 56U);
}

}  // namespace

Embedding::Embedding(const FactoredForm& form, std::uint64_t seed, Deadline& deadline)
    : form_(&form),
      random_(seed),
      n_words_((form.n_columns() + kWordBits - 1) / kWordBits),
      sizes_(form.n_rows(), 0),
      urgency_(form.n_rows(), 1e-9),
      column_of_(form.n_rows(), -1),
      free_(n_words_, ~Word{0}) {
  Pacer pacer(deadline);
  for (const Product<double>& product : form.products()) {
    for (const double sign : {-1.0, 1.0}) add_demand(product, sign, pacer);
  }
  narrow_domains(pacer);
  if (is_over_) {
    demands_.clear();
  } else {
    choose_row();
  }
}

void Embedding::add_demand(const Product<double>& product, double sign, Pacer& pacer) {
  Demand demand;
  demand.entries.reserve(product.a.n_entries());  // regrowing would outlast a deadline
  double best = 0.0;
  for (Index k = 0; k < form_->n_columns(); ++k) {
    product.a.for_each(k, [&](Index other, double value) {
      if (sign * value > 0.0) demand.entries.append(other, value);
    });
    demand.entries.end_row();
    product.b.for_each(k, [&](Index, double value) { best = std::min(best, sign * value); });
    pacer.advance(1 + product.a.length(k) + product.b.length(k));
  }
  if (demand.entries.n_entries() == 0) return;
  for (Index k = 0; k < form_->n_columns(); ++k) {
    Bits& suitable = demand.suitable.emplace_back(n_words_, best == 0.0 ? ~Word{0} : Word{0});
    product.b.for_each(k, [&](Index other, double value) {
      if (best == 0.0 || sign * value == best) suitable[other / kWordBits] ^= bit_of(other);
    });
    pacer.advance(n_words_ + product.b.length(k));
  }
  demands_.push_back(std::move(demand));
}

// A row may take a column of its least linear cost that suits as many others as the row needs.
void Embedding::narrow_domains(Pacer& pacer) {
  std::vector<std::vector<std::size_t>> supplies;
  for (const Demand& demand : demands_) {
    std::vector<std::size_t>& supply = supplies.emplace_back(form_->n_columns(), 0);
    for (Index k = 0; k < form_->n_columns(); ++k) {
      for (const Word word : demand.suitable[k]) supply[k] += count_bits(word);
    }
  }
  std::vector<double> costs(form_->n_columns());
  for (Index row = 0; row < form_->n_rows() && !is_over_; ++row) {
    form_->linear_row(row, costs.data());
    const double least = *std::min_element(costs.begin(), costs.end());
    for (std::size_t d = 0; d < demands_.size(); ++d) {
      const std::size_t need = demands_[d].entries.length(row);
      urgency_[row] += static_cast<double>(need);
      for (Index k = 0; k < form_->n_columns(); ++k) {
        if (supplies[d][k] < need) costs[k] = kInfinity;
      }
    }
    Bits& domain = domains_.emplace_back(n_words_, 0);
    for (Index k = 0; k < form_->n_columns(); ++k) {
      if (costs[k] > least) continue;
      domain[k / kWordBits] |= bit_of(k);
      ++sizes_[row];
    }
    is_over_ = sizes_[row] == 0;
    pacer.advance(4 * costs.size());
  }
}

std::optional<Permutation> Embedding::advance(double work, Deadline& deadline) {
  Pacer pacer(deadline);
  for (const double end = work_ + work; !is_over_ && work_ < end;) {
    pacer.advance(form_->n_rows() + form_->n_columns());
    Choice& choice = choices_.back();
    undo(choice);
    const bool restarts = work_ > next_restart_;
    if (choice.untried.empty() || restarts) {
      choices_.pop_back();
      if (!choices_.empty()) continue;
      is_over_ = !restarts;
      next_restart_ = 2 * work_ + 1e3 * form_->n_rows();
      choose_row();
      continue;
    }
    const Index column = choice.untried.back();
    choice.untried.pop_back();
    if (!place(choice.row, column)) continue;
    is_over_ = choices_.size() == column_of_.size();
    if (is_over_) return form_->layout().complete(column_of_);
    choose_row();
  }
  return {};
}

void Embedding::choose_row() {
  Index best = -1;
  for (Index row = 0; row < form_->n_rows(); ++row) {
    if (column_of_[row] >= 0) continue;
    if (best < 0 || sizes_[row] * urgency_[best] < sizes_[best] * urgency_[row]) best = row;
  }
  Choice choice{best, {}, saved_.size()};
  for (std::size_t w = 0; w < n_words_; ++w) {
    for (Word word = domains_[best][w] & free_[w]; word != 0; word &= word - 1) {
      choice.untried.push_back(static_cast<Index>(w * kWordBits) + count_bits(~word & (word - 1)));
    }
  }
  random_.shuffle(choice.untried);
  work_ += 50 + 2.0 * form_->n_rows() + 10.0 * static_cast<double>(choice.untried.size());
  choices_.push_back(std::move(choice));
}

// Returns false where a neighbour is left without a column.
bool Embedding::place(Index row, Index column) {
  column_of_[row] = column;
  free_[column / kWordBits] ^= bit_of(column);
  work_ += 20;
  for (const Demand& demand : demands_) {
    const Bits& suitable = demand.suitable[column];
    for (std::size_t k = demand.entries.start[row]; k < demand.entries.start[row + 1]; ++k) {
      const Index other = demand.entries.column[k];
      if (column_of_[other] >= 0) continue;
      Bits& domain = domains_[other];
      saved_.push_back({other, sizes_[other]});
      saved_domains_.insert(saved_domains_.end(), domain.begin(), domain.end());
      Index size = 0;
      for (std::size_t w = 0; w < n_words_; ++w) {
        domain[w] &= suitable[w] & free_[w];
        size += count_bits(domain[w]);
      }
      sizes_[other] = size;
      work_ += 20 + 4.0 * static_cast<double>(n_words_);
      if (size > 0) continue;
      urgency_[other] += 1;
      return false;
    }
  }
  return true;
}

// Takes back the column that was last tried, if any.
void Embedding::undo(const Choice& choice) {
  const Index column = std::exchange(column_of_[choice.row], -1);
  if (column >= 0) free_[column / kWordBits] ^= bit_of(column);
  for (; saved_.size() > choice.n_saved; saved_.pop_back()) {
    const auto [row, size] = saved_.back();
    sizes_[row] = size;
    const std::size_t first = saved_domains_.size() - n_words_;
    std::copy_n(saved_domains_.data() + first, n_words_, domains_[row].begin());
    saved_domains_.resize(first);
  }
}

}  // namespace dualmatch::matrix
