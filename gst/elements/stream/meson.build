# The plain C++ half of the parser, which has tests of its own.
bare_stream_sources = files(
  'byte_source.cpp',
  'group_reader.cpp',
  'group_scanner.cpp',
  'key_index.cpp',
  'timeline.cpp',
)

parser_sources = bare_stream_sources + files(
  'file_input.cpp',
  'framed_input.cpp',
  'gstdct3dparse.cpp',
  'gstdct3dtypefind.cpp',
  'pad_file.cpp',
  'parser_output.cpp',
  'pipe_input.cpp',
)

element_sources += parser_sources
