#!/usr/bin/env node
// A strongSwan gateway that enrolls and renews by SCEP, as a device for `pkilab test` to judge.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { readCertificates } from './certificates.js';
import { startCharon } from './charon.js';
import { createDevice } from './device.js';
import { callHook, HOOKS, serveHooks, variable } from './hooks.js';

const USAGE = `Usage:
  gateway.js run --dir DIR --url SCEP_URL --ca FILE --subject DN [--port 500] [--trigger-percent 20]
  gateway.js enroll|trust-successor|renew|restore --dir DIR

\`run\` enrolls with the password in PKILAB_DEVICE_SECRET. FILE holds the issuing CA, and then those
above it. charon listens on every address and needs root, so run it in a namespace, as demo.sh does.

The other commands are the hooks of the rollover suite. Gateways can share DIR: each keeps its files
in DIR/PORT, and a hook finds its gateway by PKILAB_DEVICE_PORT.

To make it misbehave:
  --never-reload          renew, but go on presenting the first certificate
  --take-any-certificate  load a new certificate without checking it
  --give-up               stop renewing after one failure
  --no-revocation-check   never ask for a peer's status
  --fail-open             accept a peer whose status cannot be had
  --trust-only FILE       trust these CAs for peers, in place of its own`;

const OPTIONS = {
  dir: { type: 'string' },
  url: { type: 'string' },
  ca: { type: 'string' },
  subject: { type: 'string' },
  port: { type: 'string', default: process.env.PKILAB_DEVICE_PORT || '500' },
  'trigger-percent': { type: 'string', default: '20' },
  'never-reload': { type: 'boolean' },
  'take-any-certificate': { type: 'boolean' },
  'give-up': { type: 'boolean' },
  'no-revocation-check': { type: 'boolean' },
  'fail-open': { type: 'boolean' },
  'trust-only': { type: 'string' },
};

function log(line) {
  console.error(`${new Date().toISOString()} ${line}`);
}

function required(flags, name) {
  if (!flags[name]) throw new Error(`Give --${name}.\n\n${USAGE}`);
  return flags[name];
}

function wholeNumber(flags, name, most) {
  const number = Number(flags[name]);
  if (Number.isInteger(number) && number >= 1 && number <= most) return number;
  throw new Error(`--${name} takes a number from 1 to ${most}.`);
}

function settingsOf(flags) {
  const port = wholeNumber(flags, 'port', 65535);
  return {
    port,
    dir: resolve(required(flags, 'dir'), String(port)),
    triggerPercent: wholeNumber(flags, 'trigger-percent', 99),
    reloads: !flags['never-reload'],
    checksCertificate: !flags['take-any-certificate'],
    retries: !flags['give-up'],
    checksRevocation: !flags['no-revocation-check'],
    failsOpen: Boolean(flags['fail-open']),
    peerCas: flags['trust-only'] && readCertificates(flags['trust-only']),
    log,
  };
}

async function runGateway(flags) {
  const settings = settingsOf(flags);
  const enrollment = {
    url: required(flags, 'url'),
    subject: required(flags, 'subject'),
    cas: readCertificates(required(flags, 'ca')),
    secret: variable('PKILAB_DEVICE_SECRET'),
  };
  // Its files hold private keys.
  process.umask(0o077);
  mkdirSync(settings.dir, { recursive: true });

  const stopping = new AbortController();
  const { signal } = stopping;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());
  try {
    const charon = await startCharon(settings, signal);
    const device = createDevice(settings, charon, signal);
    await device.enroll(enrollment);
    await serveHooks(settings.dir, device, signal);
    log(`The gateway is ready on port ${settings.port}.`);
    void device.keepRenewing();
    await charon.ended;
    throw new Error('charon has ended.');
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    stopping.abort();
  }
}

try {
  const { values: flags, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [command] = positionals;
  if (command === 'run') await runGateway(flags);
  else if (Object.hasOwn(HOOKS, command)) await callHook(settingsOf(flags).dir, command);
  else throw new Error(USAGE);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
