film_dep = declare_dependency(
  link_with: static_library('film', 'film.cpp', dependencies: [support_dep, tracking_dep]),
  dependencies: [support_dep, tracking_dep],
)

foreach name : ['scenes', 'reports', 'streams']
  test('motion ' + name,
    executable(name, name + '.cpp',
      cpp_args: '-DGOLDEN_FOLDER="@0@"'.format(meson.current_source_dir() / '../codec/golden'),
      dependencies: [film_dep, motion_dep]),
    depends: plugin,
    env: test_env,
    timeout: 120)
endforeach
