// Splits lists of numbers, as people, spreadsheets and NumPy write them, into tokens.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <stdexcept>
#include <string_view>

namespace dct3d::text {

/// A token is a word, or one of the characters in kMarks. Spaces, quotes, byte-order marks,
/// comments from "# " on, and the words that NumPy puts around an array are passed over.
class Scanner {
 public:
  /// Throws std::invalid_argument for UTF-16, of which a C string holds only the first bytes.
  explicit Scanner(std::string_view text) : rest_(text) {
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
      throw std::invalid_argument("the text is in UTF-16: save it as UTF-8");
    }
  }

  /// A part of the text, which is empty at its end.
  std::string_view next() {
    std::string_view token = take();
    while (!token.empty() && !matters(token)) {
      token = take();
    }
    return token;
  }

  static bool is_word(std::string_view token) {
    return !token.empty() && kMarks.find(token[0]) == kMarks.npos;
  }

 private:
  static constexpr std::string_view kMarks = ",;\r\n()[]{}<>";

  /// The length of the blank that `text` begins with, or 0.
  static size_t blank(std::string_view text) {
    for (const std::string_view kind : {" ", "\t", "\"", "'", "\u00A0", "\uFEFF"}) {
      if (text.starts_with(kind)) {
        return kind.size();
      }
    }
    // Without the space it may be a spreadsheet's #N/A.
    return text.starts_with("# ") ? std::min(text.find_first_of("\r\n"), text.size()) : 0;
  }

  static bool matters(std::string_view token) {
    return blank(token) == 0 && token != "array" && !token.starts_with("dtype=");
  }

  std::string_view take() {
    size_t length = blank(rest_);
    if (length == 0) {
      while (is_word(rest_.substr(length)) && blank(rest_.substr(length)) == 0) {
        length++;
      }
    }
    const std::string_view token = rest_.substr(0, std::max<size_t>(length, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

  std::string_view rest_;
};

/// Takes 16, +16, 16.0 and 1.6e+01, in any locale.
inline std::optional<double> to_number(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) {
    word.remove_prefix(1);
  }
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || stop != word.data() + word.size()) {
    return std::nullopt;
  }
  return value;
}

}  // namespace dct3d::text
