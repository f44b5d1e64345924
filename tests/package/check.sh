#!/usr/bin/env bash
# Builds and runs a user's project outside the checkout, with the library obtained in one way.
# Usage: check.sh install|deb|fetch BUILD_DIR [COMPILER_FLAGS]
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
way=$1
build=$(cd "$2" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$here" project

case $way in
install)
  cmake --install "$build" --prefix usr >/dev/null
  ;;
deb)
  cpack --config "$build/CPackConfig.cmake" -B packages
  dpkg-deb --field packages/*.deb Depends
  dpkg-deb --extract packages/*.deb .
  ;;
fetch)
  git_url=file://$(git -C "$here" rev-parse --show-toplevel)
  ;;
*)
  echo "check.sh: $way is none of install, deb and fetch" >&2
  exit 2
  ;;
esac

cmake -S project -B out -DCMAKE_PREFIX_PATH="$scratch/usr" -DGIT_URL="${git_url:-}" \
  -DCMAKE_CXX_FLAGS="${3:-}" >/dev/null
cmake --build out --parallel 2
out/user_program
errors=$(cmake --build out --target old_standard 2>&1 | grep 'error:' || true)
if [[ $(wc -l <<<"$errors") != 1 || $errors != *-std=c++17* ]]; then
  echo "check.sh: C++14 must give one error that says what to change, not: $errors" >&2
  exit 1
fi
if ldd out/user_program | grep -i vtk; then
  echo "check.sh: the library must not bring in VTK" >&2
  exit 1
fi
if [[ -x usr/bin/pcl_icet ]]; then
  usr/bin/pcl_simulate_lidar street scans
  usr/bin/pcl_icet scans
fi
