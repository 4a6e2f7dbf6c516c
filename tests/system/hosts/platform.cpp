// Plays its input through the TLM target, and prints each response with the cycle in which it began.
// Usage: platform STYLE DEPTH [FLAGS...]. A line is COMMAND CYCLE ADDRESS LENGTH [DATA [ENABLES [STREAMING_WIDTH]]].
//
// blocking    each request on a thread of its own; the command kill ends the last
// prompt      non-blocking, completing each response at once
// annotated   non-blocking, calling early with a delay
// slow        non-blocking, holding each response for 100 cycles
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <tlm_utils/simple_initiator_socket.h>

#include <chalco/tlm_target.hpp>
#include <iostream>
#include <sstream>
#include <utility>

#include "hex.hpp"

using Target = chalco::TlmTarget<64>;

struct Transaction : tlm::tlm_generic_payload {
  std::size_t number = 0;
  std::string command;
  chalco::Cycle cycle = 0;
  Bytes data;
  Bytes enables;

  Transaction(std::size_t place, const std::string& line) : number(place) {
    std::istringstream words(line);
    std::uint64_t address = 0;
    unsigned length = 0;
    unsigned width = 0;
    std::string dataDigits;
    std::string enableDigits;
    words >> command >> cycle >> address >> length >> dataDigits >> enableDigits >> width;
    data = fromHex(dataDigits);
    data.resize(length);
    enables = fromHex(enableDigits);
    set_command(command == "read" || command == "peek" ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND);
    if (command == "ignore") set_command(tlm::TLM_IGNORE_COMMAND);
    set_address(address);
    set_data_ptr(data.data());
    set_data_length(length);
    set_streaming_width(width > 0 ? width : length);
    set_byte_enable_ptr(orNull(enables));
    set_byte_enable_length(static_cast<unsigned>(enables.size()));
    set_extension(new chalco::Outcome);
  }
};

/// Throws if the target breaks a rule of the base protocol.
class Initiator : public sc_core::sc_module, private tlm::tlm_mm_interface {
 public:
  tlm_utils::simple_initiator_socket<Initiator, 64> socket{"socket"};
  std::size_t mostHeld = 0;
  std::size_t held = 0;

  Initiator(const sc_core::sc_module_name& name, const Target& target, const std::string& style)
      : sc_module(name), target_(target), style_(style) {
    socket.register_nb_transport_bw(this, &Initiator::backward);
    sc_core::sc_spawn([this] { play(); });
  }

  bool holdsPayloads() const { return unreleased_ > 0; }

 private:
  void play() {
    sc_core::sc_process_handle lastThread;
    for (std::string line; std::getline(std::cin, line);) {
      Transaction& transaction = transactions_.emplace_back(transactions_.size(), line);
      const sc_core::sc_time due = std::max(target_.timeOf(transaction.cycle), sc_core::sc_time_stamp());
      const sc_core::sc_time delay = style_ == "annotated" ? due - sc_core::sc_time_stamp() : sc_core::SC_ZERO_TIME;
      wait(due - delay - sc_core::sc_time_stamp());
      if (transaction.command == "peek" || transaction.command == "poke") {
        const unsigned count = socket->transport_dbg(transaction);
        std::cout << "debug " << transaction.number << ' ' << count << ' ' << toHex(transaction.data) << '\n';
      } else if (transaction.command == "kill") {
        lastThread.kill();
      } else if (style_ == "blocking") {
        lastThread = sc_core::sc_spawn([this, &transaction] { block(transaction); });
      } else {
        begin(transaction, delay);
      }
    }
  }

  void block(Transaction& transaction) {
    sc_core::sc_time delay;
    socket->b_transport(transaction, delay);
    wait(delay);
    print(transaction);
  }

  void begin(Transaction& transaction, sc_core::sc_time delay) {
    transaction.set_mm(this);
    transaction.acquire();
    unreleased_++;
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    const tlm::tlm_sync_enum answer = socket->nb_transport_fw(transaction, phase, delay);
    need(answer != tlm::TLM_COMPLETED, "a response that passes the open one");
    if (answer == tlm::TLM_UPDATED) {
      need(phase == tlm::END_REQ, "an update to another phase than END_REQ");
      mostHeld = std::max(mostHeld, ++held);
      return;
    }
    requesting_ = &transaction;
    wait(requestEnded_);
  }

  tlm::tlm_sync_enum backward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time&) {
    if (phase == tlm::END_REQ) {
      need(std::exchange(requesting_, nullptr) == &payload, "END_REQ for no open request");
      mostHeld = std::max(mostHeld, ++held);
      requestEnded_.notify(sc_core::SC_ZERO_TIME);
      return tlm::TLM_ACCEPTED;
    }
    need(phase == tlm::BEGIN_RESP && !isResponding_, "BEGIN_RESP before the last END_RESP");
    held--;
    print(static_cast<Transaction&>(payload));
    payload.release();
    if (style_ != "slow") return tlm::TLM_COMPLETED;
    isResponding_ = true;
    sc_core::sc_spawn([this, &payload] {
      wait(target_.timeOf(100));
      need(payload.get_ref_count() > 0, "a payload that is released before END_RESP");
      isResponding_ = false;
      tlm::tlm_phase end = tlm::END_RESP;
      sc_core::sc_time delay;
      socket->nb_transport_fw(payload, end, delay);
    });
    return tlm::TLM_ACCEPTED;
  }

  void print(const Transaction& transaction) const {
    const chalco::Outcome& outcome = *transaction.get_extension<chalco::Outcome>();
    std::cout << "done " << transaction.number << ' ' << target_.cycleAt(sc_core::sc_time_stamp()) << ' '
              << transaction.get_response_string() << ' ' << toHex(transaction.data) << ' ' << outcome.cycle << ' '
              << chalco::nameOf(outcome.status) << '\n';
  }

  void free(tlm::tlm_generic_payload*) override { unreleased_--; }

  static void need(bool holds, const char* breach) {
    if (!holds) throw std::logic_error(breach);
  }

  const Target& target_;
  const std::string style_;
  std::deque<Transaction> transactions_;
  const tlm::tlm_generic_payload* requesting_ = nullptr;
  sc_core::sc_event requestEnded_;
  bool isResponding_ = false;
  std::size_t unreleased_ = 0;
};

int sc_main(int argc, char** argv) {
  Target target("target", {{argv + 3, argv + argc}}, std::stoul(argv[2]));
  Initiator initiator("initiator", target, argv[1]);
  initiator.socket.bind(target.socket);
  std::cout << "capacity " << target.memory().facts().capacityBytes << std::endl;
  sc_core::sc_start();
  std::cout << "held " << initiator.mostHeld << '\n';
  return initiator.holdsPayloads() ? 1 : 0;
}
