film_dep = declare_dependency(
  link_with: static_library('film', 'film.cpp', dependencies: [support_dep, tracking_dep]),
  dependencies: [support_dep, tracking_dep],
)

foreach name : ['scenes', 'reports']
  test('motion ' + name,
    executable(name, name + '.cpp', dependencies: film_dep),
    depends: plugin,
    env: test_env,
    timeout: 120)
endforeach
