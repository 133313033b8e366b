#!/usr/bin/env bash
# A re-enrollment test for a CI job: starts a lab on loopback, lets simulated devices enroll and
# renew, and writes the CA's verdicts as JUnit XML. It exits 0 if every renewal came on time.
#
#   ci-renewal.sh [REPORT]        renewal.xml unless given
set -euo pipefail

report=${1:-renewal.xml}
: "${PROTOCOL:=scep}"            # or cmp, acme or est
: "${DEVICES:=3}"
: "${RENEWALS:=2}"
: "${TRIGGER:=20}"               # the percentage of the lifetime left at which the CA expects them
: "${DEVICE_TRIGGER:=$TRIGGER}"  # what the devices use: set another to see the test fail
: "${DUE_IN:=10s}"               # from each issue to its trigger
: "${TOLERANCE:=3s}"
: "${TIMEOUT:=5m}"

# The pkilab that this script came with, or else the one on the PATH.
bundled=$(dirname "$0")/../bin/pkilab.js
if [[ -f $bundled ]]; then pkilab=(node "$bundled"); else pkilab=(pkilab); fi

# A lab of its own, whatever lab the job's variables point to.
unset "${!PKILAB_@}"
work=$(mktemp -d)
export PKILAB_DATA_DIR=$work/lab

stop() {
  for job in $(jobs -pr); do kill "$job" 2>/dev/null || true; done
  wait
  rm -rf "$work"
}
trap stop EXIT

echo "Starting a lab."
"${pkilab[@]}" serve --host 127.0.0.1 --port 0 --admin-port 0 --grpc-port 0 --tls-port 0 \
  >"$work/log" 2>&1 &
lab=$!
until grep -qs 'is ready' "$work/log"; do
  if ! kill -0 "$lab" 2>/dev/null; then
    cat "$work/log" >&2
    exit 1
  fi
  sleep 0.2
done
if [[ $PROTOCOL == acme ]]; then "${pkilab[@]}" ca update lab --acme-enabled >/dev/null; fi
url=$("${pkilab[@]}" status --json | node -p "JSON.parse(fs.readFileSync(0)).urls.$PROTOCOL")
"${pkilab[@]}" ca show lab --json | node -p "JSON.parse(fs.readFileSync(0)).pem" >"$work/ca.pem"

node -p "crypto.randomBytes(8).toString('hex')" >"$work/secret"
for ((number = 1; number <= DEVICES; number++)); do
  # The simulator numbers its devices only where there are several.
  if ((DEVICES > 1)); then name=gw-$number; else name=gw; fi
  "${pkilab[@]}" device add "$name" --subject "CN=$name.example.net" --dns "$name.example.net" \
    --secret-file "$work/secret" \
    --trigger-percent "$TRIGGER" --due-in "$DUE_IN" --tolerance "$TOLERANCE" >/dev/null
done

# To test your own client, start it here in place of the simulator.
"${pkilab[@]}" simulate --url "$url" --protocol "$PROTOCOL" --secret-file "$work/secret" \
  --ca-file "$work/ca.pem" --name gw --subject 'CN={name}.example.net' --devices "$DEVICES" \
  --cycles "$RENEWALS" --trigger "$DEVICE_TRIGGER" --new-key &
devices=$!

"${pkilab[@]}" wait renewal --ca lab --count "$RENEWALS" --expect onTime --new-key \
  --timeout "$TIMEOUT" --junit "$report"
wait "$devices"
