executable('fuzz-decoder', 'decoder.cpp', decoder_sources,
  '../../../gst/elements/enums.cpp',
  '../../../gst/elements/video_format.cpp',
  cpp_args: '-fsanitize=fuzzer',
  link_args: '-fsanitize=fuzzer',
  dependencies: [codec_dep, gst_video_dep, gst_check_dep],
)
