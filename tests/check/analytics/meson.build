test('analytics metas',
  executable('analytics', 'analytics.cpp', dependencies: [support_dep, analytics_dep]),
  depends: plugin,
  env: test_env)
