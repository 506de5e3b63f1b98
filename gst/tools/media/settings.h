// A kind of element with values for its properties. No user's text passes through a description of
// a pipeline, so none can be taken for its syntax.
#pragma once

#include <map>
#include <string>

#include "elements/handles.h"

namespace dct3d::tools {

using ElementPtr = ObjectPtr<GstElement>;
using ErrorPtr = Handle<GError, g_error_free>;

struct Settings {
  std::string factory;
  std::map<std::string, std::string> values;

  /// Throws Misuse, with what the property takes, unless the value is one of those.
  void set_checked(const std::string& property, const std::string& value);

  /// Throws if the element's plugin is missing.
  ElementPtr make() const;
  /// Leaves an element of another kind alone.
  void apply(GstElement* element) const;
};

}  // namespace dct3d::tools
