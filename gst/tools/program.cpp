// Finds the plugin, and turns exceptions into exit statuses.
#include "tools/program.h"

#include <gst/pbutils/pbutils.h>

#include <clocale>
#include <filesystem>

#include "tools/console.h"

#ifdef DCT3D_STATIC_PLUGIN
extern "C" {
GST_PLUGIN_STATIC_DECLARE(dct3d);
}
#endif

namespace dct3d::tools {
namespace {

/// GStreamer knows nothing of a build folder or of a private prefix, or may know an older plugin.
void load_own_plugin() {
#ifdef DCT3D_STATIC_PLUGIN
  GST_PLUGIN_STATIC_REGISTER(dct3d);
#else
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path folder = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const fs::path& file :
       {folder / ".." / PLUGIN_FILE, fs::path(PLUGIN_FOLDER) / PLUGIN_FILE}) {
    if (fs::exists(file, ignored)) {
      const ObjectPtr<GstPlugin> plugin(gst_plugin_load_file(fs::canonical(file).c_str(), nullptr));
      return;
    }
  }
#endif
}

}  // namespace

int run_program(int argc, char** argv, const std::function<void(const Arguments&)>& body) {
  std::setlocale(LC_CTYPE, "");  // Only that: numbers keep their points.
  g_set_prgname(std::filesystem::path(argv[0]).filename().c_str());
  catch_signals();
  try {
    gst_init(nullptr, nullptr);
    gst_pb_utils_init();
    load_own_plugin();
    body(Arguments(argv + 1, argv + argc));
  } catch (const Misuse& misuse) {
    complain(Status::kMisused, printed("%s; see %s --help", misuse.what(), g_get_prgname()));
  } catch (const Failure& failure) {
    complain(failure.status, failure.what());
  } catch (const std::exception& failure) {
    complain(Status::kFailed, failure.what());
  } catch (const Interruption&) {
    // The status says so.
  }
  return exit_status();
}

}  // namespace dct3d::tools
