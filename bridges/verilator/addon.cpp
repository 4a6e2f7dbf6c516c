// A Verilated design as a Node addon. It only moves bits and clocks; lab/rig/rtl knows what the ports mean.
// chalco writes ports.h, whose macros list each port with its first word in the array that both sides share.

#include <node_api.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "Vdesign.h"
#include "ports.h"
#include "verilated_save.h"
#include "verilated_vcd_c.h"

namespace {

[[noreturn]] void stopAt(const char* file, int line, const std::string& what) {
  const bool hasPlace = file != nullptr && file[0] != '\0';
  throw std::runtime_error(hasPlace ? what + ", at " + file + ":" + std::to_string(line) : what);
}

class Saver final : public VerilatedSerialize {
 public:
  std::vector<uint8_t> bytes;

  void flush() override {
    bytes.insert(bytes.end(), m_bufp, m_cp);
    m_cp = m_bufp;
  }
};

class Restorer final : public VerilatedDeserialize {
 public:
  Restorer(const uint8_t* bytes, size_t count) : next_(bytes), left_(count) { m_endp = m_bufp; }

 private:
  void fill() override {
    if (left_ == 0) return;
    const auto kept = static_cast<size_t>(m_endp - m_cp);
    const size_t taken = std::min(left_, bufferSize() - kept);
    std::memmove(m_bufp, m_cp, kept);
    std::memcpy(m_bufp + kept, next_, taken);
    m_cp = m_bufp;
    m_endp = m_bufp + kept + taken;
    next_ += taken;
    left_ -= taken;
  }

  const uint8_t* next_;
  size_t left_;
};

// Nothing can interrupt a loop in the design that never ends, so this ends the process.
class Watchdog {
 public:
  Watchdog() : thread_([this] { watch(); }) {}

  ~Watchdog() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      isOver_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

  // Called on the way into the design and on the way out, so the count is odd while it runs.
  void pass() { passes_.store(passes_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed); }

 private:
  static constexpr int kMostSeconds = 10;

  // Counting looks, and not the time, lets a process that was suspended go on.
  void watch() {
    std::unique_lock<std::mutex> lock(mutex_);
    uint64_t last = 0;
    for (int stillLooks = 0; stillLooks < kMostSeconds;) {
      if (wake_.wait_for(lock, std::chrono::seconds(1), [this] { return isOver_; })) return;
      const uint64_t passes = passes_.load(std::memory_order_relaxed);
      stillLooks = passes % 2 == 1 && passes == last ? stillLooks + 1 : 0;
      last = passes;
    }
    std::fprintf(stderr, "chalco: one cycle of the RTL has run for %d seconds; look for a loop that never ends\n",
                 kMostSeconds);
    std::_Exit(1);
  }

  std::atomic<uint64_t> passes_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
  bool isOver_ = false;
  std::thread thread_;
};

// One for each thread that loads the addon.
class Simulator {
 public:
  Watchdog watchdog;
  int32_t* pins = nullptr;

  // A new design, whose registers and memories hold bits drawn from the seed.
  void powerOn(int seed) {
    // Setting a seed restarts the random numbers of every thread.
    static std::mutex seeding;
    const std::lock_guard<std::mutex> lock(seeding);
    waveform_.reset();
    design_.reset();
    context_ = std::make_unique<VerilatedContext>();
    context_->threads(1);
    context_->traceEverOn(true);
    context_->randReset(2);
    context_->randSeed(seed);
    context_->assertOn(false);
    design_ = std::make_unique<Vdesign>(context_.get());
  }

  // One cycle. The outputs are those that its rising edge samples.
  void tick(uint64_t cycle) {
    Verilated::threadContextp(context_.get());
#define TAKE(port, word) std::memcpy(static_cast<void*>(&design_->port), pins + (word), sizeof design_->port);
    CHALCO_INPUTS(TAKE)
    // Until a reset the state is random, and so would break any assertion.
    if (context_->assertOn() != (design_->rst_n != 0)) context_->assertOn(design_->rst_n != 0);
    settle(0, cycle * kPicosecondsPerCycle);
#define GIVE(port, word) std::memcpy(pins + (word), &design_->port, sizeof design_->port);
    CHALCO_OUTPUTS(GIVE)
    settle(1, cycle * kPicosecondsPerCycle + kPicosecondsPerCycle / 2);
  }

  std::vector<uint8_t> save() {
    Saver saver;
    saver << *design_;
    saver.flush();
    return std::move(saver.bytes);
  }

  void restore(const uint8_t* bytes, size_t count) {
    Restorer restorer(bytes, count);
    restorer >> *design_;
  }

  void openWaveform(const std::string& path) {
    waveform_ = std::make_unique<VerilatedVcdC>();
    design_->trace(waveform_.get(), kEveryLevel);
    waveform_->open(path.c_str());
  }

