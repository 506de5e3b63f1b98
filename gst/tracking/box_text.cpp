// Reads boxes as people type and paste them.
#include "tracking/box_text.h"

#include <array>
#include <stdexcept>
#include <string>
#include <utility>

#include "text/scanner.h"

namespace dct3d::tracking {
namespace {

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 60;
  std::string result = "\"";
  return result.append(text.substr(0, kLongest)).append(text.size() > kLongest ? "...\"" : "\"");
}

/// Gathers words into boxes, by the marks between them.
class BoxReader {
 public:
  void word(std::string_view word) {
    // A comma at the end of a line continues a box that is not whole yet.
    if (line_ended_ && (cells_.size() >= 4 || marks_.empty())) {
      end_box();
    }
    if (!cells_.empty()) {
      separators_ += marks_.empty() ? ' ' : marks_[0];
      if (marks_.size() > 1) {
        cells_.push_back(word.substr(0, 0));
      }
    }
    cells_.push_back(word);
    marks_.clear();
    line_ended_ = false;
  }

  void mark(char mark) {
    // Where the comma is the decimal sign, spreadsheets put semicolons between cells.
    const bool between_cells = cells_.size() < 4 && separators_.find_first_not_of(';') == kNone;
    if (mark == '\r' || mark == '\n') {
      line_ended_ = true;
    } else if (mark == ',' || (mark == ';' && between_cells)) {
      marks_ += mark;
    } else {
      end_box();
      pair_bracket(mark);
    }
  }

  std::vector<Box> finish() {
    end_box();
    if (!awaited_.empty()) {
      throw std::invalid_argument("the boxes end before their " +
                                  excerpt(awaited_.substr(awaited_.size() - 1)));
    }
    return std::move(boxes_);
  }

 private:
  static constexpr size_t kNone = std::string::npos;

  void pair_bracket(char mark) {
    constexpr std::string_view kPairs = "()[]{}<>";
    const size_t index = kPairs.find(mark);
    if (index == kNone) {
      return;
    }
    if (index % 2 == 0) {
      awaited_ += kPairs[index + 1];
    } else if (awaited_.ends_with(mark)) {
      awaited_.pop_back();
    } else {
      throw std::invalid_argument("the boxes have a " + excerpt({&mark, 1}) +
                                  " that closes no bracket");
    }
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument("box " + excerpt({cells_.front().begin(), cells_.back().end()}) +
                                " " + cause);
  }

  Box to_box() const {
    std::array<float, 4> values{};
    for (size_t i = 0; i < cells_.size(); i++) {
      const std::optional<double> value = text::to_number(cells_[i]);
      if (!value) {
        refuse("has " + excerpt(cells_[i]) + " in place of a number: write x,y,width,height");
      }
      values[i % 4] = static_cast<float>(*value);
    }
    if (separators_.find_first_not_of(separators_[0]) != kNone && cells_.size() == 4) {
      refuse("mixes separators, so a comma may be a decimal sign: write x,y,width,height");
    }
    if (cells_.size() != 4) {
      refuse("needs 4 numbers and has " + std::to_string(cells_.size()) +
             ": write x,y,width,height, with decimal points, and a semicolon between boxes");
    }
    return {values[0], values[1], values[2], values[3]};
  }

  void end_box() {
    if (cells_.empty()) {
      return;
    }
    check_box(boxes_.emplace_back(to_box()));
    if (boxes_.size() > kMaxTargets) {
      throw std::invalid_argument("there are more boxes than the limit of " +
                                  std::to_string(kMaxTargets));
    }
    cells_.clear();
    separators_.clear();
  }

  std::vector<Box> boxes_;
  std::vector<std::string_view> cells_;  ///< Of the box that is being read.
  std::string separators_;               ///< One between each two of them.
  std::string marks_;                    ///< The separators since the last word.
  bool line_ended_ = false;              ///< Since the last word.
  std::string awaited_;                  ///< Closing brackets, the innermost last.
};

}  // namespace

std::vector<Box> parse_boxes(std::string_view text) {
  BoxReader reader;
  text::Scanner scanner(text);
  for (std::string_view token = scanner.next(); !token.empty(); token = scanner.next()) {
    if (text::Scanner::is_word(token)) {
      reader.word(token);
    } else {
      reader.mark(token[0]);
    }
  }
  return reader.finish();
}

}  // namespace dct3d::tracking
