#pragma once

#include <optional>
#include <string>
#include <vector>

namespace dwe::input
{
/// Returns the seconds ahead of UTC, from "Z", "UTC+1", "+01:00", "-0500" or an abbreviation such
/// as "CEST".
std::optional<double> to_utc_offset(const std::string &text);

/// Returns whether the system's table of time zones has this name, such as "Europe/Berlin".
bool is_place_zone(const std::string &name);

/// Turns the ascending readings of a clock in that zone into UTC. Of an hour that the clock repeats
/// in autumn, the rows' order tells which is meant.
void place_to_utc(const std::string &name, std::vector<double> &times);
} // namespace dwe::input
