#pragma once

#include <dwe/base/index_set.h>

#include <array>
#include <cstring>
#include <functional>
#include <type_traits>
#include <vector>

/// The processes of a run. Without mpirun there is one, MPI is never started, and all of this is
/// free.
namespace dwe::ranks
{
/// Starts MPI for its lifetime, if a launcher started the program.
class Session
{
public:
  Session(int &argc, char **&argv);
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;
  ~Session();
};

int count();
int index();
inline bool is_first()
{
  return index() == 0;
}

/// Ends all ranks, after a fault that the others know nothing of.
void abort_if_many(int status);

void sum(double *values, std::size_t n);
double sum(double value);
double max(double value);

/// Runs @p work, which must not communicate. If it throws an Error on any rank, all throw that one.
void together(const std::function<void()> &work);

/// As together(), but only the first rank works.
void on_first(const std::function<void()> &work);

using Bytes = std::vector<char>;
void send_bytes(const void *data, std::size_t size, int destination);
Bytes receive_bytes(int source);
void broadcast_bytes(Bytes &bytes);
Lists<char> all_gather_bytes(const void *data, std::size_t size);

/// Sends outgoing[r] to rank r, and returns what each rank sent here.
std::vector<std::vector<unsigned int>>
all_to_all(const std::vector<std::vector<unsigned int>> &outgoing);

/// Buffers for an exchange with one other rank, of sizes that both sides know.
struct Channel
{
  int rank = 0;
  std::vector<double> outgoing;
  std::vector<double> incoming;
};
void exchange(std::vector<Channel> &channels);

template <typename T>
std::vector<T> from_bytes(const Bytes &bytes)
{
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void *>(values.data()), bytes.data(), bytes.size());
  return values;
}

template <typename T>
void send(const std::vector<T> &values, int destination)
{
  send_bytes(values.data(), values.size() * sizeof(T), destination);
}

template <typename T>
std::vector<T> receive(int source)
{
  return from_bytes<T>(receive_bytes(source));
}

/// Gives every rank the first one's values.
template <typename T>
void broadcast(std::vector<T> &values)
{
  if (count() == 1)
    return;
  const char *const data = reinterpret_cast<const char *>(values.data());
  Bytes bytes(data, data + values.size() * sizeof(T));
  broadcast_bytes(bytes);
  values = from_bytes<T>(bytes);
}

template <typename T>
T from_first(const T &value)
{
  std::vector<std::array<T, 1>> values{{value}};
  broadcast(values);
  return values[0][0];
}

/// Calls make(r) on the first rank for each rank r, and returns the result there.
template <typename Make>
auto scatter(const Make &make)
{
  using T = typename decltype(make(0))::value_type;
  if (!is_first())
    return receive<T>(0);
  for (int r = 1; r < count(); ++r)
    send(make(r), r);
  return make(0);
}

/// Every rank's values, on every rank.
template <typename T>
Lists<T> all_gather(const std::vector<T> &values)
{
  const Lists<char> bytes = all_gather_bytes(values.data(), values.size() * sizeof(T));
  Lists<T> lists{bytes.starts, from_bytes<T>(bytes.entries)};
  for (unsigned int &start : lists.starts)
    start /= sizeof(T);
  return lists;
}

/// On the first rank, all ranks' values one after the other; elsewhere nothing.
template <typename T>
std::vector<T> gather(std::vector<T> values)
{
  if (!is_first())
  {
    send(values, 0);
    return {};
  }
  for (int r = 1; r < count(); ++r)
  {
    const std::vector<T> more = receive<T>(r);
    values.insert(values.end(), more.begin(), more.end());
  }
  return values;
}
} // namespace dwe::ranks
