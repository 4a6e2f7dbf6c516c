// chalco's controller as an object of a C++ program. It runs `chalco serve` as a child process.
#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace chalco {

/// Of the controller's clock, from 0.
using Cycle = std::uint64_t;

constexpr Cycle never = std::numeric_limits<Cycle>::max();
constexpr std::uint32_t lineBytes = 64;
/// Of one request, peek or poke.
constexpr std::uint32_t mostBytes = 1 << 20;

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A call was wrong, and has had no effect. The memory can still be used; after any other Error it cannot.
class Refusal : public Error {
 public:
  using Error::Error;
};

struct Options {
  /// Those of `chalco serve`, such as {"--capacity", "1GiB"}.
  std::vector<std::string> flags{};
  /// If empty, what the environment's CHALCO names, or else `chalco` on the PATH.
  std::string program{};
  /// How long the server may be silent before it counts as hung. Zero is for ever.
  std::chrono::milliseconds patience = std::chrono::minutes(10);
};

struct Facts {
  std::uint64_t capacityBytes = 0;
  double clockGHz = 0;
  /// In the queues of all channels together.
  std::uint32_t readPlaces = 0;
  std::uint32_t writePlaces = 0;
  std::uint32_t busBits = 0;
};

struct Request {
  /// Below 2^53, and not that of a request in flight.
  std::uint64_t id = 0;
  Cycle cycle = 0;
  std::uint64_t address = 0;
  bool write = false;
  std::uint32_t length = lineBytes;
  /// A write's bytes, which are copied. Without them the controller is given generated ones.
  const std::uint8_t* data = nullptr;
  /// One for each byte of the data; where it is 0, the memory keeps what it has.
  const std::uint8_t* mask = nullptr;
  /// Whether a read's completion carries its bytes.
  bool wantsData = true;
};

enum class Status : std::uint8_t { ok, readOnly, uncorrectable };

/// As chalco prints it, such as "read-only".
const char* nameOf(Status status);

struct Completion {
  std::uint64_t id = 0;
  Cycle cycle = 0;
  Status status = Status::ok;
  std::vector<std::uint8_t> data{};
};

/// For one thread at a time.
class Memory {
 public:
  explicit Memory(const Options& options = {});
  /// Finishes, unless an exception is under way. The server has ended when this returns.
  ~Memory();
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;

  const Facts& facts() const;

  /// The controller takes requests in their order, each at its cycle or as soon after as it has room. The cycle may
  /// lie ahead, but not before now() or that of the last request. This costs no round trip.
  void submit(const Request& request);

  /// Gives all that has completed by the cycle, in order. It costs no round trip before nextCycle().
  std::vector<Completion> advanceTo(Cycle cycle);

  /// The same, but it stops in the cycle in which `count` requests, or all in flight, have completed.
  std::vector<Completion> advanceUntil(std::size_t count, Cycle limit = never);

  Cycle now() const;
  /// Nothing completes before this cycle, unless more is submitted. It is `never` if nothing is in flight.
  Cycle nextCycle() const;
  /// Requests that have been submitted, and whose completions have not been given.
  std::size_t inFlight() const;
  std::uint64_t roundTrips() const;

  /// A debugger's accesses, which take no time.
  Status peek(std::uint64_t address, std::uint8_t* data, std::uint32_t length);
  void poke(std::uint64_t address, const std::uint8_t* data, std::uint32_t length);

  /// One fault of a scenario, in JSON, such as {"fault": "stuck", "address": 64, "bit": 3}.
  void inject(const std::string& fault);

  /// The power fails at the end of this cycle, or of the one returned if the controller is committed until then. What
  /// is in flight is made again after the boot, which needs the flag --power-cuts. `tear` is as in a scenario.
  Cycle cutPower(std::uint32_t tear = 0);

  /// Lets all that is in flight end, stops the server, and gives the report of `chalco run`, in JSON.
  std::string finish();

 private:
  class Session;
  std::unique_ptr<Session> session_;
};

}  // namespace chalco
