// A timeout for an element whose streaming thread may not come back.
#pragma once

#include "elements/handles.h"

namespace dct3d {

class Alarm {
 public:
  /// Runs in a thread of its own, where it may block. By then the alarm may have been cancelled or
  /// set again, so it has to take the lock that guards the alarm, and ask answer(), which tells
  /// whether it is due.
  using Ring = void (*)(GstElement* element);

  Alarm(GstElement* element, Ring ring) : element_(element), ring_(ring) {}

  /// Replaces an earlier setting.
  void set(GstClock* clock, GstClockTime delay);
  void cancel() { wait_.reset(); }
  bool answer();

 private:
  static void end_wait(GstClockID wait);

  void wait();

  GstElement* element_;
  Ring ring_;
  ObjectPtr<GstClock> clock_;
  GstClockTime due_ = 0;
  Handle<void, end_wait> wait_;
};

}  // namespace dct3d
