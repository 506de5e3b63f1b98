// Build tool: traces the butterflies, and prints them as Orc programs with a table of their names.
//
// An Orc program has at most four destinations, so each pass is two programs that compute four
// outputs each, with whatever the other four need left out. orcc 0.4.33 crashes on programs of
// much over 34 instructions, the length of the longest here.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "transforms/butterflies.h"
#include "transforms/orc/passes.h"

namespace dct3d {
namespace {

/// An instruction, or a source or constant if it has no operands.
struct Node {
  std::string text;
  std::vector<size_t> operands;
};

using Graph = std::vector<Node>;

struct Traced {
  Graph* graph;
  size_t id;

  Traced make(const std::string& text, std::vector<size_t> operands = {}) const {
    graph->push_back({text, std::move(operands)});
    return {graph, graph->size() - 1};
  }
  Traced constant(int value) const { return make(std::to_string(value)); }

  friend Traced operator+(Traced a, Traced b) { return a.make("addw", {a.id, b.id}); }
  friend Traced operator-(Traced a, Traced b) { return a.make("subw", {a.id, b.id}); }
  friend Traced operator-(Traced a) { return a.constant(0) - a; }
  friend Traced half(Traced a) { return a.make("shrsw", {a.id, a.constant(1).id}); }
  friend Traced quarter(Traced a) { return a.make("shrsw", {a.id, a.constant(2).id}); }
  friend Traced times(Traced a, Fraction f) {
    return a.make("mulhsw", {(a + a.constant(f.bias())).id, a.constant(f.units).id});
  }
};

using Values = butterflies::Eight<Traced>;

std::string numbered(char letter, size_t number) { return letter + std::to_string(number); }

/// For each node, how many of the outputs and of the instructions behind them read it.
std::vector<int> count_uses(const Graph& graph, const std::vector<size_t>& outputs) {
  std::vector<int> uses(graph.size());
  for (const size_t id : outputs) {
    uses[id]++;
  }
  for (size_t id = graph.size(); id-- > 0;) {
    for (const size_t operand : graph[id].operands) {
      uses[operand] += uses[id] > 0;
    }
  }
  return uses;
}

void print_program(std::ostream& out, const std::string& name, const Graph& graph,
                   const std::vector<size_t>& outputs) {
  std::vector<int> uses = count_uses(graph, outputs);
  std::vector<std::string> names(graph.size());
  std::vector<std::string> spare;
  int temporaries = 0;
  std::ostringstream body;

  for (size_t id = 0; id < graph.size(); id++) {
    const Node& node = graph[id];
    if (node.operands.empty() || uses[id] == 0) {
      names[id] = node.text;
      continue;
    }
    if (const auto output = std::ranges::find(outputs, id); output != outputs.end()) {
      names[id] = numbered('y', output - outputs.begin());
    } else if (spare.empty()) {
      names[id] = numbered('t', temporaries++);
    } else {
      names[id] = spare.back();
      spare.pop_back();
    }
    body << node.text << ' ' << names[id];
    for (const size_t operand : node.operands) {
      body << ", " << names[operand];
      if (--uses[operand] == 0 && !graph[operand].operands.empty()) {
        spare.push_back(names[operand]);
      }
    }
    body << '\n';
  }

  out << ".function " << name << '\n';
  for (size_t i = 0; i < outputs.size(); i++) {
    out << ".dest 2 y" << i << " int16_t\n";
  }
  for (int i = 0; i < 8; i++) {
    out << ".source 2 x" << i << " int16_t\n";
  }
  for (int i = 0; i < temporaries; i++) {
    out << ".temp 2 t" << i << '\n';
  }
  out << body.str() << '\n';
}

void print_pass(std::ostream& programs, std::ostream& table, const std::string& name,
                Values (*pass)(const Values&), const OutputOrder& order) {
  Graph graph;
  Values x;
  for (size_t i = 0; i < 8; i++) {
    x[i] = Traced{&graph, 0}.make(numbered('x', i));
  }
  const Values y = pass(x);
  for (int part = 0; part < 2; part++) {
    std::vector<size_t> outputs(4);
    for (int i = 0; i < 4; i++) {
      outputs[i] = y[order[4 * part + i]].id;
    }
    const std::string program = name + std::to_string(part);
    print_program(programs, program, graph, outputs);
    table << program << ", ";
  }
}

}  // namespace
}  // namespace dct3d

int main(int argc, char** argv) {
  using namespace dct3d;
  if (argc != 3) {
    std::cerr << "usage: orc-generator PROGRAMS.orc TABLE.inc\n";
    return 2;
  }
  std::ofstream programs(argv[1]);
  std::ofstream table(argv[2]);
  const auto passes = butterflies::for_each_butterfly([]<class B>(B) {
    return std::pair{&B::template forward<Traced>, &B::template inverse<Traced>};
  });
  for (const Transform transform : kTransforms) {
    const auto [forward, inverse] = passes[static_cast<size_t>(transform)];
    const std::string prefix = std::string("dct3d_orc_") + name(transform);
    table << "{{";
    print_pass(programs, table, prefix + "_forward", forward, kForwardOrder);
    table << "}, {";
    print_pass(programs, table, prefix + "_inverse", inverse, kInverseOrder);
    table << "}},\n";
  }
  return programs.flush() && table.flush() ? 0 : 1;
}
