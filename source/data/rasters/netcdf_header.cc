#include <dwe/data/rasters/cut_files.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

// The netCDF library does not tell where a variable's data begin, so the header is read here, by
// the grammar of the formats CDF-1, CDF-2 and CDF-5.
namespace dwe::input
{
namespace
{
/// Sizes are doubles, so that those of a damaged header cannot overflow.
class Header
{
public:
  Header(std::istream &file, int version) : file(file), version(version) {}

  double length()
  {
    const double records = count();
    std::vector<double> dimensions;
    for (double left = list(); left > 0 && file; --left)
    {
      skip(count());
      dimensions.push_back(count());
    }
    skip_attributes();

    double end = 0, end_of_first_record = 0, record_size = 0, last_size = 0;
    unsigned int record_variables = 0;
    for (double left = list(); left > 0 && file; --left)
    {
      skip(count());
      double size = 1;
      bool in_records = false;
      for (double rank = count(); rank > 0 && file; --rank)
      {
        const double id = count();
        const double extent = id < dimensions.size() ? dimensions[std::size_t(id)] : 1;
        in_records = in_records || extent == 0;
        size *= std::max(extent, 1.);
      }
      skip_attributes();
      size *= size_of(number(4));
      count();
      double &its_end = in_records ? end_of_first_record : end;
      its_end = std::max(its_end, number(version == 1 ? 4 : 8) + size);
      record_variables += in_records ? 1 : 0;
      record_size += in_records ? padded(last_size = size) : 0;
    }
    // A single variable's records are not padded. A stream does not give their count.
    const bool streamed = records == (version == 5 ? 0x1p64 : 0xFFFFFFFF);
    if (records > 0 && !streamed)
      end = std::max(end, end_of_first_record +
                              (records - 1) * (record_variables == 1 ? last_size : record_size));
    return file ? end : HUGE_VAL;
  }

private:
  static double padded(double size) { return 4 * std::ceil(size / 4); }

  static double size_of(double type)
  {
    constexpr std::array<int, 12> sizes{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    return type < sizes.size() ? sizes[std::size_t(type)] : 0;
  }

  double number(int bytes)
  {
    double value = 0;
    for (int i = 0; i < bytes; ++i)
      value = 256 * value + static_cast<unsigned char>(file.get());
    return value;
  }

  double count() { return number(version == 5 ? 8 : 4); }

  /// A list opens with a tag and its count.
  double list()
  {
    number(4);
    return count();
  }

  void skip(double bytes)
  {
    file.ignore(static_cast<std::streamsize>(std::min(padded(bytes), 1e15)));
  }

  void skip_attributes()
  {
    for (double left = list(); left > 0 && file; --left)
    {
      skip(count());
      const double size = size_of(number(4));
      skip(size * count());
    }
  }

  std::istream &file;
  int version;
};
} // namespace

std::optional<std::uint64_t> classic_netcdf_length(std::istream &file)
{
  std::string signature(4, '\0');
  file.read(signature.data(), signature.size());
  if (signature != "CDF\1" && signature != "CDF\2" && signature != "CDF\5")
    return std::nullopt;
  const double length = Header(file, signature[3]).length();
  return length < 0x1p63 ? static_cast<std::uint64_t>(length) : ~std::uint64_t{0};
}
} // namespace dwe::input
