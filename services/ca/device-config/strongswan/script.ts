// The shell script. What is the device's own comes first, and then the procedure that all share.
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';
import type { JunosKey } from '../../../../lib/contract/junos-choices.js';
import type { StrongswanCa, StrongswanSetup } from '../../../../lib/contract/strongswan.js';
import { isOpenSerialNumber, readName } from '../../../../lib/pkix/names.js';
import { keyShapeOf, USUAL_PERCENT } from '../choices.js';
import {
  cannotDo,
  comment,
  distinguishedName,
  indented,
  shellWord,
  spelledParts,
} from './words.js';

export interface Script extends Omit<StrongswanSetup, 'text'> {
  name: string;
  key: JunosKey;
  newKey: boolean;
  subject: Buffer;
  /** Its alternative names, as text. */
  altNames: string[];
  terms: RenewalTerms;
  /** The CAs that may sign its certificate. */
  issuers: StrongswanCa[];
  /** What the commands of the requests call. */
  functions: string[];
}

export function scriptText(script: Script): string {
  const blocks = [
    heading(script),
    variables(script),
    shellFunction('choose_subject', subjectLines(script.subject)),
    shellFunction('generate_key', [keyCommand(script.key)]),
    script.functions,
    shellFunction('ask_with_secret', script.enrollCommands),
    shellFunction('ask_with_certificate', script.renewCommands),
    shellFunction('seconds_before_expiry', [triggerCommand(script.terms)]),
    connectionsFunction(script),
    authoritiesFunction(script),
    [PROCEDURE],
  ];
  return blocks.map((lines) => `${lines.join('\n').trim()}\n`).join('\n');
}

