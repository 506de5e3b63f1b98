orc_dep = dependency('orc-0.4', version: '>= 0.4.33', include_type: 'system')
highway_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system',
                         required: get_option('highway'))

orcc = find_program('orcc', native: true)
orc_generator = executable('orc-generator', 'orc/generator.cpp', 'transform.cpp',
  include_directories: source_includes,
  override_options: ['cpp_std=c++20', 'optimization=0'],
  native: true,
)
orc_programs = custom_target(
  output: ['dct3d.orc', 'dct3d-orc-table.inc'],
  command: [orc_generator, '@OUTPUT@'],
)
orc_sources = [orc_programs[1]]
foreach kind, output : {'--header': 'dct3d-orc.h', '--implementation': 'dct3d-orc.c'}
  orc_sources += custom_target(input: orc_programs[0], output: output,
    command: [orcc, '--include', 'transforms/orc/registers.h', kind, '-o', '@OUTPUT@', '@INPUT@'],
  )
endforeach

# Left unvectorised, so that it is the baseline which its name promises.
scalar_backend = static_library('dct3d-scalar', 'scalar/scalar.cpp',
  cpp_args: cpp.get_supported_arguments('-fno-tree-vectorize', '-fno-tree-slp-vectorize'),
  include_directories: source_includes,
  pic: true,
)

core_sources = files('cube.cpp', 'kernels.cpp', 'orc/orc.cpp', 'packing.cpp', 'scaling.cpp',
                     'transform.cpp')
core_args = []
core_parts = [scalar_backend]
if highway_dep.found()
  core_sources += files('highway/highway.cpp')
  # The kernels keep vectors in arrays, which rules out the scalable targets.
  core_args += ['-DDCT3D_HAVE_HIGHWAY',
                '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)']
  # Apart, because a unity build cannot join two files that each include themselves for every target.
  core_parts += static_library('dct3d-packing', 'highway/packing.cpp',
    cpp_args: core_args,
    dependencies: highway_dep,
    include_directories: source_includes,
    pic: true,
  )
endif

# The plugin and the tests link the core statically, so that libdct3d exports its public API only.
core = static_library('dct3d-core', core_sources, orc_sources,
  c_args: ['-fvisibility=hidden', '-Wno-unused-variable', '-Wno-unused-but-set-variable'],
  cpp_args: core_args,
  dependencies: [orc_dep, highway_dep],
  include_directories: source_includes,
  link_whole: core_parts,
  pic: true,
)
core_dep = declare_dependency(link_with: core, include_directories: source_includes)

subdir('library')
