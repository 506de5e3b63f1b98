// Whatever GStreamer can read, with a tap on its video and one on its sound.
#pragma once

#include <list>
#include <mutex>
#include <string>

#include "tools/media/pipeline.h"
#include "tools/media/tap.h"

namespace dct3d::tools {

struct Reading {
  enum class Video { kDecoded, kCodedIfDct3d, kCoded };

  Video video = Video::kDecoded;
  bool sound = false;
  bool as_bare = false;  ///< Looks for dct3d in the bytes, whatever container they seem to be.
};

class Source {
 public:
  /// What has come to light so far.
  struct Contents {
    Tap* video = nullptr;
    Tap* sound = nullptr;
    bool complete = false;      ///< No further track will come.
    std::string container;      ///< The name of its caps, or empty.
    std::string codec;          ///< In words. Empty for raw video.
    std::string unknown_video;  ///< The decoder that is missing, in words.
    std::string unknown_sound;
  };

  Source(Pipeline& pipeline, const std::string& name, Reading reading);
  ~Source();
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  Contents contents() const;
  bool holds(GstObject* element) const {
    return gst_object_has_as_ancestor(element, GST_OBJECT(decoder_.get()));
  }
  /// Where the longest track has ended, once all have.
  std::optional<Time> end() const;

 private:
  void on_pad(GstPad* pad);
  /// Returns whether to leave the track as it is.
  bool on_candidate(GstCaps* caps, GstElementFactory* factory);
  void on_unknown(GstCaps* caps);

  Pipeline& pipeline_;
  const Reading reading_;
  const ElementPtr decoder_;

  mutable std::mutex mutex_;
  Contents contents_;
  std::list<Tap> taps_;
  bool closed_ = false;
};

/// Such as "video/x-raw".
std::string name_of(const GstCaps* caps);

}  // namespace dct3d::tools
