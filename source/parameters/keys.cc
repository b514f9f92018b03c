#include <dwe/parameters/keys.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
using Scheme = Settings::Discretization::Scheme;

const std::vector<std::pair<std::string, Scheme>> &schemes()
{
  static const std::vector<std::pair<std::string, Scheme>> names = {
      {"cut-cell DG", Scheme::cut_cell_dg},
      {"DG", Scheme::dg},
      {"finite volume", Scheme::finite_volume}};
  return names;
}

Form<double> length()
{
  return number(Sign::positive, Dimension::length);
}

Form<double> duration()
{
  return number(Sign::positive, Dimension::time);
}

Form<FieldPtr> height()
{
  return field(Sign::any, Dimension::length);
}

Subsection input_keys(Context &context)
{
  Subsection s{"Input", "", "How to read files that leave something open.", {}};
  s.add("Allow network", context.allow_network, flag(), "false",
        "Whether rasters and vector files may be read from URLs and web services.");
  const auto system = [&context](Value &value)
  {
    context.local_coordinates = lower(value.text) == "local";
    return context.local_coordinates ? "" : system_from_text(value.text, value.origin);
  };
  s.add("Coordinate system", context.coordinate_system,
        Form<std::string>{"`EPSG:CODE`, PROJ string, WKT, `local`", system}, "auto",
        "The case's system, in metres, to which all files are reprojected. `auto` is the "
        "terrain's, or else that of the first file that has one. `local` takes all coordinates "
        "as metres, whatever the files say.");
  s.add("Elevation unit", context.elevation_unit, length_unit(), "auto",
        "The unit of rasters of elevation, level and depth. `auto` is what each declares, or "
        "else metres.");
  s.add("No-data value", context.no_data, number(Sign::any), "",
        "A value that marks no data in all rasters, besides what each declares.");
  s.add("Encoding", context.encoding, encoding(), "auto",
        "The code page of tables that are not in Unicode. `auto` is Windows-1252.");
  s.add("Decimal mark", context.decimal_mark,
        choice<DecimalMark>({{"point", DecimalMark::point}, {"comma", DecimalMark::comma}}), "auto",
        "Settles numbers such as 1,200 in tables whose other numbers do not.");
  s.add("Date order", context.date_order,
        choice<DateOrder>(
            {{"day first", DateOrder::day_first}, {"month first", DateOrder::month_first}}),
        "auto", "Settles dates such as 01/02/2024.");
  return s;
}

Subsection time_keys(Settings::Time &time, Context &context)
{
  Subsection s{"Time", "", "The span of the run and its steps.", {}};
  const Form<double> moment = number(Sign::any, Dimension::time);
  const auto shared_with = [&](double &copy)
  {
    return Form<double>{moment.name,
                        [moment, &copy](Value &value) { return copy = moment.read(value); }};
  };
  s.add("Start", time.start, shared_with(context.start), "0", "The time of the initial condition.");
  s.add("End", time.end, shared_with(context.end), "", "The time at which the run ends. Required.");
  s.add("Reference date", context.reference, date(), "auto",
        "The date of t = 0, for files with dates. `auto` is their first date.");
  s.add("Step", time.step, duration(), "", "A fixed step. Leave it out for adaptive steps.");
  s.add("Initial step", time.initial_step, duration(), "auto",
        "The first adaptive step. `auto` is a hundredth of the time in which the flood crosses a "
        "cell.");
  s.add("Maximum step", time.maximum_step, duration(), "auto",
        "The longest adaptive step. `auto` leaves it to the Control.");
  s.add("Tolerance", time.tolerance, number(Sign::positive), "auto",
        "The error that one adaptive step may make.");
  s.add("Control", time.newton_control, choice<bool>({{"error", false}, {"Newton", true}}), "error",
        "What adaptive steps follow: an estimate of their error, or, as in the paper, the success "
        "of Newton's method.");
  s.add("Method", time.implicit_euler, choice<bool>({{"DIRK2", false}, {"implicit Euler", true}}),
        "DIRK2", "Alexander's method of second order, or implicit Euler.");
  return s;
}

