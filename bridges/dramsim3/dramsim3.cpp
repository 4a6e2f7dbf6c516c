#include "dramsim3.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iostream>
#include <iterator>
#include <optional>
#include <sstream>
#include <unordered_map>
#include <utility>

#include "chalco/memory.hpp"

namespace dramsim3 {
namespace {

constexpr int lineBits = 8 * chalco::lineBytes;

/// A host that ticks cannot say that it waits for held writes, so it is taken to once it has added nothing for so long.
constexpr chalco::Cycle patienceCycles = 10000;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

chalco::Options optionsFor(const std::string& configFile) {
  const std::string ending = configFile.substr(std::min(configFile.rfind('.'), configFile.size()));
  if (ending == ".ini") throw chalco::Error(configFile + " is for DRAMsim3; give chalco's settings, in YAML or JSON");
  std::istringstream words(environment("CHALCO_FLAGS"));
  chalco::Options options;
  options.flags.assign(std::istream_iterator<std::string>(words), {});
  if (!configFile.empty()) options.flags.insert(options.flags.begin(), {"--config", configFile});
  return options;
}

}  // namespace

class MemorySystem::Bridge {
 public:
  Bridge(const std::string& configFile, const std::string& outputFolder)
      : wraps_(environment("CHALCO_WRAP") == "1"), folder_(outputFolder.empty() ? "." : outputFolder) {
    guarded([&] {
      if (access(folder_.c_str(), W_OK) != 0) {
        throw chalco::Error("cannot write into " + folder_ + ": " + std::strerror(errno));
      }
      facts_ = memory_.emplace(optionsFor(configFile)).facts();
    });
  }

  const chalco::Facts& facts() const { return facts_; }
  std::size_t places() const { return facts().readPlaces + facts().writePlaces; }
  bool hasRoom() const { return outstanding_.size() < places(); }

  void add(uint64_t address, bool isWrite) {
    chalco::Request request;
    request.id = added_++;
    lastAdded_ = cycle_;
    request.write = isWrite;
    request.wantsData = false;
    guarded([&] {
      if (isFinished_) throw chalco::Error("a transaction came after PrintStats, which ends chalco's run");
      // Time has run ahead if the host seemed to wait.
      request.cycle = std::max(cycle_, memory_->now());
      request.address = lineAt(address);
      memory_->submit(request);
    });
    outstanding_.emplace(request.id, Transaction{address, isWrite});
  }

  /// What a callback adds belongs to the next cycle, since this one is over.
  void tick() {
    const chalco::Cycle ending = cycle_++;
    if (isFinished_) return;
    if (coming_.empty() && !hasRoom()) {
      // The host can add nothing before the next completion, so time may run ahead to that.
      guarded([&] { coming_ = memory_->advanceUntil(1); });
    } else if (coming_.empty() && ending >= memory_->nextCycle()) {
      guarded([&] { coming_ = memory_->advanceTo(ending); });
    } else if (coming_.empty() && waitsForHeldWrites()) {
      guarded([&] {
        memory_->advanceTo(ending);
        coming_ = memory_->advanceUntil(1);
      });
    }
    if (coming_.empty() || coming_.front().cycle > ending) return;
    for (const chalco::Completion& completion : std::exchange(coming_, {})) {
      const Transaction done = outstanding_.extract(completion.id).mapped();
      if (completion.status != chalco::Status::ok) warnOfFailure(completion.status, ending);
      const Callback& callback = done.isWrite ? onWritten : onRead;
      if (callback) callback(done.address);
    }
  }

  void finish() {
    if (std::exchange(isFinished_, true)) return;
    guarded([&] {
      const std::string report = memory_->finish();
      const std::string path = folder_ + "/chalco.json";
      std::ofstream file(path);
      file << report << '\n' << std::flush;
      if (!file) throw chalco::Error("cannot write " + path + ": " + std::strerror(errno));
      std::cerr << "chalco: " << added_ << " transactions in " << cycle_ << " cycles took " << memory_->roundTrips()
                << " round trips; the report is in " << path << '\n';
    });
  }

