#include <dwe/discretization/discretization.h>
#include <dwe/domain/domain.h>

namespace dwe
{
Domain::Domain(double tolerated_imbalance) : tolerated_imbalance(tolerated_imbalance) {}

Domain::~Domain() = default;

void Domain::drop_discretization()
{
  before_change();
  its_leaves.nodes = its_leaves.cells = nullptr;
  discretization.reset();
}

bool Domain::is_telling(const Load &load, MPI_Comm comm)
{
  // Fewer are the first cells at an inlet or a source.
  constexpr double least_busy_cells_a_rank = 10;
  return mpi::sum<double>(std::count(load.busy.begin(), load.busy.end(), true), comm) >=
         least_busy_cells_a_rank * mpi::n_ranks(comm);
}

std::unique_ptr<Domain> make_domain(const DomainInput &input)
{
  return input.problem.settings.mesh.squares ? make_square_domain(input)
                                             : make_triangle_domain(input);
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