Subsection terrain_keys(Settings::Terrain &terrain)
{
  Subsection s{"Terrain", "", "The bed.", {}};
  s.add("Elevation", terrain.elevation, field(Sign::any, Dimension::length, RasterRole::terrain),
        "", "The bed's level, in m. Without it, the mesh file's z.");
  s.add("Refined bed", terrain.sample_when_refining,
        choice<bool>({{"sampled", true}, {"interpolated", false}}), "sampled",
        "Whether refinement samples the elevation again, or keeps the coarse mesh's bed.");
  return s;
}

Subsection mesh_keys(Settings::Mesh &mesh)
{
  Subsection s{"Mesh",
               "",
               "Give one of File, Rectangle and Outline; with none, the mesh covers the part of "
               "the terrain raster that has data.",
               {}};
  s.add("File", mesh.file, file(), "", "A mesh from Gmsh (.msh) or SMS (.2dm).");
  s.add("Rectangle", mesh.rectangle, rectangle(), "", "The corners of a rectangular domain.");
  s.add("Outline", mesh.outline, geometry(Shape::polygons), "", "The domain.");
  s.add("Size", mesh.size, length(), "", "The length of the triangles' sides.");
  s.add("Subdivisions", mesh.subdivisions, subdivisions(), "",
        "In place of Size: divides the Rectangle into 2 nx ny right triangles.");
  s.add("Refinements", mesh.refinements, count(0, 12), "0",
        "How often every triangle is divided into four.");
  s.add("Breaklines", mesh.breaklines, geometry(Shape::lines), "",
        "Lines that the mesh follows, such as the crests of embankments.");
  return s;
}

Subsection friction_keys(Settings::Friction &friction, const std::vector<PluginInfo> &laws)
{
  Subsection s{"Friction", "", "The resistance of the bed.", {}};
  s.add("Law", friction.law, one_of(names_of(laws)), first_of(laws),
        "The friction law." + descriptions_of(laws));
  s.add("Coefficient", friction.coefficient, field(Sign::positive, Dimension::none), "",
        "The law's coefficient: n, C or K. Required.");
  add_plugin_keys(s, laws, friction.options, [&] { return std::vector{friction.law}; });
  return s;
}

Subsection zone_keys(Settings::Zone &zone)
{
  Subsection s{"Zone",
               zone.name,
               "An area with values of its own. The bed may jump at its edge. Later zones win.",
               {}};
  s.add("Location", zone.location, location(Shape::polygons), "",
        "The area. A generated mesh follows its edges. Required.");
  s.add("Elevation", zone.elevation, field(Sign::any, Dimension::length, RasterRole::terrain), "",
        "The bed's level, in m.");
  s.add("Raise by", zone.raise_by, height(), "", "What is added to the bed, in m.");
  s.add("Friction coefficient", zone.friction_coefficient, field(Sign::positive, Dimension::none),
        "", "The friction law's coefficient.");
  s.add("Mesh size", zone.mesh_size, length(), "", "The length of the triangles' sides.");
  s.add("Initial level", zone.initial_level, height(), "", "The water level at the start, in m.");
  s.add("Hole", zone.hole, flag(), "",
        "Whether the area is left out of the domain. `false` fills an earlier zone's hole.");
  return s;
}

Subsection initial_keys(Settings::InitialCondition &initial)
{
  Subsection s{
      "Initial condition", "", "The water at the start. Without it, the ground is dry.", {}};
  s.add("Depth", initial.depth, field(Sign::not_negative, Dimension::length), "",
        "The depth, in m.");
  s.add("Level", initial.level, height(), "", "In place of Depth: the water level, in m.");
  return s;
}

Dimension dimension_of(const std::string &boundary_type)
{
  if (boundary_type == "discharge")
    return Dimension::discharge;
  if (boundary_type == "flux")
    return Dimension::flux;
  return is_one_of(boundary_type, "level depth") ? Dimension::length : Dimension::none;
}

