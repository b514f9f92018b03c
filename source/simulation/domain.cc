#include <dwe/base/mpi.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/simulation/domain.h>

namespace dwe
{
bool is_busy(const Problem &problem, const Flood &flood, unsigned int cell)
{
  return problem.settings.rain ||
         highest(flood.v[cell], cell_shape(*flood.mesh)) > problem.regularization.delta_1;
}

WholeState plain_copy(const State &state, std::size_t n_entries)
{
  WholeState copy;
  for (std::size_t k = 0; k < State::vectors.size(); ++k)
  {
    const double *const first = (state.*State::vectors[k].second).begin();
    (copy.*WholeState::vectors[k].second).assign(first, first + n_entries);
  }
  return copy;
}

State ghosted(WholeState &&own, const NodeLayout &layout)
{
  State state;
  for (std::size_t k = 0; k < State::vectors.size(); ++k)
  {
    const std::vector<double> values = std::exchange(own.*WholeState::vectors[k].second, {});
    GhostedVector &vector = state.*State::vectors[k].second;
    vector.reinit(layout.partitioner);
    AssertDimension(values.size(), vector.locally_owned_size());
    std::copy(values.begin(), values.end(), vector.begin());
  }
  return state;
}

void gather_notes(const Notes &own, MPI_Comm comm, Notes &notes)
{
  Packer pack;
  pack(own.facts, own.warnings);
  const Bytes all = mpi::gather(std::move(pack.bytes), comm);
  for (Unpacker unpack(all); !unpack.is_done();)
  {
    Notes theirs;
    unpack(theirs.facts, theirs.warnings);
    notes.add_new(theirs);
  }
}
} // namespace dwe
