// Draws the street with Cairo.
#include "tools/demo/scene.h"

#include <cairo.h>

#include <array>
#include <cmath>
#include <numbers>

#include "tools/media/chain.h"
#include "tools/media/pipeline.h"

namespace dct3d::tools {
namespace {

constexpr int kWidth = 1280;
constexpr int kHeight = 720;
constexpr int kFrameRate = 25;
constexpr int kSeconds = 22;

using SurfacePtr = Handle<cairo_surface_t, cairo_surface_destroy>;

struct Traveller {
  enum class Kind { kCar, kWalker };

  Kind kind;
  uint32_t colour;
  double x, y;    ///< In pixels, at `start`.
  double dx, dy;  ///< In pixels a second.
  double start;   ///< In seconds.
};

constexpr std::array<Traveller, 6> kTravellers = {{
    {Traveller::Kind::kCar, 0xc92a2a, -80, 420, 480, 0, 2},
    {Traveller::Kind::kWalker, 0xf08c00, 640, -30, 0, 175, 8},
    {Traveller::Kind::kCar, 0x1971c2, 1360, 300, -330, 0, 16},
    {Traveller::Kind::kCar, 0xf1f3f5, -80, 420, 360, 0, 16.3},
    {Traveller::Kind::kCar, 0xfab005, -80, 420, 360, 0, 17.4},
    {Traveller::Kind::kCar, 0x9c36b5, 1360, 300, -330, 0, 17.2},
}};

class Brush {
 public:
  explicit Brush(cairo_surface_t* surface) : cairo_(cairo_create(surface)) {}

  cairo_t* cairo() { return cairo_.get(); }

  void box(uint32_t colour, double x, double y, double width, double height, double radius = 0) {
    const std::array<std::array<double, 2>, 4> corners = {
        {{x + width - radius, y + height - radius},
         {x + radius, y + height - radius},
         {x + radius, y + radius},
         {x + width - radius, y + radius}}};
    for (size_t i = 0; i < corners.size(); i++) {
      const double angle = i * std::numbers::pi / 2;
      cairo_arc(cairo(), corners[i][0], corners[i][1], radius, angle, angle + std::numbers::pi / 2);
    }
    cairo_set_source_rgb(cairo(), (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
    cairo_fill(cairo());
  }

  void disc(uint32_t colour, double x, double y, double radius) {
    box(colour, x - radius, y - radius, 2 * radius, 2 * radius, radius);
  }

 private:
  Handle<cairo_t, cairo_destroy> cairo_;
};

SurfacePtr draw_street() {
  SurfacePtr street(cairo_image_surface_create(CAIRO_FORMAT_RGB24, kWidth, kHeight));
  Brush brush(street.get());
  const Handle<GRand, g_rand_free> chance(g_rand_new_with_seed(1));
  const auto up_to = [&](int limit) { return g_rand_int_range(chance.get(), 0, limit); };
  brush.box(0x6b9058, 0, 0, kWidth, kHeight);
  for (int i = 0; i < 700; i++) {
    const int x = up_to(kWidth), y = up_to(kHeight), radius = 6 + up_to(22);
    brush.disc(0x5c8149 + 0x010101 * up_to(20), x, y, radius);
  }
  brush.box(0xb5b0a3, 590, 0, 100, kHeight);
  brush.box(0xb5b0a3, 0, 190, kWidth, 340);
  brush.box(0x4a4c52, 0, 240, kWidth, 240);
  for (int x = 10; x < kWidth; x += 100) {
    if (x < 500 || x > 700) {
      brush.box(0xd8d8d0, x, 357, 56, 6);
    }
  }
  for (int y = 252; y < 470; y += 32) {
    brush.box(0xd8d8d0, 590, y, 100, 18);
  }
  for (const int x : {60, 320, 790, 1040}) {
    for (const int y : {20, 580}) {
      const uint32_t tiles = 0x8c4a38 + 0x020202 * up_to(16);
      brush.box(tiles, x, y, 180, 120, 3);
      brush.box(tiles + 0x1c1410, x, y, 180, 60, 3);
      brush.box(0x55504c, x + 125, y + 20, 20, 20);
    }
  }
  return street;
}

/// Both are drawn about the origin, heading right.
void draw_car(Brush& brush, uint32_t paint) {
  brush.box(0x19191e, -68, -32, 136, 64, 19);
  brush.box(paint, -66, -30, 132, 60, 17);
  brush.box(0x23303e, -44, -24, 78, 48, 11);
  brush.box(paint, -30, -22, 44, 44, 6);
  brush.disc(0xfff8cd, 57, -19, 5);
  brush.disc(0xfff8cd, 57, 19, 5);
}

void draw_walker(Brush& brush, uint32_t coat, double seconds) {
  const double stride = 12 * std::sin(9 * seconds);
  brush.box(0x212529, stride - 12, -14, 26, 11, 5);
  brush.box(0x212529, -stride - 12, 3, 26, 11, 5);
  brush.box(coat, -13, -26, 26, 52, 12);
  brush.disc(0x4b3621, 1, 0, 11);
}

void draw_frame(cairo_surface_t* street, GstBuffer* buffer) {
  const double seconds = 1.0 * buffer->pts / GST_SECOND;
  const MappedBuffer pixels(buffer, GST_MAP_WRITE);
  const SurfacePtr frame(cairo_image_surface_create_for_data(
      pixels.bytes().data(), CAIRO_FORMAT_RGB24, kWidth, kHeight, 4 * kWidth));
  Brush brush(frame.get());
  cairo_set_source_surface(brush.cairo(), street, 0, 0);
  cairo_paint(brush.cairo());
  for (const auto& [kind, colour, x, y, dx, dy, start] : kTravellers) {
    cairo_identity_matrix(brush.cairo());
    cairo_translate(brush.cairo(), x + dx * (seconds - start), y + dy * (seconds - start));
    cairo_rotate(brush.cairo(), std::atan2(dy, dx));
    kind == Traveller::Kind::kCar ? draw_car(brush, colour) : draw_walker(brush, colour, seconds);
  }
}

}  // namespace

void film_scene(const std::string& location) {
  const SurfacePtr street = draw_street();
  Chain chain;
  chain.append({"capsfilter",
                {{"caps", printed("video/x-raw,format=BGRx,width=%d,height=%d,framerate=%d/1",
                                  kWidth, kHeight, kFrameRate)}}});
  chain.watch([&](GstBuffer* buffer) { draw_frame(street.get(), buffer); });
  chain.append({"videoconvert"});
  chain.append({"capsfilter", {{"caps", "video/x-raw,format=I420,colorimetry=1:4:7:1"}}});
  chain.append({"jpegenc", {{"quality", "95"}}});
  chain.append(Settings{"matroskamux"}.make().get(), "video_%u");
  chain.append({"filesink", {{"location", location}}});

  const ElementPtr camera =
      Settings{"videotestsrc",
               {{"pattern", "black"}, {"num-buffers", std::to_string(kSeconds * kFrameRate)}}}
          .make();
  Pipeline pipeline("the generated scene");
  pipeline.add(camera.get());
  pipeline.add(chain.bin());
  gst_element_link(camera.get(), chain.bin());
  pipeline.set_state(GST_STATE_PLAYING);
  bool ended = false;
  pipeline.wait_until([&] { return ended || interrupted(); },
                      [&](GstMessage* message) { ended |= message->type == GST_MESSAGE_EOS; });
}

}  // namespace dct3d::tools
