# Without errno and traps, loops with square roots and divisions vectorise. No vector crosses a call
# between instruction sets (see lanes.h), so the note on their calling conventions does not apply.
tracking_args = cpp.get_supported_arguments('-Wno-psabi')
tracking = static_library('dct3d-tracking',
  'aligner.cpp', 'appearance.cpp', 'assignment.cpp', 'association.cpp', 'box.cpp', 'box_text.cpp',
  'candidates.cpp', 'channels.cpp', 'classic_model.cpp', 'colour_model.cpp',
  'correlation_filter.cpp', 'detector.cpp', 'fourier.cpp', 'groups.cpp', 'identity.cpp',
  'peaks.cpp', 'picture.cpp', 'pose.cpp', 'pose_template.cpp', 'recogniser.cpp',
  'robust_model.cpp', 'roster.cpp', 'scout.cpp', 'search_window.cpp', 'silhouette.cpp',
  'target.cpp', 'tint.cpp', 'track.cpp', 'tracker.cpp', 'trajectory.cpp',
  cpp_args: tracking_args + cpp.get_supported_arguments('-fno-math-errno', '-fno-trapping-math'),
  dependencies: core_dep,
  pic: true,
)
tracking_dep = declare_dependency(link_with: tracking, compile_args: tracking_args,
                                  dependencies: core_dep)
