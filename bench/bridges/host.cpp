// Plays read, read, write over 4 GiB through the C++ client, and prints its figures as JSON.
// Usage: host REQUESTS IN_FLIGHT AT_ONCE TURNAROUND. Each completion lets a new request go, TURNAROUND cycles later.
// With none, the host waits for AT_ONCE completions, and makes their requests in the cycle of the last.
#include <chalco/memory.hpp>
#include <iostream>
#include <random>

int main(int, char** argv) {
  const std::uint64_t requests = std::stoull(argv[1]);
  const std::size_t inFlight = std::stoul(argv[2]);
  const std::size_t atOnce = std::stoul(argv[3]);
  const chalco::Cycle turnaround = std::stoull(argv[4]);
  chalco::Memory memory;
  const std::uint64_t lines = memory.facts().capacityBytes / chalco::lineBytes;
  std::mt19937_64 random(1);
  std::uint64_t data[chalco::lineBytes / 8]{};
  std::uint64_t id = 0;
  const auto submit = [&](chalco::Cycle cycle) {
    if (id == requests) return;
    chalco::Request request{id, cycle, random() % lines * chalco::lineBytes, id % 3 == 2};
    data[id++ % 8] = random();
    if (request.write) request.data = reinterpret_cast<const std::uint8_t*>(data);
    memory.submit(request);
  };

  const auto start = std::chrono::steady_clock::now();
  while (id < inFlight) submit(0);
  while (memory.inFlight() > 0) {
    // Nothing completes before nextCycle, so no new request can be due before that and the turnaround.
    const auto done = turnaround > 0 ? memory.advanceTo(memory.nextCycle() + turnaround) : memory.advanceUntil(atOnce);
    for (const chalco::Completion& each : done) submit(std::max(each.cycle + turnaround, memory.now()));
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  const std::uint64_t trips = memory.roundTrips();
  for (int idle = 0; idle < 1000000; idle++) memory.advanceTo(memory.now() + 1);
  std::cout << "{\"seconds\": " << seconds.count() << ", \"trips\": " << trips
            << ", \"idleTrips\": " << memory.roundTrips() - trips << "}\n";
}