Subsection boundary_keys(Settings::Boundary &boundary, const std::vector<PluginInfo> &types)
{
  Subsection s{"Boundary", boundary.name, "A stretch of the boundary. All the rest is wall.", {}};
  s.add("Location", boundary.location, location(Shape::lines), "",
        "The stretch. A line is snapped to the nearest part of the boundary. Required.");
  s.add("Type", boundary.type, one_of(names_of(types)), first_of(types),
        "The condition." + descriptions_of(types));
  s.add("Value", boundary.value, series([&] { return dimension_of(boundary.type); }, true), "",
        "What the Type prescribes.");
  add_plugin_keys(s, types, boundary.options, [&] { return std::vector{boundary.type}; });
  return s;
}

Subsection source_keys(Settings::Source &source)
{
  Subsection s{"Source", source.name, "Water that enters or leaves inside the domain.", {}};
  s.add("Location", source.location, geometry(Shape::any), "",
        "The points, lines or polygons over which the discharge is spread. Required.");
  s.add("Radius", source.radius, length(), "", "Spreads a point's discharge over a disc.");
  s.add("Discharge", source.discharge, series([] { return Dimension::discharge; }, false), "",
        "In m3/s. A negative one takes only the water that is there. Required.");
  return s;
}

Subsection rain_keys(FieldPtr &intensity, Context &context)
{
  Subsection s{"Rain", "", "Rain on the whole domain.", {}};
  s.add("Interpolation", context.step_rain, choice<bool>({{"step", true}, {"linear", false}}),
        "step",
        "Whether a table's row or a raster's band holds until the next, or changes linearly.");
  s.add("Band interval", context.band_interval, duration(), "auto",
        "The time between a raster's bands, of which the first is at t = 0. `auto` reads the "
        "file's time axis.");
  s.add("Intensity", intensity, rain(), "",
        "In mm/h. A negative number or formula is evaporation.");
  return s;
}

Subsection infiltration_keys(Settings::Infiltration &soil)
{
  using Model = Settings::Infiltration::Model;
  Subsection s{
      "Infiltration", "", "Loss to the ground, of no more than the water that is there.", {}};
  s.add("Model", soil.model,
        choice<Model>({{"none", Model::none},
                       {"constant", Model::constant},
                       {"Green-Ampt", Model::green_ampt}}),
        "none", "The law of infiltration.");
  s.add("Rate", soil.rate, field(Sign::not_negative, Dimension::rate), "",
        "In mm/h; for Green-Ampt, the saturated conductivity.");
  s.add("Suction head", soil.suction_head, field(Sign::not_negative, Dimension::length), "",
        "For Green-Ampt: the suction at the wetting front, in m.");
  s.add("Moisture deficit", soil.moisture_deficit, field(Sign::not_negative, Dimension::none), "",
        "For Green-Ampt: porosity less initial water content, from 0 to 1.");
  return s;
}

Subsection discretization_keys(Settings::Discretization &method)
{
  Subsection s{"Discretization", "", "The scheme in space.", {}};
  s.add("Scheme", method.scheme, choice(schemes()), schemes()[0].first,
        "Discontinuous Galerkin on the wet parts of cells or on whole cells, or Voronoi finite "
        "volumes.");
  s.add("Variant", method.published, choice<bool>({{"robust", false}, {"published", true}}),
        "robust",
        "`published` has the paper's terms; with Slope storage = 0 it is the paper's scheme. "
        "`robust` suits real terrain.");
  s.add("Penalty", method.penalty, number(Sign::positive), "10",
        "The factor of the interior penalty of the DG schemes.");
  return s;
}

