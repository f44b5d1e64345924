// MCAP: records of an opcode, a length and their content.
#include "bag/bag.h"

namespace pcl::spherical_shadow::tools {
namespace {

class Mcap : public Bag {
public:
  explicit Mcap(std::unique_ptr<std::istream> stream) : file_(std::move(stream)) {}

  std::optional<Message> next(const std::string& topic) override
  {
    constexpr std::uint64_t kMessageHeader = 22;
    while (!has_ended_) {
      if (file_.atEnd()) {
        throw CutOff();
      }
      const auto opcode = file_.read<std::uint8_t>();
      const auto size = file_.read<std::uint64_t>();
      if (opcode == kMessage && size >= kMessageHeader) {
        ByteReader header(file_.take(kMessageHeader));
        Message message{&topicNumbered(header.read<std::uint16_t>()), 0, {}};
        header.take(4); // its sequence number
        message.log_time = header.read<std::uint64_t>();
        message.bytes = file_.takeIf(message.topic->name == topic, size - kMessageHeader);
        return message;
      }
      readOther(opcode, size);
    }
    return std::nullopt;
  }

private:
  static constexpr std::uint8_t kFooter = 0x02;
  static constexpr std::uint8_t kSchema = 0x03;
  static constexpr std::uint8_t kChannel = 0x04;
  static constexpr std::uint8_t kMessage = 0x05;
  static constexpr std::uint8_t kChunk = 0x06;
  static constexpr std::uint8_t kStatistics = 0x0B;
  static constexpr std::uint8_t kDataEnd = 0x0F;

  void readOther(std::uint8_t opcode, std::uint64_t size)
  {
    if (opcode == kFooter || opcode == kDataEnd) {
      has_ended_ = true;
    } else if (opcode == kChunk) {
      file_.skip(28); // its times, unpacked size and checksum
      const std::string compression(file_.take(file_.read<std::uint32_t>()));
      const auto packed = file_.read<std::uint64_t>();
      file_.enterChunk(compression, packed > 0 ? packed : kLargestRecord);
    } else if (opcode == kSchema) {
      ByteReader schema(file_.take(size));
      const auto number = schema.read<std::uint16_t>();
      types_[number] = schema.text();
    } else if (opcode == kChannel) {
      ByteReader channel(file_.take(size));
      const auto number = channel.read<std::uint16_t>();
      const std::string& type = types_[channel.read<std::uint16_t>()];
      const std::string name(channel.text());
      topics_.try_emplace(number, Topic{name, type, std::string(channel.text())});
    } else if (opcode == kStatistics) {
      statistics_ = file_.take(size);
    } else if (opcode == 0) {
      throw InputError("it has a record of no kind");
    } else {
      file_.skip(size);
    }
  }

  bool readIndex() override
  {
    constexpr std::uint64_t kFooterAndMagic = 28; // after its opcode and length
    file_.seek(file_.size() - std::min(file_.size(), kFooterAndMagic));
    const auto summary = file_.read<std::uint64_t>();
    if (file_.take(20).substr(12) != kMcapMagic || summary == 0) {
      return false;
    }
    file_.seek(summary);
    if (next({})) {
      return false;
    }
    ByteReader statistics(statistics_);
    auto uncounted = statistics.read<std::uint64_t>();
    statistics.take(34); // other counts, and times
    for (ByteReader counts(statistics.text()); counts.left() > 0;) {
      Topic& topic = topicNumbered(counts.read<std::uint16_t>());
      topic.messages = counts.read<std::uint64_t>();
      uncounted -= topic.messages;
    }
    // A summary need not repeat the schemas.
    return uncounted == 0 && std::none_of(topics_.begin(), topics_.end(), [](const auto& numbered) {
             return numbered.second.type.empty();
           });
  }

  void rewind() override
  {
    file_.seek(kMcapMagic.size());
    has_ended_ = false;
  }

  ChunkedFile file_;
  std::map<std::uint16_t, std::string> types_;
  std::string statistics_;
  bool has_ended_ = false;
};

} // namespace

std::unique_ptr<Bag> openMcap(std::unique_ptr<std::istream> stream)
{
  return std::make_unique<Mcap>(std::move(stream));
}

} // namespace pcl::spherical_shadow::tools
