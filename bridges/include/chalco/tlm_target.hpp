// chalco's controller as a SystemC TLM-2.0 target of the base protocol.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <systemc>
#include <tlm>
#include <unordered_map>
#include <vector>

#include "chalco/memory.hpp"

namespace chalco {

/// An extension that an initiator may attach, to learn what lies behind a response.
struct Outcome : tlm::tlm_extension<Outcome> {
  Cycle cycle = 0;
  Status status = Status::ok;

  tlm::tlm_extension_base* clone() const override { return new Outcome(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override { *this = static_cast<const Outcome&>(other); }
};

/// A request belongs to the first edge of the controller's clock that is not before it, and is answered on the edge of
/// its completion. The target has no clock process, so it costs nothing while it is idle.
template <unsigned BusWidth = 32>
class TlmTarget : public sc_core::sc_module, private tlm::tlm_fw_transport_if<> {
 public:
  tlm::tlm_target_socket<BusWidth> socket{"socket"};

  /// END_REQ is withheld while the target holds `depth` requests. With 0, that is four times the queues' places.
  explicit TlmTarget(const sc_core::sc_module_name& name, const Options& options = {}, std::size_t depth = 0)
      : sc_module(name),
        memory_(options),
        depth_(depth > 0 ? depth : 4 * (memory_.facts().readPlaces + memory_.facts().writePlaces)),
        stepsPerCycle_(1e-9L / sc_core::sc_get_time_resolution().to_seconds()) {
    // A resolution is a power of ten, which a double in seconds only comes near.
    stepsPerCycle_ = std::round(stepsPerCycle_) / memory_.facts().clockGHz;
    if (stepsPerCycle_ < 2) throw Error("the time resolution must be at most half a cycle of chalco's clock");
    socket.bind(*this);
    SC_METHOD(act);
    sensitive << due_;
    dont_initialize();
  }

  /// For facts, faults and the report. Requests and time must go through the socket.
  Memory& memory() {
    synchronize();
    return memory_;
  }

  sc_core::sc_time timeOf(Cycle edge) const {
    return sc_core::sc_time::from_value(static_cast<sc_core::sc_time::value_type>(std::llround(edge * stepsPerCycle_)));
  }

  /// The first edge that is not before a time.
  Cycle cycleAt(const sc_core::sc_time& time) const {
    const auto edge = static_cast<Cycle>(time.value() / stepsPerCycle_);
    return timeOf(edge) < time ? edge + 1 : edge;
  }

 private:
  SC_HAS_PROCESS(TlmTarget);
  using Payload = tlm::tlm_generic_payload;

  struct Pending {
    Payload* payload;
    /// Of the thread in b_transport. Absent for a non-blocking request.
    sc_core::sc_event* done;
  };

  void b_transport(Payload& payload, sc_core::sc_time& delay) override {
    if (answerAtOnce(payload)) return;
    // Another initiator may yet come before this one's local time.
    if (delay != sc_core::SC_ZERO_TIME) sc_core::wait(delay);
    delay = sc_core::SC_ZERO_TIME;
    sc_core::sc_event done;
    const std::uint64_t id = submit({&payload, &done});
    try {
      sc_core::wait(done);
    } catch (...) {
      // The thread is killed or reset, and its payload may go with it. The request still takes effect.
      pending_.erase(id);
      throw;
    }
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    const sc_core::sc_time time = sc_core::sc_time_stamp() + delay;
    if (phase == tlm::END_RESP) {
      if (&payload != responding_) throw Error("END_RESP came for a transaction that has had no BEGIN_RESP");
      endResponse(time);
      return tlm::TLM_COMPLETED;
    }
    if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
    if (arriving_ != nullptr) throw Error("BEGIN_REQ came before the END_REQ of the transaction before it");
    if (payload.has_mm()) payload.acquire();
    if (delay == sc_core::SC_ZERO_TIME && hasRoom()) {
      accept(payload);
      phase = tlm::END_REQ;
      return tlm::TLM_UPDATED;
    }
    arriving_ = &payload;
    arrivesAt_ = time;
    wakeAt(time);
    return tlm::TLM_ACCEPTED;
  }

  /// Every access must pass the controller.
  bool get_direct_mem_ptr(Payload&, tlm::tlm_dmi& dmi) override {
    dmi.set_start_address(0);
    dmi.set_end_address(std::numeric_limits<sc_dt::uint64>::max());
    dmi.allow_read_write();
    return false;
  }

  unsigned transport_dbg(Payload& payload) override {
    const std::uint64_t capacity = memory_.facts().capacityBytes;
    const std::uint64_t address = payload.get_address();
    if (address >= capacity || !(payload.is_read() || payload.is_write())) return 0;
    synchronize();
    const auto length = static_cast<unsigned>(std::min<std::uint64_t>(payload.get_data_length(), capacity - address));
    for (unsigned done = 0; done < length;) {
      const unsigned part = std::min<unsigned>(length - done, mostBytes);
      unsigned char* data = payload.get_data_ptr() + done;
      if (payload.is_write()) memory_.poke(address + done, data, part);
      if (payload.is_read() && memory_.peek(address + done, data, part) != Status::ok) return done;
      done += part;
    }
    return length;
  }

  /// Answers what the controller has no part in, and tells whether it has.
  bool answerAtOnce(Payload& payload) const {
    const std::uint64_t capacity = memory_.facts().capacityBytes;
    const unsigned length = payload.get_data_length();
    const unsigned width = payload.get_streaming_width();
    if (length == 0 || length > mostBytes || (width != 0 && width < length)) {
      payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
    } else if (payload.get_address() >= capacity || length > capacity - payload.get_address()) {
      payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    } else if (payload.get_byte_enable_ptr() != nullptr && payload.get_byte_enable_length() == 0) {
      payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
    } else if (!payload.is_read() && !payload.is_write()) {
      payload.set_response_status(tlm::TLM_OK_RESPONSE);
    } else if (payload.get_data_ptr() == nullptr) {
      payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    } else {
      return false;
    }
    return true;
  }

  static bool isEnabled(const Payload& payload, unsigned byte) {
    const unsigned char* enables = payload.get_byte_enable_ptr();
    return enables == nullptr || enables[byte % payload.get_byte_enable_length()] != TLM_BYTE_DISABLED;
  }

  bool hasRoom() const { return pending_.size() + responses_.size() < depth_; }

  /// An answer that is known at once still takes its turn, since only one response may be open.
  void accept(Payload& payload) {
    if (answerAtOnce(payload)) {
      responses_.push_back(&payload);
      wakeAt(sc_core::sc_time_stamp());
    } else {
      submit({&payload, nullptr});
    }
  }

  std::uint64_t submit(Pending pending) {
    const Payload& payload = *pending.payload;
    Request request;
    request.id = submitted_++;
    request.cycle = cycleAt(sc_core::sc_time_stamp());
    request.address = payload.get_address();
    request.write = payload.is_write();
    request.length = payload.get_data_length();
    std::vector<std::uint8_t> mask;
    if (request.write) request.data = payload.get_data_ptr();
    if (request.write && payload.get_byte_enable_ptr() != nullptr) {
      for (unsigned byte = 0; byte < request.length; byte++) mask.push_back(isEnabled(payload, byte));
      request.mask = mask.data();
    }
    memory_.submit(request);
    pending_.emplace(request.id, pending);
    wakeForMemory();
    return request.id;
  }

  void act() {
    const sc_core::sc_time now = sc_core::sc_time_stamp();
    catchUp();
    while (responding_ == nullptr && !responses_.empty() && respondsFrom_ <= now) beginResponse();
    if (arriving_ != nullptr && arrivesAt_ <= now && hasRoom()) endRequest();
    // An event keeps only its earliest notification.
    if (arriving_ != nullptr && (arrivesAt_ > now || hasRoom())) wakeAt(arrivesAt_);
    if (responding_ == nullptr && !responses_.empty()) wakeAt(respondsFrom_);
    wakeForMemory();
  }

  /// For a call beside the timed ones: it comes at the present time, and the target looks at the memory again after it.
  void synchronize() {
    if (lastEdge() > memory_.now()) catchUp();
    if (!pending_.empty() || !responses_.empty()) wakeAt(sc_core::sc_time_stamp());
  }

  Cycle lastEdge() const { return cycleAt(sc_core::sc_time_stamp() + sc_core::sc_get_time_resolution()) - 1; }

  void catchUp() {
    for (const Completion& completion : memory_.advanceTo(lastEdge())) {
      const auto entry = pending_.extract(completion.id);
      if (entry.empty()) continue;
      const Pending& pending = entry.mapped();
      fill(*pending.payload, completion);
      if (pending.done != nullptr) pending.done->notify(sc_core::SC_ZERO_TIME);
      if (pending.done == nullptr) responses_.push_back(pending.payload);
    }
  }

  static void fill(Payload& payload, const Completion& completion) {
    const bool isOk = completion.status == Status::ok;
    for (unsigned byte = 0; isOk && byte < completion.data.size(); byte++) {
      if (isEnabled(payload, byte)) payload.get_data_ptr()[byte] = completion.data[byte];
    }
    payload.set_response_status(isOk ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE);
    if (auto* outcome = payload.get_extension<Outcome>()) {
      outcome->cycle = completion.cycle;
      outcome->status = completion.status;
    }
  }

  void endRequest() {
    Payload& payload = *arriving_;
    arriving_ = nullptr;
    accept(payload);
    tlm::tlm_phase phase = tlm::END_REQ;
    sc_core::sc_time delay;
    socket->nb_transport_bw(payload, phase, delay);
  }

  void beginResponse() {
    responding_ = responses_.front();
    responses_.pop_front();
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_core::sc_time delay;
    const tlm::tlm_sync_enum answer = socket->nb_transport_bw(*responding_, phase, delay);
    if (answer != tlm::TLM_ACCEPTED) endResponse(sc_core::sc_time_stamp() + delay);
  }

  void endResponse(const sc_core::sc_time& time) {
    if (responding_->has_mm()) responding_->release();
    responding_ = nullptr;
    respondsFrom_ = time;
    if (!responses_.empty()) wakeAt(time);
  }

  void wakeForMemory() {
    const auto isBlocking = [](const auto& entry) { return entry.second.done != nullptr; };
    if (memory_.nextCycle() != never) {
      wakeAt(timeOf(memory_.nextCycle()));
    } else if (!hasWarnedOfHolding_ && std::any_of(pending_.begin(), pending_.end(), isBlocking)) {
      hasWarnedOfHolding_ = true;
      SC_REPORT_WARNING("chalco", "b_transport waits for a write that pcm.rowBuffer.holdWrites keeps until more come");
    }
  }

  void wakeAt(const sc_core::sc_time& time) {
    const sc_core::sc_time now = sc_core::sc_time_stamp();
    due_.notify(std::max(time, now) - now);
  }

  Memory memory_;
  const std::size_t depth_;
  long double stepsPerCycle_;
  sc_core::sc_event due_;
  std::uint64_t submitted_ = 0;
  std::unordered_map<std::uint64_t, Pending> pending_;
  /// The one request that has had no END_REQ, and the one response that has had no END_RESP.
  Payload* arriving_ = nullptr;
  sc_core::sc_time arrivesAt_;
  Payload* responding_ = nullptr;
  sc_core::sc_time respondsFrom_;
  std::deque<Payload*> responses_;
  bool hasWarnedOfHolding_ = false;
};

}  // namespace chalco
