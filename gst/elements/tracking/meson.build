element_sources += files('analytics.cpp', 'gstdct3doverlay.cpp', 'gstdct3dtracker.cpp',
                         'painter.cpp', 'regions.cpp', 'reporter.cpp', 'requests.cpp')
element_deps += [
  tracking_dep,
  dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system'),
  dependency('pangocairo', version: '>= 1.44', include_type: 'system'),
]

analytics_dep = dependency('gstreamer-analytics-1.0', version: '>= 1.24', include_type: 'system',
                           required: get_option('analytics'))
if analytics_dep.found()
  element_deps += declare_dependency(dependencies: analytics_dep,
                                     compile_args: '-DDCT3D_HAVE_ANALYTICS')
endif
summary('analytics metas', analytics_dep.found(), bool_yn: true)
