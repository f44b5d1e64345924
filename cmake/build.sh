#!/usr/bin/env bash
# Configures a build folder in the checkout and builds the named targets.
# Usage: build.sh FOLDER "TARGET..." [CMAKE_OPTION...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$root/$1

generator=()
if [[ ! -f $folder/CMakeCache.txt ]]; then
  generator=(-G Ninja)
fi
cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "${@:3}" >/dev/null

# A file with PCL's headers takes up to 2 GB to compile.
memory_jobs=$(awk '/MemAvailable/ { print int($2 / 2e6) + 1 }' /proc/meminfo)
read -ra targets <<<"$2"
cmake --build "$folder" --target "${targets[@]}" \
  --parallel $((memory_jobs < $(nproc) ? memory_jobs : $(nproc))) >&2
