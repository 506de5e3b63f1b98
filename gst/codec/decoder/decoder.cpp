// Renders the tiles in which the pictures differ from what they should show.
#include "codec/decoder/decoder.h"

#include <stdexcept>

#include "codec/decoder/tile_renderer.h"

namespace dct3d {

Decoder::Decoder(Backend backend, unsigned threads)
    : reader_(backend, threads), renderers_(reader_.threads()) {}

Decoder::~Decoder() = default;

DecodeReport Decoder::decode(const GroupHeader& header, Bytes payload,
                             std::span<const Picture<uint8_t>> pictures) {
  if (!can_decode(header) || pictures.size() != header.frame_count) {
    throw std::invalid_argument("a group needs its key group, and one picture for each frame");
  }
  const Tiling tiling(header.format);
  const OutputCanvas canvas(header, pictures, reader_.backend());
  const TileRenderer::Target target = {kernels(header.transform, reader_.backend()), canvas,
                                       header.frame_count};
  changes_.begin_group(header, reader_.continues(header), pictures);
  const DecodeReport report = reader_.read(header, payload, [&](const auto& visit) {
    if (!visit.parsed.renewed && visit.parsed.coded == 0 && !changes_.is_stale(visit.tile)) {
      return;
    }
    std::unique_ptr<TileRenderer>& renderer = renderers_[visit.worker];
    if (!renderer) {
      renderer = std::make_unique_for_overwrite<TileRenderer>();
    }
    const Tile tile = tiling.tile(visit.tile);
    renderer->render(target, tile, changes_.rows_to_write(visit.tile, tile, visit.parsed),
                     visit.references, visit.parsed);
  });
  changes_.end_group(pictures);
  return report;
}

}  // namespace dct3d
