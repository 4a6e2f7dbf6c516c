// Makes the C++ client's calls that its input names, one on each line, and prints what comes of them.
// Its arguments are flags of `chalco serve`. PATIENCE_MS sets the option.
#include <sys/wait.h>
#include <unistd.h>

#include <chalco/memory.hpp>
#include <cstdlib>
#include <iostream>
#include <random>
#include <sstream>

#include "hex.hpp"

namespace {

template <typename Value = std::uint64_t>
Value take(std::istream& words) {
  Value value{};
  words >> value;
  return value;
}

void print(const std::vector<chalco::Completion>& completions) {
  for (const auto& [id, cycle, status, data] : completions) {
    std::cout << "done " << id << ' ' << cycle << ' ' << chalco::nameOf(status) << ' ' << toHex(data) << '\n';
  }
}

/// ID CYCLE ADDRESS LENGTH [DATA [MASK]]
void submit(chalco::Memory& memory, bool write, std::istream& words) {
  chalco::Request request{take(words), take(words), take(words), write, take<std::uint32_t>(words)};
  Bytes data = fromHex(take<std::string>(words));
  Bytes mask = fromHex(take<std::string>(words));
  request.data = orNull(data);
  request.mask = orNull(mask);
  memory.submit(request);
}

/// Makes each request in the cycle in which an earlier one completes.
void closeLoop(chalco::Memory& memory, std::uint64_t requests, std::uint64_t inFlight) {
  std::mt19937 random(1);
  for (std::uint64_t id = 0; id < requests || memory.inFlight() > 0; print(memory.advanceUntil(1))) {
    for (; id < requests && memory.inFlight() < inFlight; id++) {
      memory.submit({id, memory.now(), random() % 4096 * 64, random() % 3 == 0});
    }
  }
}

/// As a host with a clock does. A completion must come in its own cycle.
void tick(chalco::Memory& memory, chalco::Cycle last) {
  for (chalco::Cycle cycle = memory.now(); cycle <= last; cycle++) {
    auto completions = memory.advanceTo(cycle);
    for (auto& completion : completions) completion.cycle = cycle;
    print(completions);
  }
}

void perform(chalco::Memory& memory, const std::string& call, std::istream& words) {
  if (call == "read" || call == "write") submit(memory, call == "write", words);
  if (call == "to") print(memory.advanceTo(take(words)));
  if (call == "until") print(memory.advanceUntil(take(words)));
  if (call == "tick") tick(memory, take(words));
  if (call == "now") std::cout << "now " << memory.now() << '\n';
  if (call == "trips") std::cout << "trips " << memory.roundTrips() << '\n';
  if (call == "inject") memory.inject(take<std::string>(words));
  if (call == "cut") std::cout << "cut " << memory.cutPower() << '\n';
  if (call == "finish") std::cout << memory.finish() << '\n';
  if (call == "exit") std::_Exit(0);
  if (call == "throw") throw std::logic_error("the host has failed");
  if (call == "loop") {
    const auto requests = take(words);
    closeLoop(memory, requests, take(words));
  }
  if (call == "peek") {
    const auto address = take(words);
    Bytes data(take(words));
    const auto status = memory.peek(address, data.data(), static_cast<std::uint32_t>(data.size()));
    std::cout << "peek " << chalco::nameOf(status) << ' ' << toHex(data) << '\n';
  }
  if (call == "poke") {
    const auto address = take(words);
    const Bytes data = fromHex(take<std::string>(words));
    memory.poke(address, data.data(), static_cast<std::uint32_t>(data.size()));
  }
}

/// The child leaves through the destructor, which must leave the parent's server alone.
bool isForkedChild() {
  const pid_t child = fork();
  if (child != 0) waitpid(child, nullptr, 0);
  return child == 0;
}

}  // namespace

int main(int argc, char** argv) try {
  chalco::Options options{{argv + 1, argv + argc}};
  if (const char* patience = std::getenv("PATIENCE_MS")) options.patience = std::chrono::milliseconds(atoi(patience));
  chalco::Memory memory(options);
  std::cout << "capacity " << memory.facts().capacityBytes << std::endl;
  for (std::string line; std::getline(std::cin, line); std::cout.flush()) {
    std::istringstream words(line);
    const auto call = take<std::string>(words);
    if (call == "fork" && isForkedChild()) return 0;
    try {
      perform(memory, call, words);
    } catch (const chalco::Refusal& refusal) {
      std::cout << "refused: " << refusal.what() << '\n';
    }
  }
} catch (const std::exception& error) {
  std::cout << "error: " << error.what() << '\n';
  return 3;
}
