#include <dwe/base/ranks.h>
#include <dwe/solvers/linear/shared_level.h>

namespace dwe
{
namespace
{
class ReplicatedLevel final : public SharedLevel
{
public:
  ReplicatedLevel(const BlockMatrix<1> &part, const Indices &names)
  {
    const auto used = [&](const auto &entries) {
      return std::decay_t<decltype(entries)>(entries.begin(), entries.begin() + part.n_entries());
    };

    // The parts side by side are a block diagonal matrix, whose unknowns are then grouped by name.
    const Lists<unsigned int> all_names = ranks::all_gather(names);
    const Lists<unsigned int> columns = ranks::all_gather(used(part.columns));
    Multilevel<1> parts;
    BlockMatrix<1> &matrix = parts.matrix;
    matrix.rows = ranks::all_gather(part.rows).entries;
    matrix.blocks = ranks::all_gather(used(part.blocks)).entries;
    matrix.diagonal = ranks::all_gather(part.diagonal).entries;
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
    places.assign(parts.groups.begin() + all_names.starts[ranks::index()],
                  parts.groups.begin() + all_names.starts[ranks::index() + 1]);

    parts.sum_groups(whole.matrix);
    whole.aggregate();
    whole.coarsen();
  }

  void apply(const std::vector<double> &b, std::vector<double> &x) const override
  {
    std::vector<double> whole_b(whole.matrix.size()), whole_x(whole_b.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      whole_b[places[k]] = b[k];
    ranks::sum(whole_b.data(), whole_b.size());
    whole.apply(whole_b.data(), whole_x.data(), true);
    for (std::size_t k = 0; k < places.size(); ++k)
      x[k] = whole_x[places[k]];
  }

private:
  Multilevel<1> whole;
  Indices places;
};
} // namespace

std::unique_ptr<SharedLevel> make_replicated_level(const BlockMatrix<1> &part, const Indices &names)
{
  return std::make_unique<ReplicatedLevel>(part, names);
}
} // namespace dwe
