// Plays an input into a writer.
#include "tools/jobs/transcode.h"

#include "tools/media/writer.h"

namespace dct3d::tools {
namespace {

Written transcode(Input& input, Writer& writer, const Input::Run& run) {
  Chain chain;
  const size_t frames = writer.write(input, chain, run);
  input.report_flaws();
  return {frames, input.position() - run.range.from};
}

}  // namespace

Written encode(const Encoding& job) {
  const FileFormat& format = recording_format(job.output + job.extension);
  Writer writer(job.output, format, {job.force, {job.input, job.dub}}, job.encoder);
  const bool sound = format.sound && !job.mute;
  Input input(job.input,
              {job.copy ? Reading::Video::kCodedIfDct3d : Reading::Video::kDecoded, sound},
              sound ? job.dub : "");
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
