// Reading bytes that may end too soon, or claim any size.
#pragma once

#include "io/point_table.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <istream>
#include <memory>

namespace pcl::spherical_shadow::tools {

/// No chunk or message may be larger.
inline constexpr std::uint64_t kLargestRecord = 1U << 30U;

/// The bytes ended within a record.
struct CutOff : InputError {
  CutOff() : InputError("it is cut off") {}
};

class ByteReader {
public:
  explicit ByteReader(std::string_view bytes, bool big_endian = false)
      : bytes_(bytes), big_endian_(big_endian)
  {
  }

  std::size_t position() const { return position_; }
  std::size_t left() const { return bytes_.size() - position_; }

  std::string_view take(std::uint64_t count)
  {
    if (count > left()) {
      throw CutOff();
    }
    position_ += count;
    return bytes_.substr(position_ - count, count);
  }

  template <typename Number>
  Number read()
  {
    std::array<char, sizeof(Number)> raw{};
    take(raw.size()).copy(raw.data(), raw.size());
    if (big_endian_) {
      std::reverse(raw.begin(), raw.end());
    }
    Number number{};
    std::memcpy(&number, raw.data(), raw.size());
    return number;
  }

  /// After its length in 32 bits.
  std::string_view text() { return take(read<std::uint32_t>()); }

private:
  std::string_view bytes_;
  std::size_t position_ = 0;
  bool big_endian_;
};

/// Of "lz4", "zstd" or "bz2" data. Memory grows with what comes out, not with what a header says.
/// Data that is cut off gives as much as it holds, and sets `is_whole` to false.
std::string decompress(std::string_view format, std::string_view data, bool& is_whole);

/// A file's bytes, with those of one unpacked chunk at a time in the chunk's place.
class ChunkedFile {
public:
  explicit ChunkedFile(std::unique_ptr<std::istream> stream);

  /// Valid until the next call.
  std::string_view take(std::uint64_t count);
  void skip(std::uint64_t count);
  /// Skips the bytes, and gives none, unless they are wanted.
  std::string_view takeIf(bool is_wanted, std::uint64_t count);
  template <typename Number>
  Number read()
  {
    return ByteReader(take(sizeof(Number))).read<Number>();
  }

  /// The next `count` bytes, or as many as there are, are read unpacked.
  void enterChunk(const std::string& compression, std::uint64_t count);
  void seek(std::uint64_t position);
  std::uint64_t size() const { return size_; }
  /// Throws CutOff at the end of a chunk that lacks its own.
  bool atEnd() const;

private:
  bool isInChunk() const { return chunk_position_ < chunk_.size(); }

  std::unique_ptr<std::istream> stream_;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
  std::string buffer_;
  std::string chunk_;
  std::size_t chunk_position_ = 0;
  bool chunk_is_whole_ = true;
};

} // namespace pcl::spherical_shadow::tools
