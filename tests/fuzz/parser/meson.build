# The header's code is built again here, so that its coverage guides the fuzzer too.
executable('fuzz-parser', 'parser.cpp', parser_sources,
  '../../../gst/codec/header.cpp',
  '../../../gst/elements/video_format.cpp',
  cpp_args: '-fsanitize=fuzzer',
  link_args: '-fsanitize=fuzzer',
  dependencies: [codec_dep, gst_video_dep],
)
