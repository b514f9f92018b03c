#include <dwe/base/error.h>
#include <dwe/base/ranks.h>

#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

namespace dwe::ranks
{
namespace
{
int world_size = 1;
int world_rank = 0;
bool started = false;

constexpr int message_tag = 1;
constexpr int halo_tag = 2;

/// MPI counts in int, so longer messages go in pieces; a shorter piece is the last.
constexpr std::size_t piece = std::size_t{1} << 30;

bool launched()
{
  const std::array<const char *, 3> marks{"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK"};
  return std::any_of(marks.begin(), marks.end(),
                     [](const char *name) { return std::getenv(name) != nullptr; });
}

void broadcast_from(int root, Bytes &bytes)
{
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, MPI_COMM_WORLD);
  bytes.resize(size);
  for (std::size_t done = 0; done < size; done += piece)
    MPI_Bcast(bytes.data() + done, std::min(piece, size - done), MPI_BYTE, root, MPI_COMM_WORLD);
}
} // namespace

Session::Session(int &argc, char **&argv)
{
  if (!launched())
    return;
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_size(MPI_COMM_WORLD, &world_size);
  MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
  started = true;
}

Session::~Session()
{
  if (started)
    MPI_Finalize();
}

int count()
{
  return world_size;
}
int index()
{
  return world_rank;
}

void abort_if_many(int status)
{
  if (count() > 1)
    MPI_Abort(MPI_COMM_WORLD, status);
}

void sum(double *values, std::size_t n)
{
  if (count() > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, n, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

double sum(double value)
{
  sum(&value, 1);
  return value;
}

double max(double value)
{
  if (count() > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

void together(const std::function<void()> &work)
{
  if (count() == 1)
    return work();
  Bytes fault; // The exit status, then the text.
  try
  {
    work();
  }
  catch (const Error &error)
  {
    const std::string text = static_cast<char>(error.exit_status()) + std::string(error.what());
    fault.assign(text.begin(), text.end());
  }
  const int first_at_fault = -static_cast<int>(max(fault.empty() ? -count() : -index()));
  if (first_at_fault == count())
    return;
  broadcast_from(first_at_fault, fault);
  throw Error(fault.front(), std::string(fault.begin() + 1, fault.end()));
}

void on_first(const std::function<void()> &work)
{
  together(
      [&]
      {
        if (is_first())
          work();
      });
}

void send_bytes(const void *data, std::size_t size, int destination)
{
  for (std::size_t done = 0; done <= size; done += piece)
    MPI_Send(static_cast<const char *>(data) + done, std::min(piece, size - done), MPI_BYTE,
             destination, message_tag, MPI_COMM_WORLD);
}

Bytes receive_bytes(int source)
{
  Bytes bytes;
  for (int size = piece; size == piece;)
  {
    MPI_Status status;
    MPI_Probe(source, message_tag, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_BYTE, &size);
    bytes.resize(bytes.size() + size);
    MPI_Recv(bytes.data() + bytes.size() - size, size, MPI_BYTE, source, message_tag,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return bytes;
}

void broadcast_bytes(Bytes &bytes)
{
  broadcast_from(0, bytes);
}

Lists<char> all_gather_bytes(const void *data, std::size_t size)
{
  const int own = size;
  std::vector<int> sizes(count()), starts{0};
  MPI_Allgather(&own, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD);
  for (const int other : sizes)
    starts.push_back(starts.back() + other);
  Lists<char> all{{starts.begin(), starts.end()}, Bytes(starts.back())};
  MPI_Allgatherv(data, own, MPI_BYTE, all.entries.data(), sizes.data(), starts.data(), MPI_BYTE,
                 MPI_COMM_WORLD);
  return all;
}

std::vector<std::vector<unsigned int>>
all_to_all(const std::vector<std::vector<unsigned int>> &outgoing)
{
  if (count() == 1)
    return outgoing;
  std::vector<int> sizes_out, sizes_in(count());
  sizes_out.reserve(count());
  for (const auto &list : outgoing)
    sizes_out.push_back(list.size());
  MPI_Alltoall(sizes_out.data(), 1, MPI_INT, sizes_in.data(), 1, MPI_INT, MPI_COMM_WORLD);

  std::vector<std::vector<unsigned int>> incoming(count());
  std::vector<MPI_Request> requests;
  for (int r = 0; r < count(); ++r)
  {
    incoming[r].resize(sizes_in[r]);
    if (sizes_in[r] > 0)
      MPI_Irecv(incoming[r].data(), sizes_in[r], MPI_UNSIGNED, r, halo_tag, MPI_COMM_WORLD,
                &requests.emplace_back());
    if (sizes_out[r] > 0)
      MPI_Isend(outgoing[r].data(), sizes_out[r], MPI_UNSIGNED, r, halo_tag, MPI_COMM_WORLD,
                &requests.emplace_back());
  }
  MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

void exchange(std::vector<Channel> &channels)
{
  std::vector<MPI_Request> requests;
  for (Channel &channel : channels)
  {
    MPI_Irecv(channel.incoming.data(), channel.incoming.size(), MPI_DOUBLE, channel.rank, halo_tag,
              MPI_COMM_WORLD, &requests.emplace_back());
    MPI_Isend(channel.outgoing.data(), channel.outgoing.size(), MPI_DOUBLE, channel.rank, halo_tag,
              MPI_COMM_WORLD, &requests.emplace_back());
  }
  MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
}
} // namespace dwe::ranks
