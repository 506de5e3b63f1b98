// Makes, damages and compares bare streams.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "codec/format/header.h"
#include "tests/check/support/pipeline.h"

namespace dct3d::test {

using Data = std::vector<uint8_t>;

/// Of Video's default rate.
inline constexpr GstClockTime kFrame = GST_SECOND / 25;

/// What filesink would write.
Data bare(const Buffers& stream);
/// Where that puts a frame's buffer.
size_t offset_of(const Buffers& stream, size_t frame);
Data operator+(Data first, const Data& second);
Data part(const Data& data, size_t from, size_t to = SIZE_MAX);
/// The same bytes on every run.
Data noise(size_t size);

/// Changes the header in a group's buffer, and gives it a good checksum again.
void edit_header(BufferPtr& group, const std::function<void(GroupHeader&)>& edit);
void edit_headers(Buffers& stream, const std::function<void(GroupHeader&)>& edit);
void set_header_byte(BufferPtr& group, size_t index, uint8_t value);

/// References to some of the buffers.
Buffers slice(const Buffers& buffers, size_t from, size_t to = SIZE_MAX);
Buffers operator+(Buffers first, Buffers second);

void assert_same_bytes(const Buffers& actual, const Buffers& expected);
/// Each buffer lasts `step`, and they follow each other from `start`.
void assert_steady(const Buffers& buffers, GstClockTime start = 0, GstClockTime step = kFrame);
GstClockTime duration_of(const Pipeline& pipeline);
/// The last that reached "out".
GstSegment segment_of(const Pipeline& pipeline);

/// A pipeline's description, which ends in "out".
std::string playback_of(const TempFile& file);
/// Writes the stream through the elements that `muxer` describes.
void mux(const Buffers& stream, const std::string& muxer, const TempFile& file);

inline constexpr const char* kMatroskaRecipe =
    "capssetter join=false caps=\"video/x-wmv,wmvversion=3,format=dct3\" ! matroskamux";

}  // namespace dct3d::test
