// Results as tables to read, and as JSON Lines for the plotting scripts.
#include "tests/benchmarks/report.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <stdexcept>

#include "tests/benchmarks/program.h"

namespace dct3d::measuring {
namespace {

using Row = Report::Row;
using Cells = std::vector<std::string>;

std::string json_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    quoted += c == '"' || c == '\\' || g_ascii_iscntrl(c) ? printed("\\u%04x", c) : std::string{c};
  }
  return quoted + '"';
}

std::string json_line(const Table& table, const Row& row) {
  std::string line =
      printed(R"({"table": "%s", "clip": %s, "%s": %s)", table.key, json_string(row.clip).c_str(),
              table.subject, json_string(row.subject).c_str());
  for (size_t c = 0; c < row.values.size(); c++) {
    if (std::isfinite(row.values[c])) {
      line += printed(R"(, "%s": %.9g)", table.columns.at(c).key, row.values[c]);
    }
  }
  return line + (row.note.empty() ? "" : R"(, "note": )" + json_string(row.note)) + "}";
}

/// A row for each subject that has ratios on several clips.
std::vector<Row> geometric_means(const Table& table, const std::vector<Row>& rows) {
  std::vector<Row> means;
  for (const Row& first : rows) {
    if (std::ranges::count(means, first.subject, &Row::subject) > 0) {
      continue;
    }
    Row mean{"geometric mean", first.subject, std::vector<double>(first.values.size(), NAN)};
    for (size_t c = 0; c < mean.values.size(); c++) {
      double logs = 0;
      int known = 0;
      for (const Row& row : rows) {
        if (row.subject == first.subject && table.columns[c].is_ratio && row.values[c] > 0) {
          logs += std::log(row.values[c]);
          known++;
        }
      }
      if (known > 1) {
        mean.values[c] = std::exp(logs / known);
        mean.note = printed("%d clips", known);
      }
    }
    if (!mean.note.empty()) {
      means.push_back(mean);
    }
  }
  return means;
}

/// The first two columns and the last hold text, and the others numbers.
void print_aligned(const std::vector<Cells>& lines) {
  std::vector<glong> widths(lines[0].size());
  const auto length = [](const std::string& cell) { return g_utf8_strlen(cell.c_str(), -1); };
  for (const Cells& cells : lines) {
    for (size_t c = 0; c < cells.size(); c++) {
      widths[c] = std::max(widths[c], length(cells[c]));
    }
  }
  for (const Cells& cells : lines) {
    std::string line;
    for (size_t c = 0; c < cells.size(); c++) {
      const std::string padding(widths[c] - length(cells[c]), ' ');
      if (widths[c] > 0) {
        line += "  " + (c < 2 || c + 1 == cells.size() ? cells[c] + padding : padding + cells[c]);
      }
    }
    std::puts(line.substr(0, line.find_last_not_of(' ') + 1).c_str());
  }
}

void print_table(const Table& table, std::vector<Row> rows) {
  std::ranges::copy(geometric_means(table, rows), std::back_inserter(rows));
  std::vector<Cells> lines = {{rows[0].clip.empty() ? "" : "clip", table.subject}};
  for (const Column& column : table.columns) {
    lines[0].emplace_back(column.heading);
  }
  lines[0].emplace_back();
  for (const Row& row : rows) {
    Cells& cells = lines.emplace_back(Cells{row.clip, row.subject});
    for (size_t c = 0; c < table.columns.size(); c++) {
      const double value = row.values.at(c);
      cells.push_back(std::isnan(value) ? "" : printed("%.*f", table.columns[c].decimals, value));
    }
    cells.push_back(row.note);
  }
  std::printf("\n%s\n", table.caption);
  print_aligned(lines);
}

}  // namespace

Report::Report(const char* json_path) {
  if (json_path) {
    json_.open(json_path);
    if (!json_) {
      throw std::runtime_error(printed("cannot write %s: %s", json_path, g_strerror(errno)));
    }
  }
}

void Report::add(const Table& table, Row row) {
  if (json_.is_open() && !(json_ << json_line(table, row) << std::endl)) {
    throw std::runtime_error(printed("cannot write the results: %s", g_strerror(errno)));
  }
  auto section = std::ranges::find(sections_, &table, &Section::table);
  if (section == sections_.end()) {
    section = sections_.insert(section, {&table});
  }
  section->rows.push_back(std::move(row));
}

void Report::print() const {
  for (const Section& section : sections_) {
    if (section.table->caption) {
      print_table(*section.table, section.rows);
    }
  }
}

}  // namespace dct3d::measuring
