zlib_dep = dependency('zlib', include_type: 'system')
codec_deps = [core_dep, zlib_dep, dependency('threads')]

codec = static_library('dct3d-codec',
  'canvas.cpp',
  'decoder.cpp',
  'encoder.cpp',
  'forecast.cpp',
  'format.cpp',
  'header.cpp',
  'prefix_code.cpp',
  'quantiser.cpp',
  'rate_control.cpp',
  'shift_search.cpp',
  'slice.cpp',
  'slice_decoder.cpp',
  'syntax.cpp',
  'tile_encoder.cpp',
  'tokens.cpp',
  'volume.cpp',
  'workers.cpp',
  dependencies: codec_deps,
  pic: true,
)
codec_dep = declare_dependency(link_with: codec, dependencies: codec_deps)
