#!/usr/bin/env bash
# Qualifies two strongSwan gateways, one of them faulty on purpose, and leaves the report. All runs
# in a network namespace that has only loopback, and needs no root. It exits 0 if the sound gateway
# passes.
#
#   demo.sh [SUITE… [FLAG…]]      as for `pkilab test`; all five suites unless given
set -euo pipefail

: "${REPORT:=demo-report.html}"
PATH=$PATH:/usr/sbin:/sbin
here=$(cd "$(dirname "$0")" && pwd)
pkilab=(node "$here/../../bin/pkilab.js")
(($# > 0)) || set -- renewal revocation chains rollover common-criteria

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

check_packages() {
  local missing=() plugins=/usr/lib/ipsec/plugins
  [[ -x /usr/lib/ipsec/charon ]] || missing+=(strongswan-charon)
  command -v swanctl >/dev/null || missing+=(strongswan-swanctl)
  command -v pki >/dev/null || missing+=(strongswan-pki)
  [[ -f $plugins/libstrongswan-openssl.so ]] || missing+=(libstrongswan-standard-plugins)
  [[ -f $plugins/libstrongswan-curl.so ]] || missing+=(libstrongswan-extra-plugins)
  command -v ip >/dev/null || missing+=(iproute2)
  command -v unshare >/dev/null || missing+=(util-linux)
  ((${#missing[@]} == 0)) ||
    fail "The demo needs Linux, and Debian packages that are missing. Install them with:" \
      "  sudo apt-get install --no-install-recommends ${missing[*]}"
}

# charon listens on every address and wants to be root, so this script starts again where that is
# harmless.
enter_namespace() {
  local flags=(--net)
  ((EUID == 0)) || flags+=(--user --map-root-user)
  unshare "${flags[@]}" ip link set lo up ||
    fail "No network namespace can be made here. Allow user namespaces, or run the demo as root."
  DEMO_IN_NAMESPACE=1 exec unshare "${flags[@]}" "$BASH" "$0" "$@"
}

started=()

# Ctrl-C must not reach these directly, since the run needs the lab and the gateways to undo its
# changes. If this script is killed, they end by themselves.
start() {
  setsid setpriv --pdeathsig TERM "$@" </dev/null &
  started=("$!" "${started[@]}")
}

clean_up() {
  trap '' INT TERM HUP
  for pid in "${started[@]}"; do
    kill "$pid" 2>/dev/null || true
    wait "$pid" 2>/dev/null || true
  done
  rm -rf "$DEMO_DIR"
}

# start_server LOG COMMAND…
start_server() {
  local log=$DEMO_DIR/$1
  start "${@:2}" >"$log" 2>&1
  until grep -qs 'is ready' "$log"; do
    kill -0 "${started[0]}" 2>/dev/null || fail "$(tail -n 20 "$log")"
    sleep 0.2
  done
}

# start_gateway NAME PORT FIRMWARE [FLAG…]
start_gateway() {
  local name=$1 port=$2 firmware=$3 secret
  local terms=(--subject "O=Example, CN=$name" --trigger-percent 20)
  # Each certificate is backdated, so that it is due six seconds after its issue.
  secret=$(
    "${pkilab[@]}" device add "$name" "${terms[@]}" --due-in 6s --tolerance 4s \
      --address "127.0.0.1:$port" --label model=strongSwan --label "firmware=$firmware" --json |
      node -p 'JSON.parse(fs.readFileSync(0)).secret'
  )
  PKILAB_DEVICE_SECRET=$secret start_server "$name.log" \
    node "$DEMO_GATEWAY" run --dir "$DEMO_DIR" --port "$port" "${terms[@]}" \
    --url http://127.0.0.1:8080/scep/lab --ca "$DEMO_DIR/ca.pem" "${@:4}"
}

if [[ -z ${DEMO_IN_NAMESPACE:-} ]]; then
  check_packages
  enter_namespace "$@"
fi
ip link set lo up

# A lab of its own, whatever lab the variables point to. No proxy can be reached from here.
unset "${!PKILAB_@}" http_proxy HTTP_PROXY all_proxy ALL_PROXY
DEMO_DIR=$(mktemp -d)
export DEMO_DIR DEMO_GATEWAY=$here/gateway.js PKILAB_DATA_DIR=$DEMO_DIR/lab
trap clean_up EXIT
trap 'exit 130' INT TERM HUP

echo "Starting a lab."
start_server lab.log "${pkilab[@]}" serve --host 127.0.0.1
"${pkilab[@]}" ca export lab >"$DEMO_DIR/ca.pem"

echo "Starting two strongSwan gateways. The one named faulty is meant to fail: it never loads a"
echo "renewed certificate, and it lets a peer in when it cannot learn the peer's status."
start_gateway sound 5001 as-released
start_gateway faulty 5002 broken-on-purpose --never-reload --fail-open

hooks=()
if [[ " $* " == *" rollover "* ]]; then
  for hook in enroll trust-successor renew restore; do
    # The hook's own shell fills in the variables, so a path may hold any character.
    hooks+=(--hook "$hook=node \"\$DEMO_GATEWAY\" $hook --dir \"\$DEMO_DIR\"")
  done
fi

start "${pkilab[@]}" test "$@" --label model=strongSwan --patience 15s "${hooks[@]}" \
  --expectations "$here/expectations.yaml" --html "$REPORT" --json >"$DEMO_DIR/run.json"
# It exits 1 because of the faulty gateway, so the report has to say how the demo went.
wait "${started[0]}" || [[ -s $DEMO_DIR/run.json ]]
node "$here/outcome.js" "$REPORT" <"$DEMO_DIR/run.json"
