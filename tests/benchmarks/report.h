// Results as tables to read, and as JSON Lines for the plotting scripts.
#pragma once

#include <cmath>
#include <fstream>
#include <string>
#include <vector>

namespace dct3d::measuring {

struct Column {
  const char* key;
  const char* heading;
  int decimals;
  bool is_ratio = false;  ///< Gets a geometric mean over the clips.
};

struct Table {
  const char* key;
  const char* caption;  ///< Null for a table that only the scripts read.
  const char* subject;  ///< What a row is about, such as "codec": its key and its heading.
  std::vector<Column> columns;
};

class Report {
 public:
  struct Row {
    std::string clip;  ///< May be empty.
    std::string subject;
    std::vector<double> values;  ///< One a column. NAN leaves a blank.
    std::string note;
  };

  /// Writes rows to `json_path` as they come, unless it is null.
  explicit Report(const char* json_path);

  /// The table must outlive the report.
  void add(const Table& table, Row row);
  void print() const;

 private:
  struct Section {
    const Table* table;
    std::vector<Row> rows;
  };

  std::ofstream json_;
  std::vector<Section> sections_;
};

}  // namespace dct3d::measuring
