// Writes beside the target, and renames.
#include "tools/output_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "tools/console.h"
#include "tools/media/location.h"

namespace dct3d::tools {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string name, const Replacing& replacing)
    : name_(std::move(name)), may_replace_(replacing.allowed) {
  std::error_code ignored;
  const fs::file_status status = fs::status(name_, ignored);
  const bool exists = fs::exists(status);
  for (size_t i = 0; exists && i < replacing.inputs.size(); i++) {
    if (fs::equivalent(name_, path_of(replacing.inputs[i]).value_or(""), ignored)) {
      throw Failure(name_, "it is an input, and is never replaced");
    }
  }

  if (exists && !fs::is_regular_file(status)) {
    location_ = name_;
    descriptor_ = open(location_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    target_ = exists ? fs::canonical(name_) : fs::path(name_);  // A link stays a link.
    check_target();
    constexpr size_t kLongestStem = 240;
    const std::string stem = target_.filename().string().substr(0, kLongestStem);
    location_ = target_.parent_path() / (stem + ".XXXXXX.part");
    descriptor_ = g_mkstemp_full(location_.data(), O_WRONLY | O_CLOEXEC, 0666);
    temporary_ = true;
  }
  if (descriptor_ < 0) {
    fail();
  }
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (temporary_) {
    std::remove(location_.c_str());
  }
}

void OutputFile::check_target() const {
  std::error_code error;
  if (fs::exists(target_, error) && !may_replace_) {
    throw Failure(name_, "it exists; --force replaces it");
  }
  if (error) {
    throw Failure(name_, error.message());
  }
}

void OutputFile::fail() const { throw Failure(name_, g_strerror(errno)); }

void OutputFile::write(const std::string& text) {
  for (std::string_view rest = text; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0) {
      fail();
    }
    rest.remove_prefix(written);
  }
}

void OutputFile::commit() {
  if (target_.empty()) {
    return;
  }
  if (fsync(descriptor_) != 0) {
    fail();
  }
  check_target();  // Another program may have written it meanwhile.
  if (std::rename(location_.c_str(), target_.c_str()) != 0) {
    fail();
  }
  temporary_ = false;
}

std::string extension_of(const std::string& name) {
  std::string extension = fs::path(name).extension();
  for (char& letter : extension) {
    letter = g_ascii_tolower(letter);
  }
  return extension;
}

}  // namespace dct3d::tools
