// Keeps results, complaints and the progress bar out of each other's way.
#include "tools/console.h"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <ctime>
#include <mutex>

#include "elements/handles.h"

namespace dct3d::tools {
namespace {

constexpr int kSignalStatus = 128;

std::atomic<int> caught_signal = 0;
bool signal_accepted = false;

std::mutex console_mutex;
bool passing_line_shown = false;
Status worst_status = Status::kDone;

/// Some programs send a signal twice, so only one that comes much later means that we are stuck.
void on_signal(int number) {
  constexpr time_t kPatienceSeconds = 3;
  static std::atomic<time_t> first_time;
  if (caught_signal.exchange(number) == 0) {
    first_time = std::time(nullptr);
  } else if (std::time(nullptr) - first_time > kPatienceSeconds) {
    _exit(kSignalStatus + number);
  }
}

void erase_passing_line() {
  if (std::exchange(passing_line_shown, false)) {
    std::fputs("\r\033[K", stderr);
  }
}

}  // namespace

std::string printed(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const StringPtr text(g_strdup_vprintf(format, values));
  va_end(values);
  return text.get();
}

std::string legible(const std::string& text) {
  const StringPtr valid(g_utf8_make_valid(text.data(), static_cast<gssize>(text.size())));
  std::string result;
  for (const char* at = valid.get(); *at; at = g_utf8_next_char(at)) {
    const bool control = g_unichar_iscntrl(g_utf8_get_char(at));
    result += control ? std::string_view(" ") : std::string_view(at, g_utf8_next_char(at));
  }
  return result;
}

void print_line(const std::string& line) {
  const std::lock_guard lock(console_mutex);
  erase_passing_line();
  if (std::puts(line.c_str()) >= 0 && std::fflush(stdout) == 0) {
    return;
  }
  if (errno != EPIPE) {
    throw Failure("standard output", g_strerror(errno));
  }
  caught_signal = SIGPIPE;  // The reader has seen enough, as `head` has.
}

void warn(const std::string& message) {
  const std::lock_guard lock(console_mutex);
  erase_passing_line();
  std::fprintf(stderr, "%s: %s\n", g_get_prgname(), legible(message).c_str());
}

void complain(Status status, const std::string& message) {
  warn(message);
  if (worst_status != Status::kFailed) {
    worst_status = status;
  }
}

void show_passing(const std::string& line) {
  const std::lock_guard lock(console_mutex);
  if (isatty(STDERR_FILENO) && (passing_line_shown || !line.empty())) {
    std::fprintf(stderr, "\r%s\033[K", line.c_str());
    passing_line_shown = !line.empty();
  }
}

void catch_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup, a hang-up is meant to pass unnoticed.
    if (std::signal(number, on_signal) == SIG_IGN && number == SIGHUP) {
      std::signal(number, SIG_IGN);
    }
  }
  // The write fails instead, and its caller can clean up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool interrupted() { return caught_signal != 0; }

void accept_interruption() { signal_accepted = true; }

int exit_status() {
  const bool cut_short = interrupted() && !signal_accepted && worst_status != Status::kFailed;
  return cut_short ? kSignalStatus + caught_signal : static_cast<int>(worst_status);
}

}  // namespace dct3d::tools
