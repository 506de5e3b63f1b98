// Plays an input into a writer.
#include "tools/jobs/transcode.h"

#include <memory>

#include "tools/media/writer.h"

namespace dct3d::tools {
namespace {

Written transcode(Input& input, Writer& writer, const Input::Run& run) {
  Chain chain;
  const size_t frames = writer.write(input, chain, run);
  input.report_flaws();
  return {frames, input.position() - run.range.from};
}

std::unique_ptr<Input> open_for(const Encoding& job, bool sound) {
  const auto video = job.copy ? Reading::Video::kCodedIfDct3d : Reading::Video::kDecoded;
  const std::string dub = sound ? job.dub : "";
  try {
    return std::make_unique<Input>(job.input, Reading{video, sound}, dub);
  } catch (const ElementFailure&) {
    if (!job.copy) {
      throw;
    }
    // An MP4 that was never finished has no index, but dct3d's own headers can stand in for one.
    return std::make_unique<Input>(job.input, Reading{video, sound, true}, dub);
  }
}

}  // namespace

Written encode(const Encoding& job) {
  const std::string name = job.output + job.extension;
  const FileFormat& format = recording_format(name);
  Writer writer(job.output, format, {job.force, {job.input, job.dub}}, job.encoder);
  const std::unique_ptr<Input> opened = open_for(job, format.sound && !job.mute);
  Input& input = *opened;
  if (job.copy && !input.is_coded()) {
    throw Failure(job.input, "it is not dct3d, so it cannot be copied");
  }
  return transcode(input, writer, {job.range, "encoding", {}, true});
}

Written export_video(const Transcoding& job) {
  Writer writer(job.output, playable_format(job.output), {job.force, {job.input}});
  Input input(job.input, {.sound = !job.mute});
  return transcode(input, writer, {job.range, "exporting"});
}

}  // namespace dct3d::tools
