// Takes the video through the encoder and back, and compares.
#include "tools/demo/measure.h"

#include <cmath>
#include <ctime>
#include <deque>
#include <mutex>

#include "tools/media/input.h"

namespace dct3d::tools {
namespace {

double seconds_on(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

/// Holds copies of the frames that are on their way through the codec.
class Comparison {
 public:
  Comparison(int width, int height) {
    gst_video_info_set_format(&info_, GST_VIDEO_FORMAT_I420, width, height);
  }

  void add_original(GstBuffer* frame) {
    const std::lock_guard lock(mutex_);
    originals_.emplace_back(gst_buffer_copy_deep(frame));
  }

  void add_decoded(GstBuffer* frame) {
    const BufferPtr kept = take_original();
    const MappedFrame original(info_, kept.get(), GST_MAP_READ),
        decoded(info_, frame, GST_MAP_READ);
    for (int c = 0; c < 3; c++) {
      const int width = GST_VIDEO_INFO_COMP_WIDTH(&info_, c);
      for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&info_, c); y++) {
        const uint8_t *a = row(original, c, y), *b = row(decoded, c, y);
        uint32_t sum = 0;
        for (int x = 0; x < width; x++) {
          sum += (a[x] - b[x]) * (a[x] - b[x]);
        }
        squared_error_ += sum;
        samples_ += width;
      }
    }
  }

  double psnr() const { return 10 * std::log10(255.0 * 255 * samples_ / squared_error_); }

 private:
  static const uint8_t* row(const MappedFrame& frame, int component, int y) {
    return GST_VIDEO_FRAME_COMP_DATA(frame.get(), component) +
           y * GST_VIDEO_FRAME_COMP_STRIDE(frame.get(), component);
  }

  BufferPtr take_original() {
    const std::lock_guard lock(mutex_);
    if (originals_.empty()) {
      throw std::runtime_error("more frames came back than went in");
    }
    BufferPtr oldest = std::move(originals_.front());
    originals_.pop_front();
    return oldest;
  }

  GstVideoInfo info_{};
  std::mutex mutex_;
  std::deque<BufferPtr> originals_;
  uint64_t squared_error_ = 0;
  uint64_t samples_ = 0;
};

void measure_encoder(const std::string& original, const Settings& settings, Measures& measures) {
  Input input(original, {});
  Comparison comparison(input.width(), input.height());
  const Settings i420 = {"capsfilter",
                         {{"caps", printed("video/x-raw,format=I420,width=%d,height=%d",
                                           input.width(), input.height())}}};
  Chain chain;
  chain.append({"videoconvertscale"});
  chain.append(i420);
  chain.watch([&](GstBuffer* frame) { comparison.add_original(frame); });

  // Between the queues, the encoder has a thread to itself.
  size_t frames = 0;
  double start = 0, end = 0;
  chain.append({"queue"});
  chain.watch(
      [&](GstBuffer*) { start = frames++ == 0 ? seconds_on(CLOCK_THREAD_CPUTIME_ID) : start; });
  GstElement* encoder = chain.append(settings);
  size_t packets = 0;
  chain.watch([&](GstBuffer*) {
    end = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    if (packets++ == 0) {
      GstStructure* stats = nullptr;
      g_object_get(encoder, "stats", &stats, nullptr);
      measures.backend = gst_structure_get_string(StructurePtr(stats).get(), "backend");
    }
  });
  chain.append({"queue", {{"max-size-buffers", "8"}}});
  chain.append({"dct3ddec"});
  chain.append(i420);
  chain.watch([&](GstBuffer* frame) { comparison.add_decoded(frame); });
  chain.discard();
  input.play(chain, {{}, "comparing"});
  measures.psnr = comparison.psnr();
  measures.encoder_speed = frames / (end - start);
}

double decoder_speed(const std::string& recording) {
  Input input(recording, {Reading::Video::kCodedIfDct3d});
  Chain chain;
  chain.append({"dct3ddec", {{"threads", "1"}}});
  chain.discard();
  const double start = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
  const size_t frames = input.play(chain, {{}, "decoding"});
  return frames / (seconds_on(CLOCK_PROCESS_CPUTIME_ID) - start);
}

}  // namespace

Measures measure(const std::string& original, const std::string& recording, Settings encoder) {
  Measures measures{};
  encoder.values.emplace("threads", "1");
  measure_encoder(original, encoder, measures);
  measures.decoder_speed = decoder_speed(recording);
  return measures;
}

}  // namespace dct3d::tools
