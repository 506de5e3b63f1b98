// A process has one type of each name, so the other build is loaded from a copy in which its names
// are replaced by others of the same length.
#include "tests/benchmarks/other_build.h"

#include <dlfcn.h>
#include <gst/gst.h>
#include <sys/mman.h>

#include <fstream>
#include <iterator>

#include "tests/benchmarks/program.h"

namespace dct3d::measuring {
namespace {

void rename_all(std::string& bytes, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = bytes.find(from, at)) != std::string::npos;) {
    bytes.replace(at, from.size(), to);
  }
}

}  // namespace

std::string load_other_build(const std::string& folder) {
  const std::string path = folder + "/libgstdct3d.so";
  std::ifstream file(path, std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(file), {});
  if (bytes.empty()) {
    throw std::runtime_error("cannot read " + path);
  }
  rename_all(bytes, "Dct3d", "Other");
  rename_all(bytes, "dct3denc", "otherenc");
  rename_all(bytes, "dct3ddec", "otherdec");

  const std::string copy = printed("/proc/self/fd/%d", memfd_create("other-build", MFD_CLOEXEC));
  std::ofstream(copy, std::ios::binary) << bytes;
  void* library = dlopen(copy.c_str(), RTLD_NOW);
  void* symbol = library ? dlsym(library, "gst_plugin_dct3d_get_desc") : nullptr;
  if (!symbol) {
    throw std::runtime_error("cannot load " + path + ": " + dlerror());
  }
  const GstPluginDesc* plugin = reinterpret_cast<const GstPluginDesc* (*)()>(symbol)();
  if (!gst_plugin_register_static(plugin->major_version, plugin->minor_version, "other",
                                  plugin->description, plugin->plugin_init, plugin->version,
                                  plugin->license, plugin->source, plugin->package,
                                  plugin->origin)) {
    throw std::runtime_error("cannot register the elements of " + path);
  }
  return printed("%016zx", std::hash<std::string>{}(bytes));
}

}  // namespace dct3d::measuring
