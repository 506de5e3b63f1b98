element_sources = files('enums.cpp', 'video_format.cpp')
element_deps = [codec_dep, gst_dep, gst_video_dep]

subdir('codec')
subdir('stream')
subdir('rtp')
subdir('tracking')
subdir('motion')

# The GObject shells use the same private names, so only the rest can share a unity build.
shell_sources = []
part_sources = []
foreach source : element_sources
  if fs.name(source).startswith('gst')
    shell_sources += source
  else
    part_sources += source
  endif
endforeach
element_parts = static_library('dct3d-elements', part_sources,
  dependencies: element_deps,
  override_options: ['unity_size=32'],  # Meson 1.0 miscounts the objects at a parent's default of 4.
  pic: true,
)
