#include "wire.hpp"

#include <algorithm>
#include <cctype>
#include <cstring>

namespace chalco {
namespace {

constexpr std::size_t nameBytes = 6;
constexpr std::uint8_t version = 1;
constexpr std::uint8_t greeting[] = {'c', 'h', 'a', 'l', 'c', 'o', version, 0};
constexpr std::size_t batchBytes = 1 << 15;

std::string printable(const Bytes& bytes) {
  std::string text(bytes.begin(), bytes.begin() + std::min<std::ptrdiff_t>(bytes.end() - bytes.begin(), 60));
  std::replace_if(
      text.begin(), text.end(), [](unsigned char letter) { return std::isprint(letter) == 0; }, '.');
  return text;
}

}  // namespace

void Wire::greet() {
  append(greeting, sizeof greeting);
  flush();
  for (std::size_t at = 0; at < nameBytes; at++) {
    if (at == inbox_.size()) server_.receive(inbox_);
    if (inbox_[at] != greeting[at]) throw Error("the server does not speak chalco's protocol: " + printable(inbox_));
  }
  const std::uint8_t* answer = takeBytes(sizeof greeting);
  const int theirs = answer[nameBytes] + 256 * answer[nameBytes + 1];
  if (theirs == version) return;
  throw Error("the server speaks version " + std::to_string(theirs) + " of chalco's protocol, and this client " +
              std::to_string(version) + "; build the bridges of that chalco");
}

void Wire::put(Record record, const std::uint8_t* data, const std::uint8_t* mask) {
  if (data != nullptr) record.flags |= hasData;
  if (mask != nullptr) record.flags |= hasMask;
  append(&record, sizeof record);
  if (data != nullptr) append(data, record.length);
  if (mask != nullptr) append(mask, record.length);
  if (outbox_.size() >= batchBytes) flush();
}

void Wire::flush() {
  server_.send(outbox_, inbox_);
  outbox_.clear();
}

Record Wire::take(Bytes& data) {
  Record record;
  std::memcpy(&record, takeBytes(sizeof record), sizeof record);
  const bool isKnown = record.kind >= Kind::facts && record.kind <= Kind::failed;
  if (!isKnown || record.flags > hasData || record.status > Status::uncorrectable || record.reserved != 0) {
    throw Error("the server sent a malformed record; has something else written to its standard output?");
  }
  if (record.length > mostBytes) {
    throw Error("the server sent an oversized record, of " + std::to_string(record.length) + " bytes");
  }
  const std::size_t count = record.flags == hasData ? record.length : 0;
  const std::uint8_t* bytes = takeBytes(count);
  data.assign(bytes, bytes + count);
  if (record.kind != Kind::failed) return record;
  server_.stop();
  throw Error(std::string(data.begin(), data.end()));
}

void Wire::append(const void* bytes, std::size_t count) {
  const auto* first = static_cast<const std::uint8_t*>(bytes);
  outbox_.insert(outbox_.end(), first, first + count);
}

const std::uint8_t* Wire::takeBytes(std::size_t count) {
  if (inbox_.size() - taken_ < count) {
    inbox_.erase(inbox_.begin(), inbox_.begin() + static_cast<std::ptrdiff_t>(taken_));
    taken_ = 0;
    while (inbox_.size() < count) server_.receive(inbox_);
  }
  taken_ += count;
  return inbox_.data() + taken_ - count;
}

}  // namespace chalco
