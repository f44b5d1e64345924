// libFuzzer's entry: each reader must refuse the bytes, or give a cloud that every writer takes.
#include "io/formats.h"
#include "io/text.h"

#include <cstdint>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
  using namespace pcl::spherical_shadow::tools;
  const std::string bytes(data, data + size);
  for (const auto parse : {parsePcd, parsePly, parseKitti, parseDelimited}) {
    try {
      const PointTable table = parse(decodeText(bytes)).withFloatPositions(sizeof(float));
      if (parsePcd(formatPcd(table)).size() != table.size()) {
        std::abort();
      }
      formatDelimited(table, ',');
      formatPly(table);
      formatKitti(table);
    } catch (const InputError&) { // a refusal is a right answer
    }
  }
  return 0;
}
