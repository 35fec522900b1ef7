#!/usr/bin/env bash
# Each way to install vagal, and then `vagal reproduce` outside the checkout.
# Usage: install.sh git|crates|wheel ...   The first installs the last commit; the wheel needs maturin and pipx.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
# The checkout's target folder spares building the dependencies again. Cargo would take our own
# crates from there too, whichever copy of their source it was given.
forget() { (cd "$project" && cargo clean --quiet --release -p vagal -p vagal-pipeline -p vagal-raster -p vagal-simulator -p vagal-stats); }
trap 'forget; rm -rf "$work"' EXIT

for way in "$@"; do
  forget
  mkdir "$work/$way"
  cd "$work/$way"
  case $way in
  git)
    git init --quiet source
    git -C source pull --quiet --update-shallow "$project" HEAD
    cargo install --locked --git "file://$PWD/source" --root . --target-dir "$project/target" vagal
    ;;
  crates)
    (cd "$project" && cargo package --workspace --no-verify --allow-dirty)
    for crate in "$project"/target/package/*.crate; do tar -xzf "$crate"; done
    patches=()
    for library in pipeline raster simulator stats; do
      patches+=(--config "patch.crates-io.vagal-$library.path='$(echo "$PWD/vagal-$library"-*)'")
    done
    cargo install --path vagal-[0-9]* "${patches[@]}" --root . --target-dir "$project/target"
    ;;
  wheel)
    (cd "$project" && maturin build --release --out "$work/wheel")
    PIPX_HOME=$PWD/pipx PIPX_BIN_DIR=$PWD/bin pipx install ./vagal-*.whl
    ;;
  *) echo "no such way: $way" >&2 && exit 2 ;;
  esac
  bin/vagal reproduce
  diff reproduced/thesis-3/report.md "$project/reports/thesis-3/report.md"
done
