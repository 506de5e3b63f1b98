// Makes elements, and checks values against the properties' own limits.
#include "tools/media/settings.h"

#include "tools/console.h"

namespace dct3d::tools {
namespace {

bool is_within(const std::string& text, double least, double most, bool whole) {
  char* end = nullptr;
  const double number = g_ascii_strtod(text.c_str(), &end);
  const char* alphabet = whole ? "-0123456789" : "-0123456789.e";
  return !text.empty() && !*end && text.find_first_not_of(alphabet) == std::string::npos &&
         number >= least && number <= most;
}

/// Returns the number as GStreamer must see it, which would take 010 for eight.
template <class Spec>
std::string checked_number(const Spec* spec, const std::string& text) {
  constexpr bool kWhole = std::is_integral_v<decltype(spec->minimum)>;
  const double least = spec->minimum, most = spec->maximum;
  if (!is_within(text, least, most, kWhole)) {
    throw Misuse(printed("\"%s\" is not a %snumber from %.10g to %.10g", text.c_str(),
                         kWhole ? "whole " : "", least, most));
  }
  return printed("%.17g", g_ascii_strtod(text.c_str(), nullptr));
}

void check_choice(const GEnumClass* choices, const std::string& text) {
  std::string names;
  for (const GEnumValue& choice : std::span(choices->values, choices->n_values)) {
    if (text == choice.value_nick) {
      return;
    }
    names += (names.empty() ? "" : ", ") + std::string(choice.value_nick);
  }
  throw Misuse('"' + text + "\" is not one of " + names);
}

}  // namespace

void Settings::set_checked(const std::string& property, const std::string& value) {
  const ElementPtr sample = make();
  GParamSpec* spec =
      g_object_class_find_property(G_OBJECT_GET_CLASS(sample.get()), property.c_str());
  if (!spec) {
    throw std::runtime_error("the installed " + factory + " is too old to have " + property);
  }
  if (G_IS_PARAM_SPEC_ENUM(spec)) {
    check_choice(G_PARAM_SPEC_ENUM(spec)->enum_class, value);
  }
  values[property] = G_IS_PARAM_SPEC_INT(spec)    ? checked_number(G_PARAM_SPEC_INT(spec), value)
                     : G_IS_PARAM_SPEC_UINT(spec) ? checked_number(G_PARAM_SPEC_UINT(spec), value)
                     : G_IS_PARAM_SPEC_DOUBLE(spec)
                         ? checked_number(G_PARAM_SPEC_DOUBLE(spec), value)
                         : value;
}

ElementPtr Settings::make() const {
  GstElement* element = gst_element_factory_make(factory.c_str(), nullptr);
  if (!element) {
    throw std::runtime_error("the GStreamer plugin with " + factory + " is not installed");
  }
  apply(element);
  return ElementPtr(GST_ELEMENT(gst_object_ref_sink(element)));
}

void Settings::apply(GstElement* element) const {
  if (GstElementFactory* kind = gst_element_get_factory(element);
      kind && factory == GST_OBJECT_NAME(kind)) {
    for (const auto& [property, value] : values) {
      gst_util_set_object_arg(G_OBJECT(element), property.c_str(), value.c_str());
    }
  }
}

}  // namespace dct3d::tools
