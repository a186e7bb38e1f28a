# shellcheck shell=sh disable=SC2034
# Shared by the scripts that build and test packages. Source it from the top of the checkout:
#
#     cd "$(dirname "$0")/../.."
#     . packaging/common.sh

# The Cargo profile to build with.
profile=${CLOUDSKETCH_PROFILE:-release}
version=$(sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
target_dir=$(mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
case $profile in
dev) profile_dir=debug ;;
*) profile_dir=$profile ;;
esac

fail() {
    echo "error: $*" >&2
    exit 1
}

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# usage: install_packages PACKAGE...
# Installs those that are missing. Without apt, it only names them.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "note: this needs the programs of these Debian packages: $*" >&2
    elif [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" -lt $# ]; then
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" >/dev/null
    fi
}

# usage: start_package TARGET
# Sets $dist to the package's folder, emptied, and $work to a folder that is removed on exit.
start_package() {
    dist=$target_dir/dist/$1
    rm -rf "$dist"
    mkdir -p "$dist"
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    umask 022
}

# usage: build_native [CARGO_ARGUMENT...]
# Builds for this machine, and sets $built to the folder of the programs.
build_native() {
    cargo build --locked --profile "$profile" "$@"
    built=$target_dir/$profile_dir
}

# usage: build_for TRIPLE build|rustc [CARGO_ARGUMENT...]
# Builds for another platform, and sets $built to the folder of the programs.
# Where rustup cannot add the target, Debian's Rust builds the standard library from source.
build_for() {
    triple=$1 subcommand=$2
    shift 2
    set -- --locked --profile "$profile" --target "$triple" "$@"
    if [ -d "$(rustc --print target-libdir --target "$triple")" ] || rustup target add "$triple"; then
        cargo "$subcommand" "$@"
        built=$target_dir/$triple/$profile_dir
        return
    fi
    echo "note: rustup cannot add $triple, so Debian's Rust is used" >&2
    install_packages rustc-web cargo-web rust-web-src lld-22
    # Another version of Rust would rebuild everything in the usual target folder.
    PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$target_dir/debian-rust \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
        /usr/bin/cargo "$subcommand" -Zbuild-std=std,panic_abort,panic_unwind "$@"
    built=$target_dir/debian-rust/$triple/$profile_dir
}

# usage: copy_manual FOLDER
# Copies the manual, the examples and the lessons. The manual's links need the same layout as in the checkout.
copy_manual() {
    mkdir -p "$1/assets/fonts"
    cp -R README.md LICENSE-MIT LICENSE-APACHE docs models "$1"
    cp -R assets/lessons "$1/assets"
    cp assets/fonts/OFL.txt "$1/assets/fonts"
}

# usage: python_tool NAME REQUIREMENT
# Installs a package from PyPI into a virtual environment of its own, and sets $tools to the folder of its programs.
python_tool() {
    tools=$target_dir/tools/$1/bin
    if ! python3 -c 'import ensurepip' 2>/dev/null; then
        install_packages python3-venv
    fi
    [ -x "$tools/pip" ] || python3 -m venv "$target_dir/tools/$1"
    "$tools/pip" install --quiet --disable-pip-version-check "$2"
}
