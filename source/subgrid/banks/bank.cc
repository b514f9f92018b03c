#include <dwe/base/format.h>
#include <dwe/subgrid/banks/bank.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// The account names no more banks than this. The report draws them all.
constexpr std::size_t most_listed = 10;

std::string entry(std::size_t bank, const char *part)
{
  return "terrain/bank " + std::to_string(bank) + '/' + part;
}

Point rounded(const Point &point)
{
  return {std::round(10 * point.x) / 10, std::round(10 * point.y) / 10};
}

std::string show_ends(const Line &line)
{
  const std::string from = show(rounded(line.front())), to = show(rounded(line.back()));
  return from == to ? "in a ring through " + from : "from " + from + " to " + to;
}

std::vector<double> numbers_of(const Line &line)
{
  std::vector<double> numbers;
  for (const Point &point : line)
    numbers.insert(numbers.end(), {point.x, point.y});
  return numbers;
}

Line line_in(const Archive &checkpoint, const std::string &name)
{
  const std::size_t size = std::max<std::size_t>(2, checkpoint.array(name).size() / 2);
  const std::vector<double> &numbers = checkpoint.array(name, 2 * size);
  Line line;
  for (std::size_t k = 0; k < size; ++k)
    line.push_back({numbers[2 * k], numbers[2 * k + 1]});
  return line;
}
} // namespace

Geometry courses_of(const std::vector<Bank> &banks)
{
  Geometry geometry;
  for (const Bank &bank : banks)
    geometry.lines.push_back(bank.course);
  return geometry;
}

void describe(const std::vector<Bank> &banks, Notes &notes)
{
  std::vector<const Bank *> longest;
  double sum = 0;
  for (const Bank &bank : banks)
    sum += length(longest.emplace_back(&bank)->course);
  notes.facts.push_back(banks.empty() ? "Banks: none found in the terrain"
                                      : "Banks: " + std::to_string(banks.size()) +
                                            " found in the terrain, " + show(std::round(sum)) +
                                            " m in all, which hold water up to their crests");
  std::stable_sort(longest.begin(), longest.end(),
                   [](const Bank *a, const Bank *b)
                   { return length(a->course) > length(b->course); });
  for (std::size_t k = 0; k < std::min(longest.size(), most_listed); ++k)
  {
    const Bank &bank = *longest[k];
    const auto [low, high] = std::minmax_element(bank.crest.begin(), bank.crest.end());
    notes.facts.push_back(
        "Bank " + std::to_string(k + 1) + ": " + show(std::round(length(bank.course))) + " m " +
        show_ends(bank.line) + ", crest up to " + show(*high, 5) + " m, and lowest at " +
        show(rounded(bank.line[low - bank.crest.begin()])) + " with " + show(*low, 5) + " m");
  }
}

void save(const std::vector<Bank> &banks, Archive &checkpoint)
{
  for (std::size_t k = 0; k < banks.size(); ++k)
  {
    checkpoint.arrays[entry(k, "line")] = numbers_of(banks[k].line);
    checkpoint.arrays[entry(k, "crest")] = banks[k].crest;
    checkpoint.arrays[entry(k, "course")] = numbers_of(banks[k].course);
  }
}

std::vector<Bank> load_banks(const Archive &checkpoint)
{
  std::vector<Bank> banks;
  for (std::size_t k = 0; checkpoint.arrays.count(entry(k, "line")) > 0; ++k)
  {
    const Line line = line_in(checkpoint, entry(k, "line"));
    banks.push_back({line, checkpoint.array(entry(k, "crest"), line.size()),
                     line_in(checkpoint, entry(k, "course"))});
  }
  return banks;
}

void pack_banks(const std::vector<Bank> &banks, Packer &pack)
{
  pack(banks.size());
  for (const Bank &bank : banks)
    pack(bank.line, bank.crest, bank.course);
}

std::vector<Bank> unpack_banks(Unpacker &unpack)
{
  std::size_t count = 0;
  unpack(count);
  std::vector<Bank> banks(count);
  for (Bank &bank : banks)
    unpack(bank.line, bank.crest, bank.course);
  return banks;
}
} // namespace dwe
