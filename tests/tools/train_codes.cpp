// Counts the symbols in bare streams, and prints prefix codes for them as code_lengths.inc.
//
// The codes of a released format version are fixed. This is for designing the next one.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <iterator>
#include <numeric>
#include <queue>

#include "tests/check/codec/observe.h"

namespace dct3d {
namespace {

using Histograms = SymbolReader::Tally;

/// Each stream has the same say, whatever its size.
void add_stream(Bytes bytes, Histograms& total) {
  static Histograms counts;
  counts = {};
  for (Bytes rest = bytes; !rest.empty();) {
    if (read_marker(rest)) {
      rest = rest.subspan(kMarkerSize);
      continue;
    }
    const GroupHeader header = read_header(rest);
    rest = rest.subspan(*header_size(rest));
    const Bytes payload = rest.first(std::min<size_t>(header.payload_size, rest.size()));
    test::tally_group(header, payload, counts);
    rest = rest.subspan(payload.size());
  }
  for (size_t code = 0; code < kCodes; code++) {
    for (size_t symbol = 0; symbol < 256; symbol++) {
      total[code][symbol] += counts[code][symbol] / (bytes.size() + 1);
    }
  }
}

std::vector<unsigned> huffman_lengths(std::span<const double> weights, double floor) {
  using Tree = std::pair<double, std::vector<size_t>>;
  std::priority_queue<Tree, std::vector<Tree>, std::greater<>> trees;
  for (size_t symbol = 0; symbol < weights.size(); symbol++) {
    trees.push({std::max(weights[symbol], floor), {symbol}});
  }
  std::vector<unsigned> lengths(weights.size());
  while (trees.size() > 1) {
    Tree merged = trees.top();
    trees.pop();
    merged.first += trees.top().first;
    std::ranges::copy(trees.top().second, std::back_inserter(merged.second));
    trees.pop();
    for (const size_t symbol : merged.second) {
      lengths[symbol]++;
    }
    trees.push(std::move(merged));
  }
  return lengths;
}

/// A floor under the weights bounds the lengths, and leaves room for video unlike the samples.
std::vector<unsigned> bounded_lengths(std::span<const double> weights) {
  double floor = 1e-9 + std::accumulate(weights.begin(), weights.end(), 0.0) / (1 << 17);
  for (;; floor *= 1.1) {
    std::vector<unsigned> lengths = huffman_lengths(weights, floor);
    if (std::ranges::max(lengths) <= kMaxWordLength) {
      return lengths;
    }
  }
}

}  // namespace
}  // namespace dct3d

int main(int argc, char** argv) try {
  using namespace dct3d;
  if (argc < 2) {
    throw std::runtime_error("usage: train-codes STREAM.dct3d...");
  }
  static Histograms total;
  for (const char* path : std::span(argv + 1, argv + argc)) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
      throw std::runtime_error(std::string("cannot read ") + path);
    }
    add_stream(std::vector<uint8_t>(std::istreambuf_iterator<char>(file), {}), total);
  }
  std::cout
      << "// For each prefix code, the length of each symbol's word. Printed by train-codes.\n";
  for (unsigned code = 0; code < kCodes; code++) {
    std::cout << '"' << std::hex;
    for (const unsigned length : bounded_lengths(total[code])) {
      std::cout << length;
    }
    std::cout << "\",\n";
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
