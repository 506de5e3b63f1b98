if not is_variable('support_dep')
  subdir_done()
endif

# Too long for a test: run.sh builds and runs it.
executable('soak', 'soak.cpp', 'glib_locks.cpp',
  dependencies: support_dep,
  export_dynamic: true,
  build_by_default: false,
  override_options: ['optimization=1'])
