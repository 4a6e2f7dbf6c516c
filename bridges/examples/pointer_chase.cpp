// The smallest host: a core that follows a list, so that each read's latency delays the next.
// Its arguments are flags of `chalco serve`.
#include <chalco/memory.hpp>
#include <cstring>
#include <iostream>

int main(int argc, char** argv) try {
  chalco::Memory memory({{argv + 1, argv + argc}});

  constexpr std::uint64_t nodes = 1000;
  constexpr std::uint64_t stride = 4096;
  for (std::uint64_t node = 0; node < nodes; node++) {
    const std::uint64_t next = (node + 1) % nodes * stride;
    memory.submit({node, 0, node * stride, true, sizeof next, reinterpret_cast<const std::uint8_t*>(&next)});
  }
  memory.advanceUntil(nodes);
  const chalco::Cycle written = memory.now();
  std::cout << "wrote " << nodes << " nodes in " << written << " cycles\n";

  std::uint64_t address = 0;
  std::uint64_t hops = 0;
  do {
    memory.submit({hops++, memory.now(), address, false, sizeof address});
    const chalco::Completion read = memory.advanceUntil(1).at(0);
    if (read.status != chalco::Status::ok) throw chalco::Error("a node could not be read");
    std::memcpy(&address, read.data.data(), sizeof address);
  } while (address != 0 && hops <= nodes);
  std::cout << "followed " << hops << " nodes in " << memory.now() - written << " cycles\n";
  memory.finish();
} catch (const std::exception& error) {
  std::cerr << "pointer_chase: " << error.what() << '\n';
  return 2;
}