Subsection regularization_keys(Settings::Regularization &scales)
{
  Subsection s{"Regularization",
               "",
               "Small scales that keep the equations smooth. `auto` takes them from the mesh and "
               "the problem.",
               {}};
  const Form<double> depth = number(Sign::not_negative, Dimension::length);
  s.add("Delta 1", scales.delta_1, depth, "auto", "The depth below which water does not flow.");
  s.add("Delta 2", scales.delta_2, length(), "auto", "The depth from which water flows in full.");
  s.add("Dry depth", scales.dry_depth, depth, "auto",
        "A film of this depth covers dry ground at the start, as in the paper. It adds water, and "
        "is no threshold: for that see Output/Wet depth.");
  s.add("Gradient epsilon", scales.gradient_epsilon, number(Sign::not_negative), "auto",
        "The surface slope below which the friction law turns linear.");
  s.add("Slope storage", scales.slope_storage, number(Sign::not_negative), "auto",
        "The weight of the storage that keeps the slope of a barely wet cell determined.");
  return s;
}

Subsection solver_keys(Settings::Solver &solver)
{
  Subsection s{"Solver", "", "Newton's method, which solves each stage of a step.", {}};
  s.add("Maximum iterations", solver.maximum_iterations, count(1, 10'000), "auto",
        "The iterations after which a stage has failed, and its step is tried again, shorter.");
  s.add("Nonlinear tolerance", solver.nonlinear_tolerance, number(Sign::fraction), "auto",
        "The error that Newton's method may leave in a cell, relative to its depth.");
  s.add("Linear tolerance", solver.linear_tolerance, number(Sign::fraction), "auto",
        "The factor by which each linear solve reduces its residual.");
  s.add("Trace", solver.trace, flag(), "false",
        "Whether newton.csv is written: a row for each iteration, with the worst cell's place.");
  return s;
}

Subsection adaptivity_keys(Settings::Adaptivity &adaptivity, const std::vector<PluginInfo> &known)
{
  Subsection s{"Adaptivity", "", "Refinement that follows the flood.", {}};
  const std::vector<std::string> names = names_of(known);
  std::vector<std::string> usual;
  std::copy_if(names.begin(), names.end(), std::back_inserter(usual),
               [](const std::string &name) { return is_one_of(name, "front jump"); });
  s.add("Levels", adaptivity.levels, count(0, 8), "0",
        "How often a cell may be divided; 0 is off.");
  s.add("Indicator", adaptivity.indicators, some_of(names),
        usual.empty() ? first_of(known) : join(usual, ", "),
        "Where to refine." + descriptions_of(known));
  s.add("Interval", adaptivity.interval, count(1, 1'000'000), "10",
        "The number of steps between changes of the mesh.");
  add_plugin_keys(s, known, adaptivity.options, [&] { return adaptivity.indicators; });
  return s;
}

Key formats_key(Settings::Output &output)
{
  const auto list = some_of({"vtu", "geotiff", "ugrid", "report", "none"});
  return {"Formats", "vtu, geotiff, report", list.name,
          "What is written besides the summary, the gauges and the balance.",
          [&output, list](Value &value)
          {
            const std::string chosen = join(list.read(value), " ");
            if (chosen != "none" && is_one_of("none", chosen))
              value.refuse("which has 'none' beside a format", "Give formats, or 'none' alone.");
            output.vtu = is_one_of("vtu", chosen);
            output.geotiff = is_one_of("geotiff", chosen);
            output.ugrid = is_one_of("ugrid", chosen);
            output.report = is_one_of("report", chosen);
          }};
}

Subsection output_keys(Settings::Output &output, const std::filesystem::path &case_file)
{
  Subsection s{"Output", "", "The results.", {}};
  s.keys.push_back({"Directory", "", folder().name,
                    "Where results go. Without it, output/CASE in the working folder.",
                    [&output, case_file](Value &value)
                    {
                      if (value.text.empty())
                        value.text = std::filesystem::current_path() / "output" / case_file.stem();
                      output.directory = folder().read(value);
                    },
                    true});
  s.keys.push_back(formats_key(output));
  s.add("Interval", output.interval, duration(), "auto",
        "The time between snapshots of the flood.");
  s.add("Gauges", output.gauges, geometry(Shape::points), "",
        "Where depth, level and speed are recorded. Ids come from an id or name column, or else "
        "count from 1.");
  s.add("Gauge interval", output.gauge_interval, duration(), "auto",
        "The time between the gauges' records.");
  s.add("Raster size", output.raster_size, length(), "auto", "The side of the maps' pixels.");
  s.add("Wet depth", output.wet_depth, length(), "0.05",
        "The depth from which a place counts as flooded, for arrival and duration.");
  s.add("Checkpoint interval", output.checkpoint_interval, duration(), "auto",
        "The simulated time between the states from which --resume can go on.");
  return s;
}

Subsection section_keys(Settings::Section &section)
{
  Subsection s{"Section",
               section.name,
               "A line for which the discharge across it and the profile along it are written.",
               {}};
  const Form<Line> line = single_line();
  const auto read = [&section, line](Value &value)
  {
    section.origin = value.origin;
    return line.read(value);
  };
  s.add("Location", section.line, Form<Line>{line.name, read}, "", "The line. Required.");
  return s;
}

Subsection verification_keys(Settings::Verification &verification)
{
  Subsection s{"Verification", "", "Comparison with an exact solution.", {}};
  s.add("Exact depth", verification.exact_depth, formula(), "",
        "The depth, in m, against which the L2 error at the end is taken.");
  s.add("Levels", verification.levels, count(1, 12), "1",
        "The number of meshes in a convergence study. Each halves the size and a fixed Step.");
  return s;
}

template <typename Item>
void add_if_new(const std::string &title, const std::string &kind, std::vector<Item> &items)
{
  const std::size_t gap = title.find_first_of(" \t");
  if (gap == std::string::npos || lower(title.substr(0, gap)) != kind)
    return;
  const std::string name = unquote(trim(title.substr(gap)));
  if (!name.empty() &&
      std::none_of(items.begin(), items.end(),
                   [&](const Item &item) { return lower(item.name) == lower(name); }))
    items.emplace_back().name = name;
}
} // namespace

