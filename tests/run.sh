#!/usr/bin/env bash
# Installs missing packages, builds everything and runs the tests.
# Usage: tests/run.sh [--sanitize] [CTEST_OPTION...]
# The tests on real scans are skipped unless PCL_SPHERICAL_SHADOW_DATA names their folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/cmake/install_dependencies.sh" tests
if [[ -n ${PCL_SPHERICAL_SHADOW_DATA:-} ]]; then
  PCL_SPHERICAL_SHADOW_DATA=$(realpath -e "$PCL_SPHERICAL_SHADOW_DATA")
fi

folder=build
options=(-DBUILD_TESTING=ON)
if [[ ${1:-} == --sanitize ]]; then
  shift
  folder=build-sanitize
  options+=(-DPCL_SPHERICAL_SHADOW_SANITIZE=ON -DPCL_SPHERICAL_SHADOW_SAMPLES=OFF
    -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS=-O1
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=12)
fi
"$root/cmake/build.sh" $folder all "${options[@]}"
cd "$root/$folder"
ctest --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
