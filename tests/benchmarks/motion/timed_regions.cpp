// Times elements on buffers that wait in memory, and prints the regions that they attach.
#include <gst/video/video.h>

#include <cstdio>
#include <ctime>
#include <vector>

#include "tests/benchmarks/pipeline.h"
#include "tests/benchmarks/program.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

struct Listing {
  int frame = 0;
  std::vector<std::array<guint, 5>> rows;
};

GstPadProbeReturn list_regions(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
  Listing& listing = *static_cast<Listing*>(data);
  listing.frame++;
  gpointer position = nullptr;
  while (const GstMeta* meta =
             gst_buffer_iterate_meta_filtered(GST_PAD_PROBE_INFO_BUFFER(info), &position,
                                              GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    const auto& region = *reinterpret_cast<const GstVideoRegionOfInterestMeta*>(meta);
    listing.rows.push_back(
        {static_cast<guint>(listing.frame), region.x, region.y, region.w, region.h});
  }
  return GST_PAD_PROBE_OK;
}

int run(const Arguments& arguments) {
  if (arguments.size() != 2) {
    throw std::runtime_error("give two descriptions: the source, and the elements to time");
  }
  Listing listing;
  Pipeline source(arguments[0] + " ! appsink name=out sync=false");
  Pipeline timed("appsrc name=in ! " + arguments[1] + " ! fakesink name=end");
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(timed.element("end"), "sink"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, list_regions, &listing, nullptr);

  std::vector<SamplePtr> samples;
  source.set_state(GST_STATE_PLAYING);
  while (SamplePtr sample = source.pull()) {
    samples.push_back(std::move(sample));
  }
  if (samples.empty()) {
    throw std::runtime_error("the source gives no frame");
  }
  timed.set_input_caps(gst_sample_get_caps(samples[0].get()));
  for (const SamplePtr& sample : samples) {
    timed.push(gst_sample_get_buffer(sample.get()));
  }
  timed.end_input();

  const std::clock_t start = std::clock();
  timed.set_state(GST_STATE_PLAYING);
  timed.wait_for_end();
  std::printf("%d,%ld\n", listing.frame, (std::clock() - start) * (1'000'000 / CLOCKS_PER_SEC));
  for (const auto& [frame, x, y, width, height] : listing.rows) {
    std::printf("%u,%u,%u,%u,%u\n", frame, x, y, width, height);
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv,
                     {"SOURCE ELEMENTS", "Times ELEMENTS on all that SOURCE gives.",
                      "Prints frames,microseconds of CPU time, and then frame,x,y,width,height for "
                      "each region."},
                     run);
}
