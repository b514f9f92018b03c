#include <dwe/output/encoding.h>
#include <dwe/output/maps/vtu.h>
#include <dwe/schemes/fine_flood.h>

namespace dwe::output
{
namespace
{
const std::string list_name = "solution.pvd";

std::string frame_name(std::size_t index)
{
  const std::string digits = std::to_string(index);
  return "solution-" + std::string(4 - std::min<std::size_t>(4, digits.size()), '0') + digits +
         ".vtu";
}
} // namespace

VtuSeries::VtuSeries(const Settings &settings, Folder &folder, DescribeCells describe_cells)
    : FrameSampler("vtu", settings.time.start, settings.output.interval), folder(folder),
      describe_cells(std::move(describe_cells))
{
  folder.reserve(list_name);
  folder.reserve("solution-[0-9][0-9][0-9][0-9].vtu");
}

void VtuSeries::write_frame(const Flood &frame)
{
  const std::string name = frame_name(times.size());
  folder.replace_together(name, encoder.encode(frame, describe_cells()));
  folder.keep(name);
  times.push_back(frame.time);
  // A long list may lag by a hundredth, or rewriting it would cost more than the frames.
  if (times.size() > listed + listed / 100)
    write_list();
}

void VtuSeries::write_list()
{
  std::string xml = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                    "<Collection>\n";
  std::error_code ignored;
  for (std::size_t i = 0; i < times.size(); ++i)
    if (std::filesystem::exists(folder.path(frame_name(i)), ignored))
      xml += "<DataSet timestep=\"" + show_time(times[i]) + "\" file=\"" + frame_name(i) + "\"/>\n";
  folder.replace(list_name, xml + "</Collection>\n</VTKFile>\n");
  listed = times.size();
}

void VtuSeries::finish(const Snapshot &now)
{
  FrameSampler::finish(now);
  if (listed < times.size())
    write_list();
}

void VtuSeries::save(Archive &checkpoint)
{
  FrameSampler::save(checkpoint);
  checkpoint.arrays["vtu/times"] = times;
}

void VtuSeries::resume(const Snapshot &now, const Archive &checkpoint)
{
  FrameSampler::resume(now, checkpoint);
  times = checkpoint.array("vtu/times");
  write_list();
}
} // namespace dwe::output
