motion = static_library('dct3d-motion',
  'background.cpp', 'blobs.cpp', 'block_set.cpp', 'conditions.cpp', 'detector.cpp', 'events.cpp',
  'foreground.cpp', 'outline.cpp', 'picture_features.cpp', 'realign.cpp', 'stream_features.cpp',
  'tile_picker.cpp',
  dependencies: [codec_dep, tracking_dep],
  pic: true,
)
motion_dep = declare_dependency(link_with: motion, dependencies: [codec_dep, tracking_dep])
