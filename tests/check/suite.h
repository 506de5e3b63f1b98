// The main function of a test program that needs no GStreamer.
#pragma once

#include <check.h>

#include <initializer_list>

/// A test, and the number of times that it runs, with `_i` counting from zero.
struct LoopedTest {
  const TTest* test;
  int runs = 1;
};

inline int run_suite(const char* name, std::initializer_list<LoopedTest> tests) {
  Suite* suite = suite_create(name);
  TCase* tcase = tcase_create(name);
  suite_add_tcase(suite, tcase);
  for (const LoopedTest& entry : tests) {
    tcase_add_loop_test(tcase, entry.test, 0, entry.runs);
  }
  SRunner* runner = srunner_create(suite);
  srunner_run_all(runner, CK_NORMAL);
  const int failures = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failures == 0 ? 0 : 1;
}
