// Waits on a clock, and hands the call on to a thread that may block.
#include "elements/codec/alarm.h"

namespace dct3d {
namespace {

/// The clock keeps a cancelled wait for a while, which must not keep the element.
struct Call {
  Call(GstElement* target, Alarm::Ring function) : ring(function) {
    g_weak_ref_init(&element, target);
  }
  ~Call() { g_weak_ref_clear(&element); }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  GWeakRef element{};
  Alarm::Ring ring;
};

gboolean on_time(GstClock*, GstClockTime, GstClockID, gpointer data) {
  auto* call = static_cast<Call*>(data);
  if (const ObjectPtr<GstElement> element{GST_ELEMENT(g_weak_ref_get(&call->element))}) {
    gst_element_call_async(
        element.get(),
        [](GstElement* target, gpointer ring) { reinterpret_cast<Alarm::Ring>(ring)(target); },
        reinterpret_cast<gpointer>(call->ring), nullptr);
  }
  return TRUE;
}

}  // namespace

void Alarm::end_wait(GstClockID wait) {
  gst_clock_id_unschedule(wait);
  gst_clock_id_unref(wait);
}

void Alarm::wait() {
  wait_.reset(gst_clock_new_single_shot_id(clock_.get(), due_));
  gst_clock_id_wait_async(wait_.get(), on_time, new Call(element_, ring_),
                          [](gpointer call) { delete static_cast<Call*>(call); });
}

// Each new wait wakes the clock's thread, so one that ends too soon is left to run.
void Alarm::set(GstClock* clock, GstClockTime delay) {
  due_ = gst_clock_get_time(clock) + delay;
  if (!wait_ || clock != clock_.get() || due_ < gst_clock_id_get_time(wait_.get())) {
    clock_.reset(GST_CLOCK(gst_object_ref(clock)));
    wait();
  }
}

bool Alarm::answer() {
  const bool due = wait_ && gst_clock_get_time(clock_.get()) >= due_;
  if (wait_ && !due) {
    wait();
  }
  return due;
}

}  // namespace dct3d
