executable('fuzz-parser', 'parser.cpp', parser_sources,
  '../../../gst/elements/video_format.cpp',
  cpp_args: '-fsanitize=fuzzer',
  link_args: '-fsanitize=fuzzer',
  dependencies: [codec_dep, gst_video_dep],
)
