// libFuzzer's entry: each reader must refuse the bytes, or give a cloud that every writer takes.
#include "io/formats.h"
#include "io/text.h"

#include <cstdint>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
  using namespace pcl::spherical_shadow::tools;
  const std::string bytes(data, data + size);
  using Parser = PointTable (*)(std::string_view);
  const Parser kitti = [](std::string_view text) { return parseKitti(text, {}); };
  const Parser delimited = [](std::string_view text) { return parseDelimited(text, {}); };
  for (const Parser parse : {&parsePcd, &parsePly, kitti, delimited}) {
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
