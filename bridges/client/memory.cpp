#include "chalco/memory.hpp"

#include <algorithm>
#include <cstring>
#include <exception>
#include <optional>
#include <sstream>
#include <unordered_set>
#include <utility>

#include "wire.hpp"

namespace chalco {
namespace {

constexpr std::uint64_t idLimit = std::uint64_t{1} << 53;
constexpr Cycle lastCycle = Cycle{1} << 52;
constexpr std::size_t factsBytes = 28;

template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  throw Refusal(text.str());
}

void checkCycle(Cycle cycle, Cycle earliest) {
  if (cycle < earliest) refuse("time cannot go backwards, from cycle ", earliest, " to cycle ", cycle);
  if (cycle > lastCycle) refuse("cycle ", cycle, " is past 2^52, the most that chalco counts");
}

Record commandOf(Kind kind, Cycle cycle, std::uint64_t address = 0, std::uint32_t length = 0) {
  Record record;
  record.kind = kind;
  record.cycle = cycle;
  record.address = address;
  record.length = length;
  return record;
}

}  // namespace

const char* nameOf(Status status) {
  if (status == Status::ok) return "ok";
  return status == Status::readOnly ? "read-only" : "uncorrectable";
}

/// Checks each call as the server would, so that a wrong request is refused where it is made and not a batch later.
class Memory::Session {
 public:
  explicit Session(const Options& options) : wire_(options) {
    wire_.greet();
    Bytes data;
    if (wire_.take(data).kind != Kind::facts || data.size() < factsBytes) throw Error("the server sent no facts");
    std::memcpy(static_cast<void*>(&facts), data.data(), factsBytes);
  }

  void submit(const Request& request) {
    checkOpen();
    checkCycle(request.cycle, std::max(now, lastSubmitted_));
    checkExtent(request.address, request.length);
    if (request.id >= idLimit) refuse("id ", request.id, " is not below 2^53");
    if (request.mask != nullptr && request.data == nullptr) refuse("a mask needs data");
    if (!request.write && request.data != nullptr) refuse("a read takes no data");
    if (!ids.insert(request.id).second) refuse("id ", request.id, " is that of a request in flight");
    Record record = commandOf(request.write ? Kind::write : Kind::read, request.cycle, request.address, request.length);
    record.id = request.id;
    if (!request.write && request.wantsData) record.flags = wantsData;
    guarded([&] { wire_.put(record, request.data, request.mask); });
    lastSubmitted_ = request.cycle;
    next = std::min(next, request.cycle);
  }

  /// With a count of 0 it goes all the way to the limit.
  std::vector<Completion> advance(std::size_t count, Cycle limit) {
    checkOpen();
    if (limit != never || count == 0) checkCycle(limit, now);
    // A peek or the like may have brought completions.
    const bool isMet = count > 0 && completions_.size() >= std::min(count, ids.size());
    if (!isMet && limit >= next) {
      // Held writes start when the host waits for them, so the server must know when that is.
      if (next == never) ask(commandOf(Kind::advance, now));
      Record record = commandOf(Kind::advance, limit);
      record.id = count > 0 ? count - completions_.size() : 0;
      ask(record);
    } else if (!isMet) {
      now = limit;
    }
    for (const Completion& completion : completions_) ids.erase(completion.id);
    return std::exchange(completions_, {});
  }

  /// Sends a command, and gives its result.
  Completion ask(const Record& command, const std::uint8_t* data = nullptr) {
    checkOpen();
    Completion result;
    std::optional<std::string> refusal;
    guarded([&] {
      wire_.put(command, data);
      wire_.flush();
      roundTrips++;
      while (takeAnswer(result, refusal)) {
      }
    });
    if (refusal) throw Refusal(*refusal);
    return result;
  }

  std::string finish() {
    const Bytes report = ask(commandOf(Kind::finish, now)).data;
    closedBecause_ = "the memory has been finished";
    wire_.server().stop();
    return {report.begin(), report.end()};
  }

