project('dct3d', 'c', 'cpp',
  version: '1.0.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  # Without b_ndebug, Meson 1.4 and later check the bounds of every array in a release build too.
  default_options: ['b_ndebug=if-release', 'buildtype=release', 'cpp_std=c++20', 'unity_size=32',
                    'warning_level=2'],
)

fs = import('fs')
pkgconfig = import('pkgconfig')
cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-fvisibility=hidden', '-fvisibility-inlines-hidden',
                              '-Wno-missing-field-initializers'),
  language: 'cpp')

# A handle that names an inline unref function would be a different type in every file.
add_project_arguments('-DGST_DISABLE_MINIOBJECT_INLINE_FUNCTIONS', language: 'cpp')

source_includes = include_directories('.', 'gst', 'transforms/include')

subdir('transforms')
subdir('gst')
if get_option('tests').disable_auto_if(meson.is_subproject()).allowed()
  subdir('tests')
endif

summary('Highway back end', highway_dep.found(), bool_yn: true)
