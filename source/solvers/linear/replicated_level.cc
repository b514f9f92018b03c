#include <dwe/solvers/linear/shared_level.h>

namespace dwe
{
namespace
{
using mpi::all_gather;

class ReplicatedLevel final : public SharedLevel
{
public:
  ReplicatedLevel(const BlockMatrix<1> &part, const Indices &names, MPI_Comm comm) : comm(comm)
  {
    const auto used = [&](const auto &entries) {
      return std::decay_t<decltype(entries)>(entries.begin(), entries.begin() + part.n_entries());
    };

    // The parts side by side are a block diagonal matrix, whose unknowns are then grouped by name.
    const Lists<unsigned int> all_names = all_gather(names, comm);
    const Lists<unsigned int> columns = all_gather(used(part.columns), comm);
    Multilevel<1> parts;
    BlockMatrix<1> &matrix = parts.matrix;
    matrix.rows = all_gather(part.rows, comm).entries;
    matrix.blocks = all_gather(used(part.blocks), comm).entries;
    matrix.diagonal = all_gather(part.diagonal, comm).entries;
    for (unsigned int rank = 0; rank < all_names.size(); ++rank)
    {
      for (const unsigned int column : columns[rank])
        matrix.columns.push_back(all_names.starts[rank] + column);
      for (unsigned int i = all_names.starts[rank]; i < all_names.starts[rank + 1]; ++i)
        for (unsigned int *const bound : {&matrix.rows[i].lower, &matrix.rows[i].end})
          *bound += columns.starts[rank];
    }

    Indices distinct = all_names.entries;
    std::sort(distinct.begin(), distinct.end());
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    parts.n_groups = distinct.size();
    for (const unsigned int name : all_names.entries)
      parts.groups.push_back(std::lower_bound(distinct.begin(), distinct.end(), name) -
                             distinct.begin());
    places.assign(parts.groups.begin() + all_names.starts[mpi::this_rank(comm)],
                  parts.groups.begin() + all_names.starts[mpi::this_rank(comm) + 1]);

    parts.sum_groups(whole.matrix);
    whole.aggregate();
    whole.coarsen();
  }

  void apply(const std::vector<double> &b, std::vector<double> &x) const override
  {
    std::vector<double> whole_b(whole.matrix.size()), whole_x(whole_b.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      whole_b[places[k]] = b[k];
    mpi::sum_in_place(whole_b, comm);
    whole.apply(whole_b.data(), whole_x.data(), true);
    for (std::size_t k = 0; k < places.size(); ++k)
      x[k] = whole_x[places[k]];
  }

private:
  const MPI_Comm comm;
  Multilevel<1> whole;
  Indices places;
};
} // namespace

std::unique_ptr<SharedLevel> make_replicated_level(const BlockMatrix<1> &part, const Indices &names,
                                                   MPI_Comm comm)
{
  return std::make_unique<ReplicatedLevel>(part, names, comm);
}
} // namespace dwe
