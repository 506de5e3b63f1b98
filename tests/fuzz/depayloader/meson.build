executable('fuzz-depayloader', 'depayloader.cpp', rtp_depayloader_sources,
  cpp_args: '-fsanitize=fuzzer',
  link_args: '-fsanitize=fuzzer',
  dependencies: [element_deps, gst_check_dep],
)