  void closeWaveform() { waveform_.reset(); }

 private:
  // A waveform's nanoseconds are then cycles.
  static constexpr uint64_t kPicosecondsPerCycle = 1000;
  static constexpr int kEveryLevel = 99;

  void settle(uint8_t clock, uint64_t time) {
    design_->clk = clock;
    design_->eval();
    if (waveform_) waveform_->dump(time);
  }

  std::unique_ptr<VerilatedContext> context_;
  std::unique_ptr<Vdesign> design_;
  std::unique_ptr<VerilatedVcdC> waveform_;
};

// Each of these takes one argument from JavaScript, or none.

napi_value usePins(napi_env env, Simulator& simulator, napi_value array) {
  void* words = nullptr;
  napi_get_typedarray_info(env, array, nullptr, nullptr, &words, nullptr, nullptr);
  simulator.pins = static_cast<int32_t*>(words);
  return nullptr;
}

napi_value powerOn(napi_env env, Simulator& simulator, napi_value argument) {
  int32_t seed = 0;
  napi_get_value_int32(env, argument, &seed);
  simulator.powerOn(seed);
  return nullptr;
}

napi_value tick(napi_env env, Simulator& simulator, napi_value argument) {
  int64_t cycle = 0;
  napi_get_value_int64(env, argument, &cycle);
  simulator.tick(static_cast<uint64_t>(cycle));
  return nullptr;
}

napi_value save(napi_env env, Simulator& simulator, napi_value /*none*/) {
  const std::vector<uint8_t> bytes = simulator.save();
  void* copy = nullptr;
  napi_value buffer = nullptr;
  if (napi_create_arraybuffer(env, bytes.size(), &copy, &buffer) != napi_ok) throw std::bad_alloc();
  std::memcpy(copy, bytes.data(), bytes.size());
  return buffer;
}

napi_value restore(napi_env env, Simulator& simulator, napi_value buffer) {
  void* bytes = nullptr;
  size_t count = 0;
  napi_get_arraybuffer_info(env, buffer, &bytes, &count);
  simulator.restore(static_cast<const uint8_t*>(bytes), count);
  return nullptr;
}

napi_value openWaveform(napi_env env, Simulator& simulator, napi_value text) {
  size_t length = 0;
  napi_get_value_string_utf8(env, text, nullptr, 0, &length);
  std::string path(length, '\0');
  napi_get_value_string_utf8(env, text, path.data(), length + 1, nullptr);
  simulator.openWaveform(path);
  return nullptr;
}

napi_value closeWaveform(napi_env /*env*/, Simulator& simulator, napi_value /*none*/) {
  simulator.closeWaveform();
  return nullptr;
}

template <napi_value (*Method)(napi_env, Simulator&, napi_value)>
napi_value call(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument = nullptr;
  void* data = nullptr;
  napi_get_cb_info(env, info, &count, &argument, nullptr, &data);
  Simulator& simulator = *static_cast<Simulator*>(data);
  napi_value result = nullptr;
  simulator.watchdog.pass();
  try {
    result = Method(env, simulator, argument);
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  }
  simulator.watchdog.pass();
  return result;
}

}  // namespace

void vl_finish(const char* file, int line, const char* /*scope*/) { stopAt(file, line, "it called $finish"); }

void vl_stop(const char* file, int line, const char* /*scope*/) {
  stopAt(file, line, "an assertion failed, or it called $error, $fatal or $stop");
}

void vl_fatal(const char* file, int line, const char* /*scope*/, const char* message) {
  const bool isLoop = std::strstr(message, "converge") != nullptr;
  stopAt(file, line, isLoop ? "its logic never settles, so it has a combinational loop" : message);
}

// Verilator warns only of a memory that $readmem could not fill.
void vl_warn(const char* file, int /*line*/, const char* /*scope*/, const char* message) {
  throw std::runtime_error(std::string(message) + ": " + file + ", which is sought from the working folder");
}

NAPI_MODULE_INIT() {
  auto* simulator = new Simulator();
  napi_add_env_cleanup_hook(
      env, [](void* data) { delete static_cast<Simulator*>(data); }, simulator);
  const auto method = [simulator](const char* name, napi_callback callback) {
    return napi_property_descriptor{name, nullptr, callback, nullptr, nullptr, nullptr, napi_default, simulator};
  };
  const napi_property_descriptor methods[] = {
      method("usePins", call<usePins>),
      method("powerOn", call<powerOn>),
      method("tick", call<tick>),
      method("save", call<save>),
      method("restore", call<restore>),
      method("openWaveform", call<openWaveform>),
      method("closeWaveform", call<closeWaveform>),
  };
  napi_define_properties(env, exports, std::size(methods), methods);
  return exports;
}
