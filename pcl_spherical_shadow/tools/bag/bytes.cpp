#include "bag/bytes.h"

#include "io/text.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <functional>

namespace pcl::spherical_shadow::tools {
namespace {

/// Takes some of `input`, writes up to `room` bytes and sets `room` to their count. True at the end
/// of the compressed stream.
using Inflate = std::function<bool(std::string_view& input, char* output, std::size_t& room)>;

void requireSound(bool is_sound)
{
  if (!is_sound) {
    throw InputError("its compressed data is damaged");
  }
}

Inflate lz4Inflater()
{
  LZ4F_dctx* raw = nullptr;
  requireSound(LZ4F_isError(LZ4F_createDecompressionContext(&raw, LZ4F_VERSION)) == 0);
  const std::shared_ptr<LZ4F_dctx> context(raw, LZ4F_freeDecompressionContext);
  return [context](std::string_view& input, char* output, std::size_t& room) {
    std::size_t taken = input.size();
    const std::size_t hint =
        LZ4F_decompress(context.get(), output, &room, input.data(), &taken, nullptr);
    requireSound(LZ4F_isError(hint) == 0);
    input.remove_prefix(taken);
    return hint == 0;
  };
}

Inflate zstdInflater()
{
  const std::shared_ptr<ZSTD_DCtx> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  requireSound(context != nullptr);
  return [context](std::string_view& input, char* output, std::size_t& room) {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output, room, 0};
    const std::size_t hint = ZSTD_decompressStream(context.get(), &to, &from);
    requireSound(ZSTD_isError(hint) == 0);
    input.remove_prefix(from.pos);
    room = to.pos;
    return hint == 0 && input.empty();
  };
}

Inflate bz2Inflater()
{
  const std::shared_ptr<bz_stream> stream(new bz_stream{}, [](bz_stream* done) {
    BZ2_bzDecompressEnd(done);
    delete done;
  });
  requireSound(BZ2_bzDecompressInit(stream.get(), 0, 0) == BZ_OK);
  return [stream](std::string_view& input, char* output, std::size_t& room) {
    stream->next_in = const_cast<char*>(input.data());
    stream->avail_in = static_cast<unsigned int>(input.size());
    stream->next_out = output;
    stream->avail_out = static_cast<unsigned int>(room);
    const int state = BZ2_bzDecompress(stream.get());
    requireSound(state == BZ_OK || state == BZ_STREAM_END);
    input.remove_prefix(input.size() - stream->avail_in);
    room -= stream->avail_out;
    return state == BZ_STREAM_END;
  };
}

void requireBounded(std::uint64_t size)
{
  if (size > kLargestRecord) {
    throw InputError("one of its records is larger than the limit of 1 GiB");
  }
}

} // namespace

std::string decompress(std::string_view format, std::string_view data, bool& is_whole)
{
  constexpr std::size_t kStep = 1U << 18U;
  if (format != "lz4" && format != "zstd" && format != "bz2") {
    throw InputError("its compression " + quote(format) + " is none of lz4, zstd and bz2");
  }
  const Inflate inflate = format == "lz4"    ? lz4Inflater()
                          : format == "zstd" ? zstdInflater()
                                             : bz2Inflater();
  std::string unpacked;
  for (is_whole = false; !is_whole;) {
    requireBounded(unpacked.size());
    const std::size_t input_before = data.size();
    std::size_t written = kStep;
    unpacked.resize(unpacked.size() + kStep);
    is_whole = inflate(data, &unpacked[unpacked.size() - kStep], written);
    unpacked.resize(unpacked.size() - kStep + written);
    if (written == 0 && data.size() == input_before) {
      break;
    }
  }
  return unpacked;
}

ChunkedFile::ChunkedFile(std::unique_ptr<std::istream> stream) : stream_(std::move(stream))
{
  size_ = static_cast<std::uint64_t>(
      std::max<std::streamoff>(0, stream_->seekg(0, std::ios::end).tellg()));
  seek(0);
}

std::string_view ChunkedFile::take(std::uint64_t count)
{
  if (isInChunk() || count == 0) {
    const std::string_view bytes =
        ByteReader(std::string_view(chunk_).substr(chunk_position_)).take(count);
    chunk_position_ += count;
    return bytes;
  }
  if (count > size_ - position_) {
    throw CutOff();
  }
  requireBounded(count);
  buffer_.resize(count);
  if (!stream_->read(buffer_.data(), static_cast<std::streamsize>(count))) {
    throw InputError("reading it failed");
  }
  position_ += count;
  return buffer_;
}

void ChunkedFile::skip(std::uint64_t count)
{
  constexpr std::uint64_t kWorthASeek = 1U << 14U;
  if (isInChunk() || count < kWorthASeek) {
    take(count);
  } else {
    seek(count > size_ - position_ ? throw CutOff() : position_ + count);
  }
}

std::string_view ChunkedFile::takeIf(bool is_wanted, std::uint64_t count)
{
  if (is_wanted) {
    return take(count);
  }
  skip(count);
  return {};
}

void ChunkedFile::enterChunk(const std::string& compression, std::uint64_t count)
{
  if (isInChunk()) {
    throw InputError("it has a chunk within a chunk");
  }
  if (!compression.empty() && compression != "none") { // or else the records follow as they are
    chunk_ = decompress(compression, take(std::min(count, size_ - position_)), chunk_is_whole_);
    chunk_position_ = 0;
  }
}

void ChunkedFile::seek(std::uint64_t position)
{
  position_ = std::min(position, size_);
  stream_->clear();
  stream_->seekg(static_cast<std::streamoff>(position_));
  chunk_.clear();
  chunk_position_ = 0;
  chunk_is_whole_ = true;
}

bool ChunkedFile::atEnd() const
{
  if (!isInChunk() && !chunk_is_whole_) {
    throw CutOff();
  }
  return !isInChunk() && position_ == size_;
}

} // namespace pcl::spherical_shadow::tools
