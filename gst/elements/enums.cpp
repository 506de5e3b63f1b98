// GObject enumerations for the properties that several elements share.
#include "elements/enums.h"

#include "dct3d/transform.h"

using dct3d::Backend;
using dct3d::Transform;

namespace {

template <class Enum>
GEnumValue entry(Enum value, const char* description) {
  return {static_cast<gint>(value), description, dct3d::name(value)};
}

}  // namespace

GType gst_dct3d_transform_get_type() {
  static const GEnumValue values[] = {
      entry(Transform::kSdct, "Signed DCT, 24 additions"),
      entry(Transform::kLodct, "Lengwehasatit-Ortega, 24 additions and 2 shifts"),
      entry(Transform::kRdct, "Rounded DCT, 22 additions"),
      entry(Transform::kMrdct, "Modified rounded DCT, 14 additions"),
      entry(Transform::kBas2008, "Bouguezel-Ahmad-Swamy 2008, 18 additions and 2 shifts"),
      entry(Transform::kBas2009, "Bouguezel-Ahmad-Swamy 2009, 18 additions"),
      entry(Transform::kBas2013, "Bouguezel-Ahmad-Swamy 2013, 24 additions"),
      entry(Transform::kIadct, "Improved approximate DCT, 14 additions"),
      entry(Transform::kDct, "Exact DCT, with multiplications"),
      entry(Transform::kIct, "Integer cosine transform, 32 additions and 10 shifts"),
      {},
  };
  static const GType type = g_enum_register_static("GstDct3dTransform", values);
  return type;
}

GType gst_dct3d_backend_get_type() {
  static const GEnumValue values[] = {
      entry(Backend::kAuto, "The fastest one in this build"),
      entry(Backend::kScalar, "Plain C++"),
      entry(Backend::kOrc, "Orc programs, compiled at run time"),
      entry(Backend::kHighway, "Highway kernels for the widest vectors of this CPU"),
      {},
  };
  static const GType type = g_enum_register_static("GstDct3dBackend", values);
  return type;
}
