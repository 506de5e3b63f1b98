// Registers the elements of the dct3d plugin.
#include <gst/gst.h>

#if __has_include("elements/codec/gstdct3denc.h")
#include "elements/codec/gstdct3denc.h"
#endif
#if __has_include("elements/codec/gstdct3ddec.h")
#include "elements/codec/gstdct3ddec.h"
#endif
#if __has_include("elements/stream/gstdct3dparse.h")
#include "elements/stream/gstdct3dparse.h"
#endif
#if __has_include("elements/stream/gstdct3dtypefind.h")
#include "elements/stream/gstdct3dtypefind.h"
#endif
#if __has_include("elements/rtp/gstrtpdct3dpay.h")
#include "elements/rtp/gstrtpdct3dpay.h"
#endif
#if __has_include("elements/rtp/gstrtpdct3ddepay.h")
#include "elements/rtp/gstrtpdct3ddepay.h"
#endif
#if __has_include("elements/tracking/gstdct3dtracker.h")
#include "elements/tracking/gstdct3dtracker.h"
#endif
#if __has_include("elements/tracking/gstdct3doverlay.h")
#include "elements/tracking/gstdct3doverlay.h"
#endif

static gboolean plugin_init([[maybe_unused]] GstPlugin* plugin) {
  gboolean registered = TRUE;
#if __has_include("elements/codec/gstdct3denc.h")
  registered &= GST_ELEMENT_REGISTER(dct3denc, plugin);
#endif
#if __has_include("elements/codec/gstdct3ddec.h")
  registered &= GST_ELEMENT_REGISTER(dct3ddec, plugin);
#endif
#if __has_include("elements/stream/gstdct3dparse.h")
  registered &= GST_ELEMENT_REGISTER(dct3dparse, plugin);
#endif
#if __has_include("elements/rtp/gstrtpdct3dpay.h")
  registered &= GST_ELEMENT_REGISTER(rtpdct3dpay, plugin);
#endif
#if __has_include("elements/rtp/gstrtpdct3ddepay.h")
  registered &= GST_ELEMENT_REGISTER(rtpdct3ddepay, plugin);
#endif
#if __has_include("elements/tracking/gstdct3dtracker.h")
  registered &= GST_ELEMENT_REGISTER(dct3dtracker, plugin);
#endif
#if __has_include("elements/tracking/gstdct3doverlay.h")
  registered &= GST_ELEMENT_REGISTER(dct3doverlay, plugin);
#endif
#if __has_include("elements/stream/gstdct3dtypefind.h")
  registered &= GST_TYPE_FIND_REGISTER(dct3d, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, dct3d,
                  "Video coding and tracking with 3D DCT approximations", plugin_init, VERSION,
                  "LGPL", PACKAGE, "Unknown package origin")
