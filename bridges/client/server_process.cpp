#include "server_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <thread>

namespace chalco {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t chunkBytes = 1 << 16;
constexpr auto spinTime = std::chrono::microseconds(50);
constexpr unsigned mostBackOff = 256;
constexpr auto timeToEnd = std::chrono::seconds(2);

[[noreturn]] void fail(const std::string& what, int code = errno) { throw Error(what + ": " + std::strerror(code)); }

std::string programOf(const Options& options) {
  if (!options.program.empty()) return options.program;
  const char* named = std::getenv("CHALCO");
  return named != nullptr && *named != '\0' ? named : "chalco";
}

/// Both ends lie above the standard streams, which a host may have closed.
void openPipe(Descriptor& readEnd, Descriptor& writeEnd) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) fail("cannot open a pipe to chalco serve");
  readEnd.reset(ends[0]);
  writeEnd.reset(ends[1]);
  for (Descriptor* end : {&readEnd, &writeEnd}) {
    if (end->get() > STDERR_FILENO) continue;
    const int moved = fcntl(end->get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (moved < 0) fail("cannot open a pipe to chalco serve");
    end->reset(moved);
  }
}

std::string describeEnd(int status) {
  if (WIFEXITED(status)) return "exited with status " + std::to_string(WEXITSTATUS(status));
  return "died of signal " + std::to_string(WTERMSIG(status)) + " (" + strsignal(WTERMSIG(status)) + ")";
}

}  // namespace

void Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

ServerProcess::ServerProcess(const Options& options)
    : program_(programOf(options)), patience_(options.patience), owner_(getpid()), chunk_(chunkBytes) {
  Descriptor serversOutput;
  Descriptor serversLifeline;
  openPipe(serversInput_, toServer_);
  openPipe(fromServer_, serversOutput);
  openPipe(serversLifeline, lifeline_);
  fcntl(toServer_.get(), F_SETFL, O_NONBLOCK);
  fcntl(fromServer_.get(), F_SETFL, O_NONBLOCK);
  std::vector<std::string> words{program_, "serve"};
  words.insert(words.end(), options.flags.begin(), options.flags.end());
  spawn(std::move(words), serversOutput.get(), serversLifeline.get());
  fcntl(serversLifeline.get(), F_SETOWN, -child_);
  fcntl(serversLifeline.get(), F_SETSIG, SIGTERM);
  fcntl(serversLifeline.get(), F_SETFL, O_ASYNC);
}

void ServerProcess::spawn(std::vector<std::string> words, int output, int lifeline) {
  std::vector<char*> arguments(words.size() + 1, nullptr);
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, serversInput_.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, lifeline, STDERR_FILENO + 1);

  // In a group of its own, Ctrl-C reaches only the host, which may catch it and still want its report.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t noSignals;
  sigemptyset(&noSignals);
  posix_spawnattr_setsigmask(&attributes, &noSignals);
  posix_spawnattr_setpgroup(&attributes, 0);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

  const int code = posix_spawnp(&child_, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code == 0) return;
  throw Error("cannot start " + program_ + ": " + std::strerror(code) +
              "; put chalco on the PATH, or name it in the environment variable CHALCO");
}

void ServerProcess::send(const Bytes& bytes, Bytes& inbox) {
  if (getpid() != owner_) throw Error("a forked process cannot use its parent's chalco serve");
  for (std::size_t sent = 0; sent < bytes.size();) {
    const ssize_t count = write(toServer_.get(), bytes.data() + sent, bytes.size() - sent);
    if (count >= 0) {
      sent += static_cast<std::size_t>(count);
      continue;
    }
    if (errno != EAGAIN && errno != EINTR) fail("cannot write to chalco serve");
    await(true);
    if (tryRead(inbox) == Read::end) return;
  }
}

void ServerProcess::receive(Bytes& inbox) {
  Read outcome = spin(inbox);
  while (outcome == Read::none) {
    await(false);
    outcome = tryRead(inbox);
  }
  if (outcome == Read::end) throw Error(program_ + " serve " + stop() + " before it answered");
}

/// Most answers take less time than sleeping and waking would. Where spinning does not pay, as on one core or on a
/// busy machine, it is tried ever more seldom.
ServerProcess::Read ServerProcess::spin(Bytes& inbox) {
  if (waitsWithoutSpin_ > 0) {
    waitsWithoutSpin_--;
    return Read::none;
  }
  const auto until = Clock::now() + spinTime;
  Read outcome = tryRead(inbox);
  while (outcome == Read::none && Clock::now() < until) outcome = tryRead(inbox);
  if (outcome == Read::none) {
    waitsWithoutSpin_ = backOff_;
    backOff_ = std::min(2 * backOff_ + 1, mostBackOff);
  } else {
    backOff_ /= 2;
  }
  return outcome;
}

ServerProcess::Read ServerProcess::tryRead(Bytes& inbox) {
  const ssize_t count = read(fromServer_.get(), chunk_.data(), chunk_.size());
  if (count == 0) return Read::end;
  if (count < 0 && errno != EAGAIN && errno != EINTR) fail("cannot read from chalco serve");
  if (count < 0) return Read::none;
  inbox.insert(inbox.end(), chunk_.begin(), chunk_.begin() + count);
  return Read::some;
}

/// Patience is spent in slices, so that a host that was suspended for long does not blame the server.
void ServerProcess::await(bool wantsToWrite) {
  pollfd pipes[] = {{fromServer_.get(), POLLIN, 0}, {toServer_.get(), POLLOUT, 0}};
  const std::chrono::milliseconds slice(250);
  for (Clock::duration waited{}; patience_.count() == 0 || waited < patience_;) {
    const auto start = Clock::now();
    const int ready = poll(pipes, wantsToWrite ? 2 : 1, static_cast<int>(slice.count()));
    if (ready > 0) return;
    if (ready < 0 && errno != EINTR) fail("cannot wait for chalco serve");
    waited += std::min<Clock::duration>(Clock::now() - start, slice);
  }
  throw Error(program_ + " serve has not answered for " + std::to_string(patience_.count()) + " ms");
}

std::string ServerProcess::stop() {
  toServer_.reset();
  for (const auto until = Clock::now() + timeToEnd; child_ > 0 && Clock::now() < until;) {
    int status = 0;
    const pid_t ended = waitpid(child_, &status, WNOHANG);
    if (ended == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      continue;
    }
    child_ = -1;
    // A host that ignores SIGCHLD, or reaps its children itself, leaves no status.
    return ended > 0 ? describeEnd(status) : "ended";
  }
  kill();
  return "closed its output";
}

void ServerProcess::kill() {
  // An id that is not of a running child may be another process's by now, or in a fork that of the parent's server.
  if (child_ > 0 && waitpid(child_, nullptr, WNOHANG) == 0) {
    ::kill(-child_, SIGKILL);
    while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  child_ = -1;
}

}  // namespace chalco
