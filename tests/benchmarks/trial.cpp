// One codec on one clip: its sizes and qualities, measured on demand or taken from a cache.
#include "tests/benchmarks/trial.h"

#include <cerrno>
#include <fstream>

#include "tests/benchmarks/program.h"
#include "tests/benchmarks/quality.h"

namespace dct3d::measuring {
namespace {

std::string digest(std::string_view bytes) {
  return printed("%016zx", std::hash<std::string_view>{}(bytes));
}

}  // namespace

std::string cache_prefix(const std::string& directory, const Clip& clip) {
  if (g_mkdir_with_parents(directory.c_str(), 0777) != 0) {
    throw std::runtime_error("cannot make " + directory + ": " + g_strerror(errno));
  }
  std::string identity = StringPtr(gst_version_string()).get();
  identity += StringPtr(gst_caps_to_string(raw_stream(clip).caps.get())).get();
  for (const BufferPtr& frame : clip.frames) {
    const MappedBuffer map(frame.get());
    identity += digest({reinterpret_cast<const char*>(map.bytes().data()), map.bytes().size()});
  }
  return directory + "/" + digest(identity);
}

Trial::Trial(const Clip& clip, Codec codec, std::string cache_prefix, std::optional<int> setting)
    : clip_(clip),
      codec_(std::move(codec)),
      cache_prefix_(std::move(cache_prefix)),
      curve_(codec_.coarsest, codec_.finest, [this](int at) { return measure(at); }) {
  if (setting) {
    chosen_ = measure(*setting);
  }
}

RatePoint Trial::working_point() { return chosen_ ? *chosen_ : curve_.working_point(); }

RatePoint Trial::measure(int setting) const {
  const std::vector<double> values = cached("psnr", setting, 2, [&] {
    const Stream stream = encode(raw_stream(clip_), codec_.encoder_at(setting));
    Psnr psnr;
    compare_decoded(
        clip_, stream, codec_.decoder,
        [&](const Picture& original, const Picture& decoded) { psnr.add(original, decoded); });
    return std::vector{static_cast<double>(stream.bytes()), psnr.decibels()};
  });
  return {setting, values[0], values[1]};
}

double Trial::mssim(int setting) {
  return cached("mssim", setting, 1, [&] {
    Mssim mssim;
    compare_decoded(clip_, encode(raw_stream(clip_), codec_.encoder_at(setting)), codec_.decoder,
                    [&](const Picture& original, const Picture& decoded) {
                      mssim.add(original[0], decoded[0]);
                    });
    return std::vector{mssim.mean()};
  })[0];
}

std::vector<double> Trial::cached(const char* kind, int setting, size_t count,
                                  const std::function<std::vector<double>()>& compute) const {
  if (cache_prefix_.empty()) {
    return compute();
  }
  const std::string path =
      cache_prefix_ + "-" + digest(codec_.encoder_at(setting) + codec_.decoder) + "." + kind;
  std::vector<double> values;
  std::ifstream file(path);
  for (double value; file >> value;) {
    values.push_back(value);
  }
  if (values.size() != count) {
    values = compute();
    std::string text;
    for (const double value : values) {
      text += printed("%.17g\n", value);
    }
    // Written atomically, so that runs side by side can share the directory.
    if (!g_file_set_contents(path.c_str(), text.c_str(), -1, nullptr)) {
      throw std::runtime_error("cannot write " + path);
    }
  }
  return values;
}

}  // namespace dct3d::measuring
