# The plain C++ half of the parser, which its fuzzer builds too.
bare_stream_sources = files(
  'byte_source.cpp',
  'group_reader.cpp',
  'group_scanner.cpp',
  'key_index.cpp',
  'timeline.cpp',
)

element_sources += bare_stream_sources + files(
  'file_input.cpp',
  'framed_input.cpp',
  'gstdct3dparse.cpp',
  'gstdct3dtypefind.cpp',
  'pad_file.cpp',
  'parser_output.cpp',
  'pipe_input.cpp',
)
