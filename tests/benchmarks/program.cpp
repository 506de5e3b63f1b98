// What the measuring programs share: start-up, options and messages.
#include "tests/benchmarks/program.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <sstream>

#include "gst/elements/handles.h"

namespace dct3d::measuring {

std::string printed(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const StringPtr text(g_strdup_vprintf(format, values));
  va_end(values);
  return text.get();
}

int run_program(int argc, char** argv, Usage usage, const std::function<int(Arguments)>& body) {
  gchar** rest = nullptr;
  usage.options.push_back({G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &rest});
  usage.options.push_back({});
  const Handle<GOptionContext, g_option_context_free> context(
      g_option_context_new(usage.arguments));
  g_option_context_set_summary(context.get(), usage.summary);
  g_option_context_set_description(context.get(), usage.details);
  g_option_context_add_main_entries(context.get(), usage.options.data(), nullptr);
  GError* error = nullptr;
  if (!g_option_context_parse(context.get(), &argc, &argv, &error)) {
    complain(std::string(error->message) + "; see --help");
    g_error_free(error);
    return 1;
  }
  const Arguments arguments(rest, rest ? rest + g_strv_length(rest) : rest);
  g_strfreev(rest);

  g_setenv("GST_PLUGIN_PATH", PLUGIN_DIRECTORY, FALSE);
  gst_init(nullptr, nullptr);
  try {
    return body(arguments);
  } catch (const std::exception& failure) {
    complain(failure.what());
    return 1;
  }
}

void complain(const std::string& message) {
  std::string line = message;
  std::ranges::replace_if(
      line, [](char c) { return g_ascii_iscntrl(c); }, ' ');
  std::fprintf(stderr, "%s: %s\n", g_get_prgname(), line.c_str());
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream >> std::ws, part, separator);) {
    if (!part.empty()) {
      parts.push_back(part);
    }
  }
  return parts;
}

}  // namespace dct3d::measuring
