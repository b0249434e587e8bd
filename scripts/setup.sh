# Sourced by the other scripts: moves to the checkout, picks the target folder and installs what is missing.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# One target folder outside the checkout, so that every clone and CI share the slow dependency builds.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/inlay/target}"
export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

BUILD_PACKAGES=(build-essential pkg-config libwebkit2gtk-4.1-dev librsvg2-dev libxdo-dev)
WINDOW_PACKAGES=(webkit2gtk-driver xvfb xauth dbus-x11 openbox xdotool xclip imagemagick fonts-dejavu-core)

step() {
  printf '\n==> %s\n' "$*" >&2
}

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are absent. Other systems are left to their user.
install_packages() {
  command -v dpkg-query >/dev/null || return 0

  local package missing=()
  for package in "$@"; do
    if [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
      missing+=("$package")
    fi
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  step "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_node_modules() {
  [ package-lock.json -nt node_modules/.package-lock.json ] || return 0
  step "Installing npm packages"
  npm ci --ignore-scripts
}

# Sets INLAY_PYTHON to a Python that has the packages in a requirements file. Each version of the file gets its own
# environment, beside the target folder.
install_python_packages() {
  local folder
  folder="$(dirname "$CARGO_TARGET_DIR")/python/$(cksum <"$1" | tr ' ' -)"
  export INLAY_PYTHON="$folder/bin/python"
  [ ! -e "$folder/complete" ] || return 0

  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
  step "Installing the Python packages in $1"
  python3 -m venv --clear "$folder"
  "$INLAY_PYTHON" -m pip install --quiet --disable-pip-version-check --requirement "$1"
  touch "$folder/complete"
}

command -v cargo >/dev/null || fail "Rust 1.95 or later is needed, and cargo is not on the PATH."
command -v npm >/dev/null || fail "Node.js 20.19 or later is needed, and npm is not on the PATH."
