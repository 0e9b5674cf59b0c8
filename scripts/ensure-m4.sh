#!/bin/sh
# GMP is built from source, and its build needs m4. Installs m4 only if it is missing.
set -eu

if command -v m4 >/dev/null 2>&1; then
    exit 0
fi

echo "m4 is missing, and building GMP needs it: installing it with the system's package manager" >&2

has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

if has apt-get; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq m4
elif has dnf; then
    as_root dnf install -y m4
elif has zypper; then
    as_root zypper --non-interactive install m4
elif has pacman; then
    as_root pacman -S --noconfirm m4
elif has apk; then
    as_root apk add m4
elif has brew; then
    brew install m4
else
    echo "no known package manager found: install m4, then run make again" >&2
    exit 1
fi
