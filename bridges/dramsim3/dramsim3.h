// chalco behind the interface of DRAMsim3, for the hosts that already wrap that. This header needs only C++11.
#ifndef CHALCO_DRAMSIM3_H
#define CHALCO_DRAMSIM3_H

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace dramsim3 {

/// The interface has no way to report an error. So one is printed, and ends the host with status 2.
class MemorySystem {
 public:
  /// Is given the address as the host gave it.
  using Callback = std::function<void(uint64_t)>;

  /// The file holds chalco's settings, in YAML or JSON; an empty name stands for the defaults.
  MemorySystem(const std::string& configFile, const std::string& outputFolder, Callback onRead, Callback onWritten);
  ~MemorySystem();

  void RegisterCallbacks(Callback onRead, Callback onWritten);

  /// One cycle of the controller's clock, which takes GetTCK() nanoseconds.
  void ClockTick();
  double GetTCK() const;

  /// A burst is always a line of 64 bytes.
  int GetBusBits() const;
  int GetBurstLength() const;

  /// A transaction is accepted exactly when fewer than so many are outstanding.
  int GetQueueSize() const;
  bool WillAcceptTransaction(uint64_t address, bool isWrite) const;
  bool AddTransaction(uint64_t address, bool isWrite);

  /// Ends the run, and writes its report to chalco.json in the output folder. No transaction may follow.
  void PrintStats() const;
  /// chalco's report covers the whole run, so this only warns if that already has transactions.
  void ResetStats();

 private:
  // Hosts that were compiled with DRAMsim3's own header leave little room, so there must be no other member.
  class Bridge;
  std::unique_ptr<Bridge> bridge_;
};

MemorySystem* GetMemorySystem(const std::string& configFile, const std::string& outputFolder,
                              MemorySystem::Callback onRead, MemorySystem::Callback onWritten);

}  // namespace dramsim3

#endif
