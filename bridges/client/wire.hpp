// The records of docs/protocol.md, on their way to a server and back.
#pragma once

#include "server_process.hpp"

namespace chalco {

enum class Kind : std::uint8_t {
  read = 1,
  write,
  advance,
  peek,
  poke,
  inject,
  cut,
  finish,
  facts = 16,
  completed,
  result,
  refused,
  ready,
  failed,
};

constexpr std::uint8_t hasData = 1;
constexpr std::uint8_t hasMask = 2;
constexpr std::uint8_t wantsData = 4;

struct Record {
  Kind kind = Kind::advance;
  std::uint8_t flags = 0;
  Status status = Status::ok;
  std::uint8_t reserved = 0;
  std::uint32_t length = 0;
  std::uint64_t id = 0;
  std::uint64_t cycle = 0;
  std::uint64_t address = 0;
};

static_assert(sizeof(Record) == 32 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a record is sent as it is in memory");

class Wire {
 public:
  explicit Wire(const Options& options) : server_(options) {}

  void greet();
  /// It waits here until the next `flush`, or until much has gathered. Sets the flags of the data and the mask.
  void put(Record record, const std::uint8_t* data = nullptr, const std::uint8_t* mask = nullptr);
  void flush();
  /// Waits for the next record. Throws if that says that the server has failed.
  Record take(Bytes& data);
  ServerProcess& server() { return server_; }

 private:
  void append(const void* bytes, std::size_t count);
  /// What it points to lasts until the next call.
  const std::uint8_t* takeBytes(std::size_t count);

  ServerProcess server_;
  Bytes outbox_;
  Bytes inbox_;
  std::size_t taken_ = 0;
};

}  // namespace chalco
