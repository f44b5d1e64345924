// Version 2.0 of ROS 1's format: records of a header with name=value fields, and data.
#include "bag/bag.h"

namespace pcl::spherical_shadow::tools {
namespace {

class RecordHeader {
public:
  explicit RecordHeader(std::string_view bytes) : bytes_(bytes) {}

  std::string_view text(std::string_view name) const
  {
    for (ByteReader reader(bytes_); reader.left() > 0;) {
      const std::string_view field = reader.text();
      if (field.size() > name.size() && field[name.size()] == '=' &&
          field.substr(0, name.size()) == name) {
        return field.substr(name.size() + 1);
      }
    }
    throw InputError("one of its records has no field " + std::string(name));
  }

  template <typename Number>
  Number number(std::string_view name) const
  {
    return ByteReader(text(name)).read<Number>();
  }

private:
  std::string bytes_;
};

class Ros1Bag : public Bag {
public:
  explicit Ros1Bag(std::unique_ptr<std::istream> stream) : file_(std::move(stream)) {}

  std::optional<Message> next(const std::string& topic) override
  {
    while (!file_.atEnd()) {
      const RecordHeader header(file_.take(file_.read<std::uint32_t>()));
      const auto size = file_.read<std::uint32_t>();
      const auto kind = header.number<std::uint8_t>("op");
      if (kind == kMessage) {
        ByteReader time(header.text("time"));
        Message message{&topicNumbered(header.number<std::uint32_t>("conn")),
                        time.read<std::uint32_t>() * std::uint64_t{1'000'000'000},
                        {}};
        message.log_time += time.read<std::uint32_t>();
        message.bytes = file_.takeIf(message.topic->name == topic, size);
        return message;
      }
      readOther(kind, header, size);
    }
    if (!has_index_) {
      throw InputError("its recording was not closed");
    }
    return std::nullopt;
  }

private:
  static constexpr std::uint8_t kMessage = 2;
  static constexpr std::uint8_t kIndex = 4;
  static constexpr std::uint8_t kChunk = 5;
  static constexpr std::uint8_t kChunkInfo = 6;
  static constexpr std::uint8_t kConnection = 7;

  void readOther(std::uint8_t kind, const RecordHeader& header, std::uint32_t size)
  {
    if (kind == kChunk) { // the size of one that was never finished is still 0
      file_.enterChunk(std::string(header.text("compression")), size > 0 ? size : kLargestRecord);
    } else if (kind == kIndex) { // early recorders overstate its size
      file_.skip(header.number<std::uint32_t>("count") * std::uint64_t{12});
    } else if (kind == kConnection) {
      const RecordHeader connection(file_.take(size));
      topics_.try_emplace(
          header.number<std::uint32_t>("conn"),
          Topic{std::string(header.text("topic")), std::string(connection.text("type")), "ros1"});
    } else if (kind == kChunkInfo && is_counting_) {
      for (ByteReader counts(file_.take(size)); counts.left() > 0;) {
        Topic& topic = topicNumbered(counts.read<std::uint32_t>());
        topic.messages += counts.read<std::uint32_t>();
      }
      ++chunks_counted_;
    } else {
      file_.skip(size);
    }
  }

  bool readIndex() override
  {
    rewind();
    const RecordHeader header(file_.take(file_.read<std::uint32_t>()));
    const auto index = header.number<std::uint64_t>("index_pos");
    has_index_ = index > 0 && index <= file_.size();
    if (!has_index_) {
      return false;
    }
    file_.seek(index);
    is_counting_ = true;
    return !next({}) && chunks_counted_ == header.number<std::uint32_t>("chunk_count");
  }

  void rewind() override
  {
    file_.seek(kRos1Magic.size());
    is_counting_ = false;
  }

  ChunkedFile file_;
  bool has_index_ = false;
  bool is_counting_ = false;
  std::size_t chunks_counted_ = 0;
};

} // namespace

std::unique_ptr<Bag> openRos1Bag(std::unique_ptr<std::istream> stream)
{
  return std::make_unique<Ros1Bag>(std::move(stream));
}

} // namespace pcl::spherical_shadow::tools
