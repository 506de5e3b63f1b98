// The codecs under comparison, and runs of their elements on video held in memory.
#include "tests/benchmarks/codecs.h"

#include <malloc.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "tests/benchmarks/program.h"

namespace dct3d::measuring {
namespace {

std::vector<Codec> known_codecs() {
  const auto x264 = [](const char* name, const std::string& preset) {
    // x264enc stops at 50, and 0 would select its lossless mode.
    return Codec{name,
                 "x264enc speed-preset=" + preset + " threads=1 pass=quant qp-min=0 key-int-max=64",
                 "avdec_h264 max-threads=1",
                 "quantizer",
                 50,
                 1};
  };
  return {
      {"dct3d", "dct3denc threads=1 key-int-max=64", "dct3ddec threads=1", "quantizer", 51, 0},
      {"other", "otherenc threads=1 key-int-max=64", "otherdec threads=1", "quantizer", 51, 0},
      x264("x264-ultrafast", "ultrafast"),
      x264("x264-zerolatency", "ultrafast tune=zerolatency"),
      x264("x264-veryfast", "veryfast"),
      {"jpeg", "jpegenc", "jpegdec", "quality", 1, 100},
  };
}

/// A pipeline with all of its input queued, that has yet to start.
class LoadedPipeline : public Pipeline {
 public:
  LoadedPipeline(const Stream& input, const std::string& element, const std::string& sink)
      : Pipeline("appsrc name=in ! " + element + " ! " + sink +
                 " name=out sync=false enable-last-sample=false") {
    set_input_caps(input.caps.get());
    set_state(GST_STATE_READY);
    for (const BufferPtr& buffer : input.buffers) {
      push(buffer.get());
    }
    end_input();
  }
};

/// Reads from eight places at once, as one stream of addresses cannot keep the memory busy.
uint64_t read_all(std::span<const uint8_t> bytes) {
  constexpr size_t kStreams = 8;
  const size_t part = bytes.size() / kStreams;
  uint64_t sum = 0;
  for (size_t at = 0; at + sizeof sum <= part; at += sizeof sum) {
    for (size_t stream = 0; stream < kStreams; stream++) {
      uint64_t word;
      std::memcpy(&word, bytes.data() + stream * part + at, sizeof word);
      sum += word;
    }
  }
  return sum;
}

double status_bytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) {
      return 1024 * std::stod(line.substr(field.size()));
    }
  }
  throw std::runtime_error("this system does not report " + field + " in /proc/self/status");
}

}  // namespace

std::string Codec::encoder_at(int setting) const {
  return printed("%s %s=%d", encoder.c_str(), knob.c_str(), setting);
}

Codec Codec::variant(const std::string& variant_name, const std::string& properties) const {
  return {variant_name, encoder + " " + properties, decoder + " " + properties, knob, coarsest,
          finest};
}

Codec find_codec(const std::string& specification) {
  const std::vector<std::string> parts = split(specification, ':');
  for (Codec& codec : known_codecs()) {
    if (!parts.empty() && codec.name == parts[0]) {
      codec.name = specification;
      for (size_t i = 1; i < parts.size(); i++) {
        codec.encoder += " " + parts[i];
      }
      return codec;
    }
  }
  throw std::runtime_error("there is no codec \"" + specification + "\"; see --help");
}

size_t Stream::bytes() const {
  size_t total = 0;
  for (const BufferPtr& buffer : buffers) {
    total += gst_buffer_get_size(buffer.get());
  }
  return total;
}

Stream raw_stream(const Clip& clip) {
  Stream stream{CapsPtr(gst_video_info_to_caps(&clip.info))};
  for (const BufferPtr& frame : clip.frames) {
    stream.buffers.emplace_back(gst_buffer_ref(frame.get()));
  }
  return stream;
}

Stream encode(const Stream& raw, const std::string& encoder) {
  LoadedPipeline pipeline(raw, encoder, "appsink");
  pipeline.set_state(GST_STATE_PLAYING);
  Stream stream;
  while (const SamplePtr sample = pipeline.pull()) {
    stream.caps.reset(gst_caps_ref(gst_sample_get_caps(sample.get())));
    stream.buffers.emplace_back(gst_buffer_copy_deep(gst_sample_get_buffer(sample.get())));
  }
  return stream;
}

void compare_decoded(const Clip& clip, const Stream& stream, const std::string& decoder,
                     const FramePair& compare) {
  LoadedPipeline pipeline(stream, decoder, "appsink max-buffers=2 caps=video/x-raw,format=I420");
  pipeline.set_state(GST_STATE_PLAYING);
  size_t count = 0;
  for (; const SamplePtr sample = pipeline.pull(); count++) {
    if (count < clip.frames.size()) {
      compare(picture_of(MappedFrame(clip.info, clip.frames[count].get(), GST_MAP_READ)),
              picture_of(map_sample(sample.get())));
    }
  }
  if (count != clip.frames.size()) {
    throw std::runtime_error(
        printed("%s gave %zu frames of %zu", decoder.c_str(), count, clip.frames.size()));
  }
}

Seconds time_element(const Stream& input, const std::string& element, const std::string& sink) {
  LoadedPipeline pipeline(input, element, sink);
  return timed([&] {
    pipeline.set_state(GST_STATE_PLAYING);
    pipeline.wait_for_end();
  });
}

Seconds time_reading(const Stream& input) {
  return timed([&] {
    for (const BufferPtr& buffer : input.buffers) {
      [[maybe_unused]] const volatile uint64_t sum = read_all(MappedBuffer(buffer.get()).bytes());
    }
  });
}

// malloc_trim cannot empty the arenas that other threads would get.
void prepare_for_peak_memory() { mallopt(M_ARENA_MAX, 1); }

double peak_memory(const Stream& input, const std::string& element, const std::string& sink) {
  // Otherwise the element would reuse, unseen, the pages that earlier runs have freed.
  malloc_trim(0);
  if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) {
    throw std::runtime_error("this system cannot reset the peak of resident memory");
  }
  const double before = status_bytes("VmRSS:");
  time_element(input, element, sink);
  return status_bytes("VmHWM:") - before;
}

}  // namespace dct3d::measuring