  void checkExtent(std::uint64_t address, std::uint32_t length) const {
    if (length == 0 || length > mostBytes) refuse("a length must be from 1 to ", mostBytes, " bytes, not ", length);
    if (address < facts.capacityBytes && length <= facts.capacityBytes - address) return;
    refuse(length, " bytes at 0x", std::hex, address, std::dec, " reach past the capacity of ", facts.capacityBytes,
           " bytes; raise --capacity");
  }

  Cycle nextCycle() const { return completions_.empty() ? next : now; }
  bool isOpen() const { return !closedBecause_; }

  Facts facts;
  Cycle now = 0;
  Cycle next = never;
  std::unordered_set<std::uint64_t> ids;
  std::uint64_t roundTrips = 0;
  const int exceptionsAtStart = std::uncaught_exceptions();

 private:
  void checkOpen() const {
    if (closedBecause_) throw Error(*closedBecause_);
  }

  /// A failure on the wire ends the session, and the server with it.
  template <typename Work>
  void guarded(const Work& work) {
    try {
      work();
    } catch (const std::exception& error) {
      closedBecause_ = error.what();
      wire_.server().kill();
      throw;
    }
  }

  /// Tells whether more is to come.
  bool takeAnswer(Completion& result, std::optional<std::string>& refusal) {
    Bytes data;
    const Record record = wire_.take(data);
    switch (record.kind) {
      case Kind::completed:
        if (ids.count(record.id) == 0) throw Error("the server completed a request that is not in flight");
        completions_.push_back({record.id, record.cycle, record.status, std::move(data)});
        return true;
      case Kind::result:
        result = {0, record.cycle, record.status, std::move(data)};
        return true;
      case Kind::refused:
        refusal.emplace(data.begin(), data.end());
        return true;
      case Kind::ready:
        now = record.cycle;
        next = record.address;
        return false;
      default:
        throw Error("the server sent a record out of turn");
    }
  }

  Wire wire_;
  Cycle lastSubmitted_ = 0;
  std::vector<Completion> completions_;
  std::optional<std::string> closedBecause_;
};

Memory::Memory(const Options& options) : session_(std::make_unique<Session>(options)) {}

Memory::~Memory() {
  if (!session_->isOpen() || std::uncaught_exceptions() > session_->exceptionsAtStart) return;
  try {
    finish();
  } catch (const Error&) {
    // A host that wants to know calls finish itself.
  }
}

const Facts& Memory::facts() const { return session_->facts; }

void Memory::submit(const Request& request) { session_->submit(request); }

std::vector<Completion> Memory::advanceTo(Cycle cycle) { return session_->advance(0, cycle); }

std::vector<Completion> Memory::advanceUntil(std::size_t count, Cycle limit) {
  if (count == 0) refuse("advanceUntil needs a count of 1 or more");
  return session_->advance(count, limit);
}

Cycle Memory::now() const { return session_->now; }

Cycle Memory::nextCycle() const { return session_->nextCycle(); }

std::size_t Memory::inFlight() const { return session_->ids.size(); }

std::uint64_t Memory::roundTrips() const { return session_->roundTrips; }

Status Memory::peek(std::uint64_t address, std::uint8_t* data, std::uint32_t length) {
  session_->checkExtent(address, length);
  const Completion result = session_->ask(commandOf(Kind::peek, now(), address, length));
  if (result.data.size() != length) throw Error("the server answered a peek with the wrong number of bytes");
  std::copy(result.data.begin(), result.data.end(), data);
  return result.status;
}

void Memory::poke(std::uint64_t address, const std::uint8_t* data, std::uint32_t length) {
  session_->checkExtent(address, length);
  session_->ask(commandOf(Kind::poke, now(), address, length), data);
}

void Memory::inject(const std::string& fault) {
  if (fault.size() > mostBytes) refuse("a fault takes at most ", mostBytes, " bytes");
  const auto length = static_cast<std::uint32_t>(fault.size());
  session_->ask(commandOf(Kind::inject, now(), 0, length), reinterpret_cast<const std::uint8_t*>(fault.data()));
}

Cycle Memory::cutPower(std::uint32_t tear) {
  Record command = commandOf(Kind::cut, now());
  command.id = tear;
  return session_->ask(command).cycle;
}

std::string Memory::finish() { return session_->finish(); }

}  // namespace chalco
