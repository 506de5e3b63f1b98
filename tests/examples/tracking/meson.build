if not gst_dep.found()
  subdir_done()
endif

follow = executable('follow', 'follow.cpp', dependencies: [gst_video_dep, leaks_dep])
python = find_program('/usr/bin/python3', 'python3')
test('tracking example', python,
  args: [files('follow_test.py'), follow], depends: plugin, env: test_env)

# Python cannot load a plugin that was built with a sanitizer.
if (get_option('b_sanitize') == 'none' and
    run_command(python, '-c', 'import gi; gi.require_version("Gst", "1.0")',
                check: false).returncode() == 0)
  test('tracking example in Python', python,
    args: [files('follow_test.py'), python.full_path(), files('follow.py')],
    depends: plugin,
    env: test_env)
endif
