// ROS 2's database: a table of topics, and one of messages.
#include "bag/bag.h"

#include <fmt/format.h>
#include <sqlite3.h>

namespace pcl::spherical_shadow::tools {
namespace {

/// A reader must leave no files beside the bag. Only a recording that was not closed has a log,
/// which holds its last messages.
std::string uriOf(const std::filesystem::path& path)
{
  std::string uri = "file:";
  for (const unsigned char letter : std::filesystem::absolute(path).string()) {
    uri += std::isalnum(letter) != 0 || letter == '/' ? std::string(1, static_cast<char>(letter))
                                                      : fmt::format("%{:02X}", letter);
  }
  std::error_code missing;
  const bool has_log = std::filesystem::file_size(path.string() + "-wal", missing) > 0 && !missing;
  return uri + (has_log ? "" : "?immutable=1");
}

class SqliteBag : public Bag {
public:
  explicit SqliteBag(const std::filesystem::path& path)
  {
    sqlite3* opened = nullptr;
    const int code = sqlite3_open_v2(uriOf(path).c_str(), &opened,
                                     SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(opened);
    check(code);
    sqlite3_limit(opened, SQLITE_LIMIT_LENGTH, kLargestRecord);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr); // one could run for ever
    // Without this, a file that is shorter than its header says is refused whole.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
  }

  std::optional<Message> next(const std::string& topic) override
  {
    if (!step(messages_)) {
      return std::nullopt;
    }
    const auto number_in = [this](int column) {
      return static_cast<std::uint64_t>(sqlite3_column_int64(messages_.get(), column));
    };
    Message message{&topicNumbered(number_in(0)), number_in(1), {}};
    if (message.topic->name == topic) {
      sqlite3_reset(data_.get());
      sqlite3_bind_int64(data_.get(), 1, sqlite3_column_int64(messages_.get(), 2));
      message.bytes = step(data_) ? bytesIn(data_, 0) : std::string_view();
    }
    return message;
  }

private:
  using Query = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  void check(int code) const
  {
    if (code == SQLITE_CORRUPT) {
      throw InputError("it is cut off or damaged");
    }
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE) {
      throw InputError(
          fmt::format("it is no readable ROS 2 bag: {}", sqlite3_errmsg(database_.get())));
    }
  }

  Query prepare(const char* text) const
  {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v2(database_.get(), text, -1, &prepared, nullptr));
    return {prepared, sqlite3_finalize};
  }

  bool step(const Query& query) const
  {
    const int code = sqlite3_step(query.get());
    check(code);
    return code == SQLITE_ROW;
  }

  static std::string_view bytesIn(const Query& query, int column)
  {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(query.get(), column));
    return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(query.get(), column))};
  }

  bool readIndex() override { return false; } // counting reads no message's data

  void rewind() override
  {
    const Query topics = prepare("SELECT id, name, type, serialization_format FROM topics");
    while (step(topics)) {
      topics_.try_emplace(static_cast<std::uint64_t>(sqlite3_column_int64(topics.get(), 0)),
                          Topic{std::string(bytesIn(topics, 1)), std::string(bytesIn(topics, 2)),
                                std::string(bytesIn(topics, 3))});
    }
    messages_ = prepare("SELECT topic_id, timestamp, id FROM messages ORDER BY id");
    data_ = prepare("SELECT data FROM messages WHERE id = ?");
  }

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_{nullptr, sqlite3_close};
  Query messages_{nullptr, sqlite3_finalize};
  Query data_{nullptr, sqlite3_finalize};
};

} // namespace

std::unique_ptr<Bag> openSqliteBag(const std::filesystem::path& path)
{
  return std::make_unique<SqliteBag>(path);
}

} // namespace pcl::spherical_shadow::tools
