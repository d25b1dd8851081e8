# What the scripts beside this file need from the system. Each check installs only what is missing.
# Everything here writes to standard error, so that standard output is the program's alone.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

say() { printf '%s\n' "$*" >&2; }
die() { say "error: $*"; exit 1; }
have() { command -v "$1" >/dev/null; }

# Cargo reads `.cargo/config.toml` only from where it runs.
enter_root() {
    mkdir -p "$target"
    target=$(cd "$target" && pwd)
    export CARGO_TARGET_DIR=$target
    cd "$root" || exit
}

# Installs Debian or Ubuntu packages. Where that cannot be done, it says what to install, and fails.
install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if ! have apt-get; then
        say "This system has no apt. Install its equivalents of these Debian packages: $*"
        return 1
    elif [ "$(id -u)" != 0 ]; then
        have sudo || { say "Ask an administrator to run: apt-get install $*"; return 1; }
        apt=(sudo "${apt[@]}")
    fi
    say "Installing $*"
    # One unreachable source fails the update, though the packages may come from another.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

need_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    if ! have cargo || ! found=$(rustc --version | cut -d' ' -f2) || [ -z "$found" ]; then
        die "SEPINN Studio needs Rust $wanted or newer, and found none. Install it from https://rustup.rs"
    elif [ "$(printf '%s\n' "$wanted" "$found" | sort -V | head -n 1)" != "$wanted" ]; then
        die "SEPINN Studio needs Rust $wanted or newer, and found $found. Run \`rustup update\`, or see https://rustup.rs"
    fi
    have cc || install_packages gcc libc6-dev || die "Rust needs a C compiler, to link with and for the allocator."
}

# Builds the program, unless SEPINN names one already.
need_program() {
    need_rust
    enter_root
    [ -n "${SEPINN:-}" ] || cargo build --release --locked
    export SEPINN=${SEPINN:-$target/release/sepinn}
}

# need_target TRIPLE: a Rust with the standard library of another system. What rustup cannot add comes from conda-forge.
need_target() {
    has_target() { compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*" >/dev/null; }
    has_target "$1" || { have rustup && rustup target add "$1" >&2; } || true
    if ! has_target "$1" && have micromamba; then
        PATH=$target/conda-rust/bin:$PATH
        has_target "$1" || need_conda "$target/conda-rust" rust=1.96 "rust-std-$1"
        hash -r
    fi
    has_target "$1" || die "Rust has no standard library for $1. Install Rust from https://rustup.rs"
}

# need_conda FOLDER PACKAGE...
need_conda() {
    say "Installing ${*:2} into $1"
    micromamba "$([ -d "$1/conda-meta" ] && echo install || echo create)" -q -y -c conda-forge -p "$@" >&2
}

# Its files are smaller than those of gzip, and browsers read them alike.
need_deflate() {
    have libdeflate-gzip || install_packages libdeflate-tools || die "The page is compressed by libdeflate-gzip."
}

need_chromium() {
    have chromium || have chromium-browser || have google-chrome ||
        install_packages chromium fonts-dejavu-core || die "This needs Chromium or Chrome."
}

# What drives the page in Chromium, and what checks its scripts.
need_node() {
    local folder=$root/tests/browser
    have npm || install_packages nodejs npm || die "This needs Node.js 18 or newer."
    [ "$folder/node_modules" -nt "$folder/package-lock.json" ] || npm ci --silent --prefix "$folder" >&2
}

# The window loads its libraries when it opens, so the build and the commands work without them.
want_window() {
    [ "$(uname -s)" = Linux ] || return 0
    local libraries pair missing=()
    libraries=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) || true
    for pair in libGL.so.1:libgl1 libEGL.so.1:libegl1 libxkbcommon-x11.so.0:libxkbcommon-x11-0 \
        libX11-xcb.so.1:libx11-xcb1 libXcursor.so.1:libxcursor1 libXi.so.6:libxi6 libXrandr.so.2:libxrandr2; do
        [[ $libraries == *"${pair%:*}"* ]] || missing+=("${pair#*:}")
    done
    if have dpkg-query && [[ $(dpkg-query -W -f '${Status}\n' libgl1-mesa-dri 2>&1) != *"ok installed"* ]]; then
        missing+=(libgl1-mesa-dri)
    fi
    # File dialogs come from a desktop portal, or else from zenity.
    [ -e /usr/share/dbus-1/services/org.freedesktop.portal.Desktop.service ] || have zenity || missing+=(zenity)
    [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}" ||
        say "warning: until then the window or its file dialogs may not open. The commands work without them."
}

# need_venv FOLDER REQUIREMENTS: a Python environment that holds the packages of a requirements file.
need_venv() {
    cmp -s "$2" "$1/requirements.txt" && "$1/bin/python" -c '' && return
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv || die "Python is missing."
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || die "Python 3.11 or newer is needed."
    say "Installing $2 into $1"
    python3 -m venv --clear "$1"
    "$1/bin/python" -m pip install --quiet --requirement "$2" >&2
    cp "$2" "$1/requirements.txt"
}
