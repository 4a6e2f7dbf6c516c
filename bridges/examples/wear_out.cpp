// A SystemC platform: a processor writes to a small device until that has worn out, and then reads back every byte
// whose write was acknowledged. Its arguments are more flags of `chalco serve`.
#include <tlm_utils/simple_initiator_socket.h>

#include <chalco/tlm_target.hpp>
#include <iostream>
#include <optional>
#include <random>

class Processor : public sc_core::sc_module {
 public:
  tlm_utils::simple_initiator_socket<Processor> socket{"socket"};
  bool hasPassed = false;

  Processor(const sc_core::sc_module_name& name, std::size_t capacity) : sc_module(name), expected_(capacity) {
    SC_THREAD(run);
  }

 private:
  SC_HAS_PROCESS(Processor);
  using Bytes = std::vector<unsigned char>;
  static constexpr std::size_t mostBytesAtOnce = 256;

  void run() {
    std::size_t writes = 0;
    while (writeSomewhere()) writes++;
    std::cout << "the device took " << writes << " writes, and refused the next at " << sc_core::sc_time_stamp()
              << '\n';

    std::size_t checked = 0;
    std::size_t wrong = 0;
    for (std::size_t address = 0; address < expected_.size(); address += chalco::lineBytes) {
      Bytes data(chalco::lineBytes);
      const bool isRead = transport(tlm::TLM_READ_COMMAND, address, data);
      for (std::size_t byte = 0; byte < data.size(); byte++) {
        const auto& expected = expected_[address + byte];
        if (!expected) continue;
        checked++;
        if (!isRead || data[byte] != *expected) wrong++;
      }
    }
    std::cout << "read back " << checked << " acknowledged bytes, " << wrong << " wrong\n";
    hasPassed = checked > 0 && wrong == 0;
  }

  /// Of any length and alignment, with one byte in eight disabled.
  bool writeSomewhere() {
    Bytes data(1 + random_() % mostBytesAtOnce);
    Bytes enables(data.size());
    const std::size_t address = random_() % (expected_.size() - data.size() + 1);
    std::generate(data.begin(), data.end(), [&] { return random_() & 0xff; });
    std::generate(enables.begin(), enables.end(), [&] { return random_() % 8 ? TLM_BYTE_ENABLED : TLM_BYTE_DISABLED; });
    const bool isAcknowledged = transport(tlm::TLM_WRITE_COMMAND, address, data, enables.data());
    for (std::size_t byte = 0; byte < data.size(); byte++) {
      // Each line of a refused write holds its old data or its new.
      if (enables[byte]) expected_[address + byte] = isAcknowledged ? std::optional(data[byte]) : std::nullopt;
    }
    return isAcknowledged;
  }

  bool transport(tlm::tlm_command command, std::size_t address, Bytes& data, unsigned char* enables = nullptr) {
    const auto length = static_cast<unsigned>(data.size());
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(data.data());
    payload.set_data_length(length);
    payload.set_streaming_width(length);
    payload.set_byte_enable_ptr(enables);
    payload.set_byte_enable_length(length);
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);
    return payload.is_response_ok();
  }

  std::mt19937 random_{1};
  std::vector<std::optional<unsigned char>> expected_;
};

int sc_main(int argc, char** argv) {
  chalco::Options options;
  options.flags = {"--capacity=8KiB", "--endurance=20"};
  options.flags.insert(options.flags.end(), argv + 1, argv + argc);

  chalco::TlmTarget<> pcm("pcm", options);
  Processor processor("processor", pcm.memory().facts().capacityBytes);
  processor.socket.bind(pcm.socket);
  sc_core::sc_start();
  pcm.memory().finish();
  return processor.hasPassed ? 0 : 1;
}
