#!/usr/bin/env bash
# Installs the system packages that the tests and the benchmark lack, or names them where there is no apt-get.
set -euo pipefail

missing=()
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
has_header() { echo "#include <$1>" | cc -E -; }

for pair in g++:c++ patch:patch pkg-config:pkg-config zstd:zstd xz-utils:xz bzip2:bzip2 bsdutils:script time:time; do
  need "${pair%:*}" type -P "${pair#*:}"
done
need zlib1g-dev has_header zlib.h
need libzstd-dev has_header zstd.h
need python3-venv python3 -m ensurepip --version
((${#missing[@]})) || exit 0

echo "Missing, by their Debian names: ${missing[*]}" >&2
type -P apt-get >/dev/null || exit 1
sudo=$( ((EUID == 0)) || echo sudo)
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
