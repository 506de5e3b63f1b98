// Lays the options out for GLib, and hands their values to the callbacks.
#include "tools/options.h"

#include <utility>

#include "tools/console.h"
#include "tracking/box_text.h"

namespace dct3d::tools {

Options::Options(std::string usage, const char* summary, const char* examples)
    : usage_(std::move(usage)), summary_(summary), examples_(examples) {}

Options::~Options() {
  for (Entry& entry : entries_) {
    g_strfreev(entry.values);
  }
}

void Options::add(const Option& option, std::function<void(const std::string&)> take) {
  entries_.push_back({option, std::move(take)});
}

void Options::add(const Option& option, bool& flag) {
  add(option, [&flag](const std::string&) { flag = true; });
}

void Options::add(const Option& option, std::string& text) {
  add(option, [&text](const std::string& value) {
    if (value.empty()) {
      throw Misuse("the name is empty");
    }
    text = value;
  });
}

void Options::add(const Option& option, Settings& settings) {
  add(option, [&settings, name = option.name](const std::string& value) {
    settings.set_checked(name, value);
  });
}

void Options::add_boxes(const Option& option, Settings& settings) {
  add(option, [&settings, name = option.name](const std::string& value) {
    std::string& boxes = settings.values[name];
    boxes += (boxes.empty() ? "" : ";") + value;
    try {
      if (tracking::parse_boxes(boxes).empty()) {
        throw Misuse("it has no box");
      }
    } catch (const std::invalid_argument& error) {
      throw Misuse(error.what());
    }
  });
}

Arguments Options::parse(const Arguments& arguments, size_t least, size_t most) {
  // As file names, values keep their bytes in any locale.
  std::vector<GOptionEntry> table;
  for (auto& [option, take, given, values] : entries_) {
    table.push_back({option.name, option.letter, 0,
                     option.value ? G_OPTION_ARG_FILENAME_ARRAY : G_OPTION_ARG_NONE,
                     option.value ? static_cast<void*>(&values) : &given, option.help,
                     option.value});
  }
  gchar** rest = nullptr;
  table.push_back({G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &rest});
  table.push_back({});

  const Handle<GOptionContext, g_option_context_free> context(g_option_context_new(usage_.c_str()));
  g_option_context_set_summary(context.get(), summary_);
  g_option_context_set_description(context.get(), examples_);
  g_option_context_add_main_entries(context.get(), table.data(), nullptr);

  Arguments words = arguments;
  words.insert(words.begin(), g_get_prgname());
  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  int count = static_cast<int>(words.size());
  char** vector = pointers.data();
  GError* error = nullptr;
  if (!g_option_context_parse(context.get(), &count, &vector, &error)) {
    throw Misuse(ErrorPtr(error)->message);
  }
  Arguments operands(rest, rest ? rest + g_strv_length(rest) : rest);
  g_strfreev(rest);
  if (operands.size() < least || operands.size() > most) {
    throw Misuse("it takes " + usage_);
  }

  for (const auto& [option, take, given, values] : entries_) {
    try {
      if (given) {
        take("");
      }
      for (gchar** value = values; value && *value; value++) {
        take(*value);
      }
    } catch (const Misuse& misuse) {
      throw Misuse(printed("--%s: %s", option.name, misuse.what()));
    }
  }
  return operands;
}

}  // namespace dct3d::tools
