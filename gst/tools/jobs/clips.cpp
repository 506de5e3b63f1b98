// Names and writes the clips.
#include "tools/jobs/clips.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "tools/media/writer.h"

namespace dct3d::tools {

ClipSaver::ClipSaver(Clipping clipping, Replacing replacing)
    : clipping_(std::move(clipping)), replacing_(std::move(replacing)) {
  std::error_code error;
  std::filesystem::create_directories(clipping_.folder, error);
  if (error) {
    throw Failure(clipping_.folder, error.message());
  }
}

/// Files in two folders may have one name, and events in two zones one start.
std::string ClipSaver::new_name(const std::string& file, Time start) {
  constexpr size_t kLongestStem = 200;
  std::string clock = to_clock(start);
  std::ranges::replace(clock, ':', '-');  // Other systems refuse a colon.
  const std::string stem =
      std::filesystem::path(file).stem().string().substr(0, kLongestStem) + "_" + clock;
  std::string name = stem;
  for (int copy = 2; !names_.insert(name).second; copy++) {
    name = stem + "_" + std::to_string(copy);
  }
  return std::filesystem::path(clipping_.folder) / (name + clipping_.extension);
}

void ClipSaver::save(Input& input, MotionEvent& event) {
  const std::string name = new_name(input.name(), event.range.from);
  const Range range = {std::max<Time>(event.range.from - clipping_.before, 0),
                       event.range.to + clipping_.after};
  Writer writer(name, playable_format(name), replacing_);
  Chain chain;
  writer.write(input, chain, {range, "saving a clip"});
  event.clip = name;
}

}  // namespace dct3d::tools
