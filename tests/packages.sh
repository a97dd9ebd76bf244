#!/usr/bin/env bash
# Installs the system packages that the tests and the benchmark lack. Where it cannot, it names them and fails.
# With the argument `aarch64` it does that for the tests under emulation too.
set -euo pipefail

missing=()
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
need_programs() { for pair in "$@"; do need "${pair%:*}" type -P "${pair#*:}"; done; }
has_header() { echo "#include <$1>" | cc -E -; }

if ! type -P cargo >/dev/null; then
  echo "Missing: Rust. See https://rustup.rs" >&2
  exit 1
fi
need_programs gcc:cc g++:c++ patch:patch pkg-config:pkg-config zstd:zstd xz-utils:xz bzip2:bzip2 coreutils:timeout
if [[ $OSTYPE == linux* ]]; then
  need_programs binutils:objcopy bsdutils:script procps:ps time:time
  need zlib1g-dev has_header zlib.h
  need libzstd-dev has_header zstd.h
fi
if [[ ${1-} == aarch64 ]]; then
  need_programs qemu-user:qemu-aarch64 g++-aarch64-linux-gnu:aarch64-linux-gnu-g++
fi
need python3-venv python3 -m ensurepip --version
((${#missing[@]})) || exit 0

echo "Missing, by their Debian names: ${missing[*]}" >&2
if [[ $OSTYPE == darwin* ]] && type -P brew >/dev/null; then
  exec brew install "${missing[@]/xz-utils/xz}"
elif ! type -P apt-get >/dev/null; then
  echo "There is no apt-get here. Install them with your package manager, and try again." >&2
  exit 1
elif ((EUID == 0)); then
  as_root=(env)
elif sudo -n true 2>/dev/null; then
  as_root=(sudo -n env)
else
  echo "That needs root. Run this, and try again: sudo apt-get install ${missing[*]}" >&2
  exit 1
fi
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
