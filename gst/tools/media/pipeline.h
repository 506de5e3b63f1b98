// A GStreamer pipeline that one thread waits on, and whose errors become exceptions.
#pragma once

#include <functional>
#include <string>

#include "tools/console.h"
#include "tools/media/settings.h"

namespace dct3d::tools {

struct ElementFailure : Failure {
  ElementFailure(const std::string& subject, const std::string& cause, GstObject* element)
      : Failure(subject, cause),
        element(GST_OBJECT(gst_object_ref(element)), gst_object_unref),
        cause(cause) {}

  std::shared_ptr<GstObject> element;
  std::string cause;
};

/// Errors from the element, or from any inside it, will be about the file of this name.
void set_subject(GstElement* element, const std::string& name);

/// Has the thread that waits on the element's pipeline look at its condition again.
void wake(GstElement* element);

class Pipeline {
 public:
  using Listener = std::function<void(GstMessage*)>;

  /// `subject` is what errors are about unless an element has its own.
  explicit Pipeline(const std::string& subject);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  void add(GstElement* element);
  /// Stops the element first.
  void remove(GstElement* element);
  /// Returns whether a source is live. A failure shows in the next wait.
  bool set_state(GstState state);

  /// Hands the messages to `listener` until `done`, which is asked several times a second.
  /// Throws ElementFailure.
  void wait_until(const std::function<bool()>& done, const Listener& listener);
  bool has_failed() const { return failed_; }

 private:
  ElementPtr pipeline_;
  std::string missing_plugin_;  ///< The last that an element asked for.
  bool failed_ = false;
};

}  // namespace dct3d::tools
