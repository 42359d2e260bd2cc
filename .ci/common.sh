# What the scripts here share. They run from the checkout, with the tools of .venv.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
bin=$checkout/.venv/bin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
[ -x "$bin/pip" ] || python3 -m venv .venv

install_programs() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local sudo=""
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  $sudo apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Makes $scratch/env, with that version of Python.
new_environment() {
  [ -x "$bin/uv" ] || "$bin/pip" install uv
  if command -v pyenv >/dev/null; then
    PATH=$PATH$(printf ':%s' "$(pyenv root)"/versions/"$1".*/bin)
  fi
  "$bin/uv" venv -q --python "$1" "$scratch/env"
  export VIRTUAL_ENV=$scratch/env
}

# Outside the checkout, so that the installed package is the one that is imported.
test_installed() {
  cd "$scratch"
  "$scratch/env/bin/python" -m pytest -q -n auto -p no:cacheprovider "$checkout/tests" "$@"
}
