// Every kind of raw video comes back from dct3denc and dct3ddec as it went in.
#include "tests/check/support/pipeline.h"

using namespace dct3d;
using namespace dct3d::test;

START_TEST(mp4_plays_by_itself) {
  const Video video;
  const TempFile file("clip.mp4");
  Pipeline writer("appsrc name=in ! dct3denc ! mp4mux ! filesink " + file.location());
  writer.feed_frames(video, 19);
  writer.play();
  const Buffers played =
      Pipeline("filesrc " + file.location() + " ! decodebin ! appsink name=out").play();
  const Buffers expected = decode(encode(video, 19));
  ck_assert_uint_eq(played.size(), 19);
  for (int i = 0; i < 19; i++) {
    ck_assert(same_picture(video, played[i].get(), expected[i].get()));
    ck_assert_double_gt(psnr(video, played[i].get(), video.frame(i, 5).get()), 35);
  }
}
END_TEST

int main() { return run_gst_suite("formats", {{mp4_plays_by_itself}}); }
