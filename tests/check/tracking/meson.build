scene_dep = declare_dependency(
  link_with: static_library('scene', 'scene.cpp', dependencies: tracking_dep),
  dependencies: tracking_dep,
)

foreach name : ['crowds', 'models']
  test('tracking ' + name,
    executable(name, name + '.cpp', dependencies: [check_dep, scene_dep]),
    env: test_env,
    timeout: 120)
endforeach

if is_variable('support_dep')
  test('tracking elements',
    executable('elements', 'elements.cpp', dependencies: [support_dep, scene_dep]),
    depends: plugin,
    env: test_env,
    timeout: 120)
endif
