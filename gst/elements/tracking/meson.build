element_sources += files('gstdct3doverlay.cpp', 'gstdct3dtracker.cpp', 'painter.cpp', 'regions.cpp',
                         'reporter.cpp', 'requests.cpp')
element_deps += [
  tracking_dep,
  dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system'),
  dependency('pangocairo', version: '>= 1.44', include_type: 'system'),
]
