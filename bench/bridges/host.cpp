// Plays read, read, write over 4 GiB through the C++ client, and prints its figures as JSON.
// Usage: host REQUESTS IN_FLIGHT REFILL. It fills up to IN_FLIGHT in the cycle in which REFILL more have completed.
#include <chalco/memory.hpp>
#include <iostream>
#include <random>

int main(int, char** argv) {
  const std::uint64_t requests = std::stoull(argv[1]);
  const std::size_t inFlight = std::stoul(argv[2]);
  const std::size_t refill = std::stoul(argv[3]);
  chalco::Memory memory;
  const std::uint64_t lines = memory.facts().capacityBytes / chalco::lineBytes;
  std::mt19937_64 random(1);
  std::uint64_t data[chalco::lineBytes / 8]{};

  const auto start = std::chrono::steady_clock::now();
  for (std::uint64_t id = 0; id < requests || memory.inFlight() > 0; memory.advanceUntil(refill)) {
    for (; id < requests && memory.inFlight() < inFlight; id++) {
      chalco::Request request{id, memory.now(), random() % lines * chalco::lineBytes, id % 3 == 2};
      data[id % 8] = random();
      if (request.write) request.data = reinterpret_cast<const std::uint8_t*>(data);
      memory.submit(request);
    }
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  const std::uint64_t trips = memory.roundTrips();
  for (int idle = 0; idle < 1000000; idle++) memory.advanceTo(memory.now() + 1);
  std::cout << "{\"seconds\": " << seconds.count() << ", \"trips\": " << trips
            << ", \"idleTrips\": " << memory.roundTrips() - trips << "}\n";
}