function heading({ name, notes, warnings }: Script): string[] {
  const lines = [
    `Sets up strongSwan as the device ${name}. Keep this file private: it holds the secret.`,
    '',
    '  sh FILE               Enroll if need be, write the connections, and load them.',
    '  sh FILE enroll        The same, but enroll anew in any case, as after a revocation.',
    '  sh FILE renew         Renew now, signing with the current certificate.',
    '  sh FILE renew-if-due  Renew if the trigger has been reached.',
    '',
    ...notes,
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
  return ['#!/bin/sh', ...lines.map(comment), 'set -eu', 'umask 077'];
}

function variables({ name, key, keyFile, certificateFile, altNames, newKey }: Script): string[] {
  return [
    '# cron leaves out the folder of swanctl.',
    'PATH=$PATH:/usr/sbin',
    'export SWANCTL_DIR="${SWANCTL_DIR:-/etc/swanctl}"',
    'case $SWANCTL_DIR in /*) ;; *) SWANCTL_DIR=$PWD/$SWANCTL_DIR ;; esac',
    `key=$SWANCTL_DIR/${keyFile}`,
    `certificate=$SWANCTL_DIR/${certificateFile}`,
    '# What the certificate was asked for with, and the key of a request that has had no answer.',
    `asked_file=$SWANCTL_DIR/pkilab/${name}.asked`,
    `next_key=$SWANCTL_DIR/pkilab/${name}.next-${key}.key`,
    `asked=${shellWord([key, ...altNames].join(' '))}`,
    `renews_with_new_key=${newKey}`,
    `print_again='After a rollover, or for a new lab, print it again: pkilab strongswan ${name}'`,
  ];
}

function shellFunction(name: string, lines: readonly string[]): string[] {
  return [`${name}() {`, ...indented(lines), '}'];
}

function subjectLines(subject: Buffer): string[] {
  const open = readName(subject).findIndex((part) => part.some(isOpenSerialNumber));
  if (open < 0) return [`subject=${shellWord(distinguishedName(subject))}`];
  const parts = spelledParts(subject);
  if (!parts) {
    throw cannotDo(
      'pki cannot spell this subject, so the script cannot fill in its bare SN',
      'Give the SN a value, with: pkilab device update NAME --subject SUBJECT',
    );
  }
  const before = parts.slice(0, open + 1).join(', ');
  const after = ['', ...parts.slice(open + 1)].join(', ');
  return [
    'serial=${SERIAL_NUMBER:-}',
    'if [ -z "$serial" ] && [ -s "$certificate" ]; then',
    '  serial=$(openssl x509 -in "$certificate" -noout -subject -nameopt sep_multiline,lname |',
    "    sed -n 's/^ *serialNumber=//p')",
    'fi',
    'serial=${serial:-$(uname -n)}',
    'case $serial in',
    '  *[!A-Za-z0-9.-]*) fail \'Set SERIAL_NUMBER to letters, digits, "." and "-".\' ;;',
    'esac',
    `subject=${shellWord(before)}$serial${shellWord(after)}`,
  ];
}

function keyCommand(key: JunosKey): string {
  const { type, size } = keyShapeOf(key);
  return `pki --gen --type ${type === 'ec' ? 'ecdsa' : type} --size ${size} --outform pem`;
}

function triggerCommand({ triggerPercent, renewBefore }: RenewalTerms): string {
  if (renewBefore) return `echo ${Math.round(parseDuration(renewBefore) / SECOND)}`;
  return `echo $((($(seconds_at -enddate) - $(seconds_at -startdate)) * ${triggerPercent ?? USUAL_PERCENT} / 100))`;
}

/** The quoted delimiter keeps the shell from reading the text, and no line of it can be that word. */
function hereDocument(command: string, text: string): string[] {
  return [`  ${command} <<'END'`, text.trimEnd(), 'END'];
}

function connectionsFunction({ connections }: Script): string[] {
  const lines = connections.flatMap(({ name, text }) => hereDocument(`connection ${name}`, text));
  return ['prepare_connections() {', ...(lines.length > 0 ? lines : ['  :']), '}'];
}

function authoritiesFunction({ caCertificates, issuers }: Script): string[] {
  return [
    'prepare_authorities() {',
    ...caCertificates.flatMap(({ file, subject, sha256, pem }) => [
      `  ${comment(subject)}`,
      ...hereDocument(`authority ${file} ${sha256}`, pem),
    ]),
    `  cat ${issuers.map(({ file }) => `"$work/${file}"`).join(' ')} >"$work/issuers"`,
    '}',
  ];
}

/** All is made in $work, and goes into place only when there is a good certificate. */
const PROCEDURE = String.raw`
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

no_certificate() {
  fail 'No certificate came, and what was installed is as it was. On the lab, see: pkilab exchange list'
}

begin() {
  for program in pki openssl; do
    command -v $program >/dev/null || fail "$program is not installed."
  done
  (umask 022 && mkdir -p "$SWANCTL_DIR/x509" "$SWANCTL_DIR/x509ca" "$SWANCTL_DIR/conf.d")
  mkdir -p "$SWANCTL_DIR/private" "$SWANCTL_DIR/pkilab"
  work=$SWANCTL_DIR/pkilab/work.$$
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  rm -rf "$work"
  mkdir "$work" "$work/x509ca" "$work/conf.d"
  prepare_authorities
  choose_subject
}

authority() {
  cat >"$work/$1"
  found=$(openssl x509 -in "$work/$1" -noout -fingerprint -sha256 | cut -d= -f2 | tr A-F a-f)
  [ "$found" = "$2" ] || fail "$1 does not have the fingerprint $2. This script is damaged."
}

# strongSwan would merge two connections of one name.
connection() {
  for file in "$SWANCTL_DIR/swanctl.conf" "$SWANCTL_DIR"/conf.d/*.conf; do
    case $file in */"$1".pkilab.*) continue ;; esac
    if grep -Eqs "^[^#]*(^|[[:space:]{])$1[[:space:]]*[{:]" "$file"; then
      fail "$file has a section $1 already. Rename it, or print this again with another --tunnel-name."
    fi
  done
  cat >"$work/conf.d/$1.pkilab.conf"
}

# Whether the certificate $1 is valid, from the device's authority, and for the key $2.
is_good() {
  openssl verify -no-CApath -no-CAstore -CAfile "$work/issuers" -partial_chain "$1" >/dev/null &&
    [ "$(openssl x509 -in "$1" -noout -pubkey)" = "$(openssl pkey -in "$2" -pubout)" ]
}

is_as_asked() {
  [ "$(cat "$asked_file" 2>/dev/null)" = "$asked $subject" ]
}

# A request that waits for approval is known by its key, so the next run must have the same one.
take_next_key() {
  if [ ! -s "$next_key" ]; then
    generate_key >"$work/key"
    mv "$work/key" "$next_key"
  fi
  cp "$next_key" "$work/key"
}

install_folder() {
  for file in "$work/$1"/*; do
    [ -f "$file" ] || continue
    chmod 644 "$file"
    mv "$file" "$SWANCTL_DIR/$1/"
  done
}

install_certificate() {
  is_good "$work/certificate" "$work/key" ||
    fail "The new certificate does not verify, and is not installed. $print_again"
  chmod 644 "$work/certificate"
  # No signal may come between the key and its certificate.
  trap '' HUP INT TERM
  mv "$work/key" "$key"
  mv "$work/certificate" "$certificate"
  printf '%s\n' "$asked $subject" >"$asked_file"
  rm -f "$next_key"
  trap 'exit 1' HUP INT TERM
  printf 'Installed %s\n' "$certificate"
}

load() {
  if swanctl --stats >/dev/null 2>&1; then
    swanctl --load-all --noprompt
  else
    echo 'strongSwan does not answer, so nothing is loaded. When it runs: swanctl --load-all'
  fi
}

set_up() {
  begin
  prepare_connections
  if [ "$1" = if-needed ] && is_as_asked && is_good "$certificate" "$key" 2>/dev/null; then
    printf 'Keeping %s\n' "$certificate"
  else
    take_next_key
    ask_with_secret
    install_certificate
  fi
  install_folder x509ca
  install_folder conf.d
  grep -Eqs '^[[:space:]]*include[[:space:]].*conf\.d/\*\.conf' "$SWANCTL_DIR/swanctl.conf" ||
    printf '\ninclude conf.d/*.conf\n' >>"$SWANCTL_DIR/swanctl.conf"
  load
  echo 'strongSwan does not renew by itself. Have cron run this script with: renew-if-due'
}

need_certificate() {
  [ -s "$certificate" ] || fail 'There is no certificate to renew. Run this script with no argument.'
}

renew() {
  need_certificate
  begin
  is_as_asked || fail 'The certificate has other names or another kind of key. Run this script with no argument.'
  if $renews_with_new_key; then take_next_key; else cp "$key" "$work/key"; fi
  ask_with_certificate
  install_certificate
  install_folder x509ca
  load
}

# A date of the certificate, in seconds from an origin of no importance. POSIX date cannot read one.
seconds_at() {
  openssl x509 -in "$certificate" -noout "$1" -dateopt iso_8601 | awk -F '[-=: Z]' '{
    year = $2 - ($3 < 3); month = ($3 + 9) % 12
    days = 365 * year + int(year / 4) - int(year / 100) + int(year / 400) + int((153 * month + 2) / 5) + $4
    printf "%.0f\n", ((days * 24 + $5) * 60 + $6) * 60 + $7
  }'
}

renew_if_due() {
  need_certificate
  seconds=$(seconds_before_expiry)
  openssl x509 -in "$certificate" -noout -checkend "$seconds" >/dev/null || renew
}

case $* in
  '') set_up if-needed ;;
  enroll) set_up anew ;;
  renew) renew ;;
  renew-if-due) renew_if_due ;;
  *) fail 'Give no argument, or one of enroll, renew and renew-if-due.' ;;
esac
`;