void add_named_subsection(const std::string &title, Settings &settings)
{
  add_if_new(title, "zone", settings.zones);
  add_if_new(title, "boundary", settings.boundaries);
  add_if_new(title, "source", settings.sources);
  add_if_new(title, "section", settings.sections);
}

std::vector<Subsection> declare(Settings &settings, Context &context, const Catalogue &catalogue)
{
  std::vector<Subsection> all{input_keys(context), time_keys(settings.time, context),
                              terrain_keys(settings.terrain), mesh_keys(settings.mesh),
                              friction_keys(settings.friction, catalogue.friction_laws)};
  for (Settings::Zone &zone : settings.zones)
    all.push_back(zone_keys(zone));
  all.push_back(initial_keys(settings.initial));
  for (Settings::Boundary &boundary : settings.boundaries)
    all.push_back(boundary_keys(boundary, catalogue.boundary_types));
  for (Settings::Source &source : settings.sources)
    all.push_back(source_keys(source));
  all.push_back(rain_keys(settings.rain, context));
  all.push_back(infiltration_keys(settings.infiltration));
  all.push_back(discretization_keys(settings.discretization));
  all.push_back(regularization_keys(settings.regularization));
  all.push_back(solver_keys(settings.solver));
  all.push_back(adaptivity_keys(settings.adaptivity, catalogue.indicators));
  all.push_back(output_keys(settings.output, settings.case_file));
  for (Settings::Section &section : settings.sections)
    all.push_back(section_keys(section));
  all.push_back(verification_keys(settings.verification));
  return all;
}
} // namespace dwe::input

std::string dwe::name(Settings::Discretization::Scheme scheme)
{
  const auto &names = input::schemes();
  return std::find_if(names.begin(), names.end(),
                      [&](const auto &named) { return named.second == scheme; })
      ->first;
}
