// The results as lines of text: rows of a table, JSON objects, and MOTChallenge's CSV.
#pragma once

#include <string>

#include "tools/jobs/inspect.h"
#include "tools/jobs/scan.h"
#include "tools/jobs/track.h"

namespace dct3d::tools {

// Rows are printed as they come, so columns have fixed widths, and names go last.
std::string facts_heading();
std::string to_row(const Facts& facts);
std::string to_json(const Facts& facts);
std::string to_words(const Damage& damage);

std::string events_heading();
std::string to_row(const std::string& file, const MotionEvent& event);
std::string to_json(const std::string& file, const MotionEvent& event);

std::string to_csv(const Sighting& sighting);
std::string to_json(const Sighting& sighting);

std::string to_json(const std::string& file, const Written& written);

}  // namespace dct3d::tools
