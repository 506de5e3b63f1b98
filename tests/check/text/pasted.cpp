// Lists of numbers, as people type and paste them.
#include <cstdio>
#include <stdexcept>
#include <string>
#include <utility>

#include "codec/encoder/volume_text.h"
#include "tests/check/suite.h"
#include "tracking/box_text.h"

using namespace dct3d;
using tracking::Box;
using tracking::parse_boxes;

namespace {

template <class Parse>
void assert_refused(Parse parse, const std::string& text, const char* cause) {
  std::string message;
  try {
    parse(text);
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  ck_assert_msg(message.find(cause) != message.npos, "%.60s gave \"%s\"", text.c_str(),
                message.c_str());
}

std::string repeated(const std::string& text, size_t count) {
  std::string result;
  while (count-- > 0) {
    result += text;
  }
  return result;
}

}  // namespace

START_TEST(boxes_are_read_as_people_paste_them) {
  const std::vector<Box> expected = {{1, 2, 30, 40}, {-5, 6.5F, 7, 8}};
  for (const char* text : {
           "1,2,30,40;-5,6.5,7,8",
           " 1, 2, 30, 40 ; -5 ,6.5 ,7 ,8 ; ",
           "1,2,30,40,;;\n-5,6.5,7,8\r\n",
           "1,2,\n30\n,40;-5,6.5,7,8",
           "1 2  30 40; -5 6.5 +7 8",
           "1\u00A02\u00A030\u00A040\r-5 6.5 7 8",
           "\uFEFF1\t2\t30\t40\r\n\r\n-5\t6.5\t7\t8\r\n",
           "1,2,30,40,,\n,,,,,\n-5,6.5,7,8,,\n",
           "1;2;30;40\n-5;6.5;7;8\n",
           "\"1\",\"2\",\"30\",\"40\"\n\"-5,6.5,7,8\"",
           "(1, 2, 30, 40) (-5, 6.5, 7, 8)",
           "[(1, 2, 30, 40), (-5, 6.5, 7, 8)]",
           "[1 2 30 40; -5 6.5 7 8]",
           "[\n [\n  1,\n  2,\n  30,\n  40\n ],\n [-5, 6.5, 7, 8]\n]",
           "array([[ 1. ,  2. , 30. , 40. ],\n       [-5. ,  6.5,  7. ,  8. ]], dtype=float32)",
           "# x y w h\n1.0e+00 2.0e+00 3.0e+01 4.0e+01\n-5.0e+00 6.5e+00 7.0e+00 8.0e+00\n",
       }) {
    ck_assert_msg(parse_boxes(text) == expected, "%s", text);
  }
  for (const char* text : {"", " ; ", "[]", "\uFEFF\r\n"}) {
    ck_assert(parse_boxes(text).empty());
  }
}
END_TEST

START_TEST(a_malformed_box_is_refused_with_its_cause) {
  const std::pair<std::string, const char*> cases[] = {
      {"1,2,3", "box \"1,2,3\" needs 4 numbers and has 3"},
      {"1 2 3\n4 5 6 7 8", "box \"1 2 3\" needs 4 numbers and has 3"},
      {"((1, 2), (30, 40))", "needs 4 numbers and has 2"},
      {"1,2,3,4,5,6,7,8", "semicolon between boxes"},
      {"1,5\t2,5\t3,5\t4,5", "decimal points"},
      {"1,5 20 30", "a comma may be a decimal sign"},
      {"1;2,5;30;40", "decimal points"},
      {"1,2,3,4;1,2,wide,4", "\"wide\" in place of a number"},
      {"1,,3,4,5", "\"\" in place of a number"},
      {"1,2,3,4\n#N/A,6,7,8", "\"#N/A\" in place of a number"},
      {"\xFF\xFE\x31", "UTF-16"},
      {"1,2,3px,4", "\"3px\""},
      {"[(1,2,3,4), (5,6,7,8", "end before their \")\""},
      {"(1,2,3,4]", "\"]\" that closes no bracket"},
      {"1,2,0,4", "below 1 pixel"},
      {"1,2,3,-4", "below 1 pixel"},
      {"nan,2,3,4", "not between"},
      {"1,2,1e9,4", "not between"},
      {repeated("1,1,9,9;", tracking::kMaxTargets + 1), "limit of 256"},
  };
  for (const auto& [text, cause] : cases) {
    assert_refused(parse_boxes, text, cause);
  }
}
END_TEST

START_TEST(a_table_is_read_as_numpy_and_spreadsheets_write_it) {
  struct Style {
    const char *start, *cell, *between_cells, *between_rows, *end;
  };
  for (const Style& style : {
           Style{"\uFEFF< ", "%.0f", ", ", ";\r\n", ">"},
           Style{"", "%.1f", "\t", "\r\n", "\r\n"},
           Style{"# weights, 8 to a row\n", "%.18e", " ", "\n", "\n"},
           Style{"", "\"%.0f\"", ";", "\n", ""},
           Style{"array([[", "%#.0f", ", ", "],\n [", "]], dtype=float32)"},
       }) {
    std::string text = style.start;
    for (size_t i = 0; i < 512; i++) {
      char cell[32];
      std::snprintf(cell, sizeof cell, style.cell, 1.0 * hyperboloid_volume()[i]);
      text.append(cell).append(i == 511     ? style.end
                               : i % 8 == 7 ? style.between_rows
                                            : style.between_cells);
    }
    ck_assert_msg(parse_volume(text) == hyperboloid_volume(), "%.60s", text.c_str());
  }
}
END_TEST

START_TEST(a_malformed_table_is_refused_with_its_cause) {
  assert_refused(parse_volume, "", "0 values");
  assert_refused(parse_volume, repeated("16 ", 513), "513 values");
  assert_refused(parse_volume, repeated("16,0;", 512), "decimals take a point");
  for (const char* table : {"1,0", "1,256", "1,-3", "1,2.5", "1,x", "1,nan", "1,inf", "1,1e999"}) {
    assert_refused(parse_volume, table, "value 2 is not");
  }
}
END_TEST

int main() {
  return run_suite("pasted text", {{boxes_are_read_as_people_paste_them},
                                   {a_malformed_box_is_refused_with_its_cause},
                                   {a_table_is_read_as_numpy_and_spreadsheets_write_it},
                                   {a_malformed_table_is_refused_with_its_cause}});
}
