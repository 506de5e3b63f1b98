// Command-line options as callbacks, on GLib's parser.
#pragma once

#include <glib.h>

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "tools/media/settings.h"

namespace dct3d::tools {

using Arguments = std::vector<std::string>;

struct Option {
  const char* name;
  char letter;        ///< Or 0.
  const char* value;  ///< What --help calls the value. Null for a flag.
  const char* help;
};

class Options {
 public:
  /// `summary` is shown above the options, and `examples` below.
  Options(std::string usage, const char* summary, const char* examples);
  ~Options();
  Options(const Options&) = delete;
  Options& operator=(const Options&) = delete;

  // Whatever these refer to must last until parse().
  void add(const Option& option, bool& flag);
  void add(const Option& option, std::string& text);
  /// `take` gets each value that is given, and may throw Misuse.
  void add(const Option& option, std::function<void(const std::string&)> take);
  /// Sets the element's property of the option's name.
  void add(const Option& option, Settings& settings);
  /// Likewise, but given again it adds more boxes.
  void add_boxes(const Option& option, Settings& settings);

  /// Returns the arguments that are not options, of which there must be `least` to `most`.
  /// Throws Misuse. With --help, it prints and exits.
  Arguments parse(const Arguments& arguments, size_t least, size_t most);

 private:
  struct Entry {
    Option option;
    std::function<void(const std::string&)> take;
    gboolean given = FALSE;
    gchar** values = nullptr;
  };

  std::string usage_;
  const char* summary_;
  const char* examples_;
  std::deque<Entry> entries_;
};

}  // namespace dct3d::tools
