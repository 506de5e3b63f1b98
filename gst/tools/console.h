// The user's side of a program: lines on the two streams, signals, and the exit status.
#pragma once

#include <glib.h>

#include <stdexcept>
#include <string>

namespace dct3d::tools {

/// Also the exit status. A signal gives 128 and its number.
enum class Status { kDone = 0, kFailed = 1, kMisused = 2, kDamaged = 3, kNoFrames = 4 };

/// What went wrong with the file or the stream that is named.
struct Failure : std::runtime_error {
  Failure(const std::string& subject, const std::string& cause, Status status = Status::kFailed)
      : std::runtime_error(subject + ": " + cause), status(status) {}

  Status status;
};

/// A mistake in the arguments.
struct Misuse : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Unwinds a job that a signal has ended.
struct Interruption {};

std::string printed(const char* format, ...) G_GNUC_PRINTF(1, 2);

/// Valid UTF-8 without control characters, whatever the bytes were.
std::string legible(const std::string& text);

/// Writes a line of results, from any thread. Throws if standard output cannot take it.
void print_line(const std::string& line);

/// Writes one line on standard error.
void warn(const std::string& message);
/// Likewise, and has the program end with `status`. Failure prevails.
void complain(Status status, const std::string& message);

/// Shows a line on the terminal, until any other replaces it.
void show_passing(const std::string& line);

/// From here on, Ctrl-C and its kin only set interrupted().
void catch_signals();
bool interrupted();
/// The signal was the proper end of the work, as it is of a live recording.
void accept_interruption();

int exit_status();

}  // namespace dct3d::tools