  void warnOfReset() {
    if (added_ == 0 || std::exchange(hasWarnedOfReset_, true)) return;
    std::cerr << "chalco: ResetStats has no effect; the report will cover the whole run\n";
  }

  Callback onRead;
  Callback onWritten;

 private:
  struct Transaction {
    uint64_t address;
    bool isWrite;
  };

  bool waitsForHeldWrites() const {
    return memory_->nextCycle() == chalco::never && !outstanding_.empty() && cycle_ - lastAdded_ > patienceCycles;
  }

  uint64_t lineAt(uint64_t address) const {
    const uint64_t capacity = facts().capacityBytes;
    if (address < capacity || wraps_) return address % capacity / chalco::lineBytes * chalco::lineBytes;
    std::ostringstream text;
    text << "address 0x" << std::hex << address << std::dec << " is past the capacity of " << capacity
         << " bytes; raise the setting capacity, or set CHALCO_WRAP=1 to wrap addresses as DRAMsim3 does";
    throw chalco::Error(text.str());
  }

  void warnOfFailure(chalco::Status status, chalco::Cycle cycle) {
    if (std::exchange(hasWarnedOfFailure_, true)) return;
    std::cerr << "chalco: a transaction ended as " << chalco::nameOf(status) << " at cycle " << cycle
              << "; the host is not told, and the report counts all such\n";
  }

  template <typename Work>
  void guarded(const Work& work) {
    try {
      work();
    } catch (const chalco::Error& error) {
      std::cerr << "chalco: " << error.what() << '\n';
      // The host's exit handlers may call PrintStats.
      isFinished_ = true;
      memory_.reset();
      std::exit(2);
    }
  }

  const bool wraps_;
  const std::string folder_;
  std::optional<chalco::Memory> memory_;
  chalco::Facts facts_;
  std::unordered_map<uint64_t, Transaction> outstanding_;
  /// All of one cycle.
  std::vector<chalco::Completion> coming_;
  chalco::Cycle cycle_ = 0;
  chalco::Cycle lastAdded_ = 0;
  uint64_t added_ = 0;
  bool isFinished_ = false;
  bool hasWarnedOfReset_ = false;
  bool hasWarnedOfFailure_ = false;
};

MemorySystem::MemorySystem(const std::string& configFile, const std::string& outputFolder, Callback onRead,
                           Callback onWritten)
    : bridge_(std::make_unique<Bridge>(configFile, outputFolder)) {
  RegisterCallbacks(std::move(onRead), std::move(onWritten));
}

MemorySystem::~MemorySystem() = default;

void MemorySystem::RegisterCallbacks(Callback onRead, Callback onWritten) {
  bridge_->onRead = std::move(onRead);
  bridge_->onWritten = std::move(onWritten);
}

void MemorySystem::ClockTick() { bridge_->tick(); }

double MemorySystem::GetTCK() const { return 1 / bridge_->facts().clockGHz; }

int MemorySystem::GetBusBits() const {
  const auto bits = static_cast<int>(bridge_->facts().busBits);
  return lineBits % bits == 0 ? bits : lineBits;
}

int MemorySystem::GetBurstLength() const { return lineBits / GetBusBits(); }

int MemorySystem::GetQueueSize() const { return static_cast<int>(bridge_->places()); }

bool MemorySystem::WillAcceptTransaction(uint64_t, bool) const { return bridge_->hasRoom(); }

bool MemorySystem::AddTransaction(uint64_t address, bool isWrite) {
  if (!bridge_->hasRoom()) return false;
  bridge_->add(address, isWrite);
  return true;
}

void MemorySystem::PrintStats() const { bridge_->finish(); }

void MemorySystem::ResetStats() { bridge_->warnOfReset(); }

MemorySystem* GetMemorySystem(const std::string& configFile, const std::string& outputFolder,
                              MemorySystem::Callback onRead, MemorySystem::Callback onWritten) {
  return new MemorySystem(configFile, outputFolder, std::move(onRead), std::move(onWritten));
}

}  // namespace dramsim3

/// SST's configure script looks for this symbol.
extern "C" void libdramsim3_is_present() {}
