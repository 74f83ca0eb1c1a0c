#include "dualmatch/io.hpp"

#include <array>
#include <string>
#include <utility>
#include <variant>

#include "bindings.hpp"
#include "dualmatch/multi_io.hpp"
#include "io/formats.hpp"

namespace dualmatch::bindings {
namespace {

// A (k, 2) array, or None where there are no rows.
template <class T>
py::object to_table(const std::vector<std::array<T, 2>>& rows) {
  if (rows.empty()) return py::none();
  return py::array_t<T>({rows.size(), std::size_t{2}}, rows.front().data());
}

template <class T>
std::vector<std::array<T, 2>> from_table(const py::object& table) {
  if (table.is_none()) return {};
  const auto cells = table.cast<py::array_t<T, py::array::c_style>>();
  std::vector<std::array<T, 2>> rows(static_cast<std::size_t>(cells.size()) / 2);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = {cells.data()[2 * i], cells.data()[2 * i + 1]};
  }
  return rows;
}

py::tuple from_geometry(const Geometry& side) {
  return py::make_tuple(to_table(side.positions), to_table(side.neighbors));
}

Geometry to_geometry(const py::tuple& side) {
  return {from_table<double>(side[0]), from_table<Index>(side[1])};
}

// The problem, the geometry of each side or object, and a UAI file's states.
py::tuple from_file(ProblemFile& file) {
  const auto hand_over = [](auto& problem) { return py::cast(std::move(problem)); };
  return py::make_tuple(std::visit(hand_over, file.problem),
                        py::make_tuple(from_geometry(file.nodes), from_geometry(file.labels)),
                        to_array(file.states));
}

py::tuple from_file(io::MultiFile& file) {
  py::list objects;
  for (const Geometry& object : file.objects) objects.append(from_geometry(object));
  return py::make_tuple(std::move(file.problem), objects, Indices(0));
}

// `multi` is True, False, or None for whichever the file holds.
py::tuple read_pieces(const py::function& next_piece, const std::string& name, bool energies,
                      const py::object& multi) {
  io::Wanted wanted = io::Wanted::kEither;
  if (!multi.is_none()) wanted = multi.cast<bool>() ? io::Wanted::kMulti : io::Wanted::kSingle;
  py::bytes piece;
  std::string warning;
  const ReadOptions options{energies, [&](const std::string& text) { warning = text; }};
  const auto source = [&] {
    const py::gil_scoped_acquire acquire;
    piece = next_piece();
    return std::string_view(piece);
  };
  io::AnyFile file = [&] {
    const py::gil_scoped_release release;
    return io::read_any(source, name, raise_signals, options, wanted);
  }();
  return py::make_tuple(std::visit([](auto& read) { return from_file(read); }, file), warning);
}

void write_pieces(const Problem& problem, const py::function& take_piece, const py::list& sides) {
  const auto sink = [&](std::string_view piece) { take_piece(py::bytes(piece)); };
  write(problem, sink, to_geometry(sides[0]), to_geometry(sides[1]));
}

void write_sections(const MultiProblem& problem, const py::function& take_piece,
                    const py::list& sides) {
  std::vector<Geometry> objects;
  for (const py::handle side : sides) objects.push_back(to_geometry(side.cast<py::tuple>()));
  write(problem, [&](std::string_view piece) { take_piece(py::bytes(piece)); }, objects);
}

}  // namespace

void bind_io(py::module_& module) {
  module.def("read", &read_pieces);
  module.def("write", &write_pieces);
  module.def("write", &write_sections);
}

}  // namespace dualmatch::bindings
