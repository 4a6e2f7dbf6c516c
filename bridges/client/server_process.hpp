#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "chalco/memory.hpp"

namespace chalco {

using Bytes = std::vector<std::uint8_t>;

/// Closes what it holds.
class Descriptor {
 public:
  Descriptor() = default;
  ~Descriptor() { reset(); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int get() const { return number_; }
  void reset(int number = -1);

 private:
  int number_ = -1;
};

/// `chalco serve`, and the pipes to it. No call waits for longer than the options' patience.
class ServerProcess {
 public:
  explicit ServerProcess(const Options& options);
  ~ServerProcess() { kill(); }
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;

  /// Adds to `inbox` whatever comes meanwhile. It gives up if the server has gone, which `receive` then reports.
  void send(const Bytes& bytes, Bytes& inbox);
  /// Adds at least one byte to `inbox`.
  void receive(Bytes& inbox);
  /// Gives the server a moment to end by itself, and then ends it. Tells how it ended.
  std::string stop();
  void kill();

 private:
  enum class Read { some, none, end };

  void spawn(std::vector<std::string> words, int output, int lifeline);
  Read tryRead(Bytes& inbox);
  Read spin(Bytes& inbox);
  void await(bool wantsToWrite);

  std::string program_;
  std::chrono::milliseconds patience_;
  pid_t owner_;
  pid_t child_ = -1;
  Descriptor toServer_;
  /// The server's end of that pipe. While it is open here too, no write raises SIGPIPE in the host.
  Descriptor serversInput_;
  Descriptor fromServer_;
  /// Never written to. When it closes, as it does however the host ends, the system ends even a server that is busy.
  Descriptor lifeline_;
  Bytes chunk_;
  unsigned waitsWithoutSpin_ = 0;
  unsigned backOff_ = 0;
};

}  // namespace chalco
