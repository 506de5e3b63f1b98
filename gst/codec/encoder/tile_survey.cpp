// Compares each row of cubes with its snapshot.
#include "codec/encoder/tile_survey.h"

namespace dct3d {
namespace {

/// Stands in for snapshots that do not matter, and may not have been taken.
alignas(64) constexpr std::array<uint8_t, 64 * kMaxRowCubes> kBlank{};

/// How much finer the step must be to improve on what stands still. Tiles differ, from three to six
/// quantizers, so that a falling step costs a little in each group.
int patience(const Tile& tile) {
  const CubeRow& row = tile.storage[0];
  return 3 * kQuarters + (5 * (row.x / kTileWidth) + 7 * (row.y / kTileHeight)) % (3 * kQuarters);
}

/// Asks for the snapshots of the same row a few tiles on. They may lie past the last.
void fetch_ahead(const uint8_t* snapshot, size_t count) {
  for (size_t line = 0; line < count; line++) {
    fetch_line(snapshot, 64 * (48 + line));
  }
}

}  // namespace

Survey survey_tile(const SurveySettings& settings, const TileWindows& windows,
                   const TileMemory& memory, TileMeans& room) {
  const Tile& tile = memory.tile;
  TileNotes& notes = memory.notes;
  const bool all = settings.fresh || (settings.step_index < notes.step_index &&
                                      settings.step_index + patience(tile) <= notes.step_index);
  const CubeSet due = all ? ~CubeSet{0} : notes.unsettled;
  uint8_t* snapshot = memory.snapshots;
  uint8_t* means = all ? snapshot : room.data();
  Survey survey = {.means = means};
  for (size_t r = 0; r < tile.row_count; r++) {
    const CubeRow& row = tile.storage[r];
    const size_t count = row.even_count();
    fetch_ahead(snapshot, count);
    const Unrest unrest = settings.kernels.survey(
        windows[r], settings.frames, count, all ? kBlank.data() : snapshot, settings.calm, means);
    const CubeSet moving = low_bits(unrest.spread | unrest.range, row.count);
    const CubeSet still = low_bits(unrest.drift | row.among(due), row.count) & ~moving;
    for_each_bit(all ? 0 : still, [&](size_t i) {
      for (size_t at = 8 * i, line = 0; line < 8; line++, at += 8 * count) {
        std::memcpy(snapshot + at, means + at, 8);
      }
    });
    survey.still |= still << row.first;
    survey.moving |= moving << row.first;
    survey.flashing |= low_bits(unrest.range, row.count) << row.first;
    snapshot += 64 * count;
    means += 64 * count;
  }
  notes.unsettled = survey.moving;
  if (all || (survey.still != 0 && settings.step_index > notes.step_index)) {
    notes.step_index = settings.step_index;
  }
  return survey;
}

}  // namespace dct3d
