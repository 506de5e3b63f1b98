zlib_dep = dependency('zlib', include_type: 'system')
codec_deps = [core_dep, zlib_dep, dependency('threads')]

codec = static_library('dct3d-codec',
  'decoder/decoder.cpp',
  'decoder/slice_decoder.cpp',
  'encoder/encoder.cpp',
  'encoder/rate_control.cpp',
  'encoder/shift_search.cpp',
  'encoder/tile_encoder.cpp',
  'encoder/volume_text.cpp',
  'format/canvas.cpp',
  'format/colour.cpp',
  'format/forecast.cpp',
  'format/format.cpp',
  'format/header.cpp',
  'format/input_canvas.cpp',
  'format/output_canvas.cpp',
  'format/prefix_code.cpp',
  'format/quantiser.cpp',
  'format/slice.cpp',
  'format/syntax.cpp',
  'format/tokens.cpp',
  'format/volume.cpp',
  'format/workers.cpp',
  dependencies: codec_deps,
  pic: true,
)
codec_dep = declare_dependency(link_with: codec, dependencies: codec_deps)
