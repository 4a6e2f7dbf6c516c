// Drives the DRAMsim3 interface as gem5's wrapper does: it counts what is outstanding, and never asks for room.
// Usage: ticking CONFIG FOLDER IDLE_TICKS. A line of its input is read or write, a cycle and an address.
#include <dramsim3.h>

#include <iostream>

extern "C" void libdramsim3_is_present();

int main(int, char** argv) {
  libdramsim3_is_present();
  uint64_t cycle = 0;
  int outstanding = 0;
  const auto callback = [&](const char* kind) {
    return [&, kind](uint64_t address) {
      std::cout << kind << ' ' << address << ' ' << cycle << '\n';
      outstanding--;
    };
  };
  std::unique_ptr<dramsim3::MemorySystem> memory(dramsim3::GetMemorySystem(argv[1], argv[2], nullptr, nullptr));
  memory->RegisterCallbacks(callback("read"), callback("write"));
  memory->ResetStats();
  const int places = memory->GetQueueSize();
  std::cout << "facts " << memory->GetTCK() << ' ' << memory->GetBusBits() * memory->GetBurstLength() / 8 << ' '
            << places << std::endl;

  const auto tick = [&] {
    memory->ClockTick();
    cycle++;
  };
  std::string kind;
  for (uint64_t due = 0, address = 0; std::cin >> kind >> due >> address; outstanding++) {
    if (outstanding == places && (memory->WillAcceptTransaction(0, false) || memory->AddTransaction(0, true))) return 1;
    while (cycle < due || outstanding == places) tick();
    const bool isWrite = kind == "write";
    if (!memory->WillAcceptTransaction(address, isWrite) || !memory->AddTransaction(address, isWrite)) return 1;
  }
  while (outstanding > 0) tick();
  for (long idle = std::stol(argv[3]); idle > 0; idle--) tick();
  memory->PrintStats();
}
