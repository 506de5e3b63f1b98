// Registers the elements of the dct3d plugin.
#include <gst/gst.h>

#include "elements/codec/gstdct3ddec.h"
#include "elements/codec/gstdct3denc.h"
#include "elements/motion/gstdct3dmotion.h"
#include "elements/rtp/gstrtpdct3ddepay.h"
#include "elements/rtp/gstrtpdct3dpay.h"
#include "elements/stream/gstdct3dparse.h"
#include "elements/stream/gstdct3dtypefind.h"
#include "elements/tracking/gstdct3doverlay.h"
#include "elements/tracking/gstdct3dtracker.h"

static gboolean plugin_init(GstPlugin* plugin) {
  gboolean registered = TRUE;
  registered &= GST_ELEMENT_REGISTER(dct3denc, plugin);
  registered &= GST_ELEMENT_REGISTER(dct3ddec, plugin);
  registered &= GST_ELEMENT_REGISTER(dct3dparse, plugin);
  registered &= GST_ELEMENT_REGISTER(rtpdct3dpay, plugin);
  registered &= GST_ELEMENT_REGISTER(rtpdct3ddepay, plugin);
  registered &= GST_ELEMENT_REGISTER(dct3dmotion, plugin);
  registered &= GST_ELEMENT_REGISTER(dct3dtracker, plugin);
  registered &= GST_ELEMENT_REGISTER(dct3doverlay, plugin);
  registered &= GST_TYPE_FIND_REGISTER(dct3d, plugin);
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, dct3d,
                  "Video coding and tracking with 3D DCT approximations", plugin_init, VERSION,
                  "LGPL", PACKAGE, "Unknown package origin")
