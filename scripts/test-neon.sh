#!/usr/bin/env bash
# Runs the NEON kernel's tests against the scalar oracle on an x86-64 Debian machine, under
# qemu-user. It needs root, to install Debian's compiler, its ARM linker and the emulator.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

apt-get update -qq
apt-get install -y -qq --no-install-recommends rustc-web gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user

# The ARM standard library is only unpacked, so the machine gains no foreign architecture.
mkdir -p "$work/lists/partial"
arm=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::Lists=$work/lists" -o Dir::Cache=/dev/null -o APT::Sandbox::User=root)
apt-get "${arm[@]}" update
(cd "$work" && apt-get "${arm[@]}" download libstd-rust-web-dev && dpkg -x ./*.deb sysroot)

/usr/bin/rustc --edition 2024 --test -O --target aarch64-unknown-linux-gnu \
  --sysroot "$work/sysroot/usr" -C linker=aarch64-linux-gnu-gcc \
  crates/loci-search/src/kernel/mod.rs -o "$work/kernel-tests"
qemu-aarch64 -L /usr/aarch64-linux-gnu "$work/kernel-tests"
