// A strict model of the Junos command line, from Juniper's schema and guide. It is no SRX.
//
//   const srx = new Srx({ lab, release?, serialNumber?, preconfigured? });
//
// It starts with ge-0/0/0.0 in the zone untrust. `preconfigured` holds more `set` lines, such as
// an address, `set routing-instances NAME` or `set services proxy profile NAME`.
//
// These resolve to { errors, output }. `errors` is empty if all went well, and warnings are output.
//
//   srx.paste(text)              Types each line. A line after a prompt is its answer.
//   srx.settle(beforePoll?)      Runs the enrollments that were asked for. Until then they are pending.
//   srx.renew(id, beforePoll?)   Moves the lab's clock to the committed trigger, and renews.
//
// These resolve to { errors, checks }, with a { profile, source } for each revocation check. The
// source is ocsp, crl or none. A certificate may be PEM, DER or parsed.
//
//   srx.checkRevocation(certificate)
//   srx.accepts(peer, gateway, peerGateway = gateway)   Whether IKE would authenticate another Srx.
//   srx.acceptsChain(certificates, gateway)             The same for IKEv2 with the subject as identity.
//
// To look at it:
//
//   srx.mode, srx.prompt         operational or configuration; the open question, if there is one
//   srx.configuration()          the committed `set` lines, sorted
//   srx.certificate(id), srx.caCertificate(profile), srx.triggerTime(id)
//   srx.holdings()               the names of its keys, certificates, requests, CAs and loaded CRLs
//   srx.files, srx.contacted     a Map from path to content; the URLs that it has contacted
//
// It contacts only loopback, and directly, whatever the proxy, routing instance or source address.
// It keeps no downloaded CRL, and does not model routes, security policies or ACME.
import { PkilabError } from '../../../lib/base/errors.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { readObjects } from '../../../lib/pkix/files.js';
import type { Lab } from '../../support/lab.js';
import { loadedPath } from './chain.js';
import { runCommand, type Prompt } from './command.js';
import { commitErrors } from './commit.js';
import type { Configuration } from './configuration.js';
import { Device } from './device.js';
import { renewWhenDue, triggerTime } from './enrollment.js';
import { Gateway } from './ike.js';
import { REQUESTS } from './requests.js';
import { checkPath } from './revocation.js';
import { SHOW_AND_CLEAR } from './show-and-clear.js';
import { Refusal, refuse, splitWords } from './words.js';

const COMMANDS = { ...REQUESTS, ...SHOW_AND_CLEAR };
const CONFIGURATION_VERBS = ['set', 'delete', 'commit', 'rollback', 'run', 'top'];
const FACTORY_DEFAULT = [
  'set interfaces ge-0/0/0 unit 0 family inet',
  'set security zones security-zone untrust interfaces ge-0/0/0.0',
];

export interface SrxOptions {
  lab: Pick<Lab, 'clock'>;
  release?: string;
  serialNumber?: string;
  preconfigured?: string[];
  site?: Device['site'];
}

/** Why the device or the simulator refused. Any other error is thrown on. */
function reasonFor(error: unknown) {
  if (error instanceof Refusal || error instanceof PkilabError) return error.message;
  throw error;
}

/** Runs every step, as a paste goes on after a line that fails. */
async function runAll(steps: [label: string, step: () => unknown][]) {
  const errors: string[] = [];
  const output: unknown[] = [];
  for (const [label, step] of steps) {
    try {
      output.push(await step());
    } catch (error) {
      errors.push(`${label}: ${reasonFor(error)}`);
    }
  }
  return { errors, output: output.filter(Boolean).join('\n') };
}

async function judge(check: () => ReturnType<typeof checkPath>) {
  try {
    return { errors: [], checks: await check() };
  } catch (error) {
    return { errors: [reasonFor(error)], checks: [] };
  }
}

function certificatesIn(given) {
  return [given].flat().flatMap((each) => {
    if (each.der) return [each];
    return readObjects(each).map(({ der }) => parseCertificate(der));
  });
}

export class Srx {
  private readonly device: Device;
  /** There is one only in configuration mode. */
  private candidate: Configuration | undefined;
  private question: Prompt | undefined;

  constructor({
    lab,
    release = '24.4',
    serialNumber = 'CV0123AF0456',
    preconfigured = [],
    site,
  }: SrxOptions) {
    this.device = new Device(lab.clock, release, serialNumber);
    this.device.site = site;
    for (const line of [...FACTORY_DEFAULT, ...preconfigured]) {
      this.device.committed.set(splitWords(line).slice(1), release);
    }
  }

  get mode() {
    return this.candidate ? 'configuration' : 'operational';
  }

  get prompt() {
    return this.question?.text;
  }

  get files() {
    return this.device.files;
  }

  get contacted() {
    return this.device.contacted;
  }

  configuration() {
    return this.device.committed.lines();
  }

  certificate(id: string) {
    return this.device.certificates.get(id);
  }

  caCertificate(profile: string) {
    return this.device.cas.get(profile)?.certificate;
  }

  triggerTime(id: string) {
    return triggerTime(this.device, id);
  }

  holdings() {
    const shelves = ['keys', 'certificates', 'requests', 'cas', 'crls'] as const;
    return Object.fromEntries(shelves.map((each) => [each, [...this.device[each].keys()].sort()]));
  }

  paste(text: string) {
    const lines = text.replace(/\n$/, '').split('\n');
    return runAll(lines.map((line) => [line.trim(), () => this.type(line.trim())]));
  }

  settle(beforePoll?: () => Promise<unknown>) {
    const enrollments = [...this.device.enrollments];
    this.device.enrollments.clear();
    return runAll(enrollments.map(([id, enroll]) => [id, () => enroll(beforePoll)]));
  }

  renew(id: string, beforePoll?: () => Promise<unknown>) {
    return runAll([[id, () => renewWhenDue(this.device, id, beforePoll)]]);
  }

  checkRevocation(certificate) {
    return judge(() => {
      const path = loadedPath(this.device, certificatesIn(certificate)[0]);
      return path.length > 1 ? checkPath(this.device, path) : refuse('its issuer is not loaded');
    });
  }

  accepts(peer: Srx, gateway: string, peerGateway = gateway) {
    return judge(() =>
      new Gateway(this.device, gateway).accept(new Gateway(peer.device, peerGateway)),
    );
  }

  /** The peer's own certificate comes first. */
  acceptsChain(certificates, gateway: string) {
    return judge(() => new Gateway(this.device, gateway).acceptChain(certificatesIn(certificates)));
  }

  private type(line: string) {
    if (this.question) return this.answer(this.question, line);
    if (/\p{Cc}/u.test(line)) refuse('the line has a control character');
    if (line === '' || line.startsWith('#')) return '';
    const words = splitWords(line);
    return this.candidate ? this.configure(this.candidate, words) : this.operate(words);
  }

  private answer(question: Prompt, line: string) {
    this.question = undefined;
    if (line === 'yes') return question.onYes();
    return line === 'no' ? '' : refuse('the line was taken as the answer to a prompt');
  }

  private async operate(words: string[]) {
    if (/^configure( private| exclusive)?$/.test(words.join(' '))) {
      this.candidate = this.device.committed.copy();
      return 'Entering configuration mode';
    }
    if (CONFIGURATION_VERBS.includes(words[0])) refuse('this needs configuration mode');
    const answer = await runCommand(COMMANDS, this.device, words);
    if (typeof answer === 'string') return answer;
    this.question = answer;
    return answer.text;
  }

  private configure(candidate: Configuration, words: string[]) {
    const { release, committed } = this.device;
    const [verb, ...rest] = words;
    if (verb === 'set') return candidate.set(rest, release);
    if (verb === 'delete')
      return candidate.delete(rest, release) ? '' : 'warning: statement not found';
    if (verb === 'run' && rest[0] !== 'configure') return this.operate(rest);

    switch (words.join(' ')) {
      case 'commit':
      case 'commit check':
      case 'commit and-quit':
        return this.commit(candidate, rest[0]);
      case 'rollback':
      case 'rollback 0':
        this.candidate = committed.copy();
        return 'load complete';
      case 'exit':
      case 'quit':
        if (!candidate.equals(committed)) refuse('there are uncommitted changes');
        this.candidate = undefined;
        return 'Exiting configuration mode';
      case 'top':
        return '';
      default:
        return refuse('unknown command in configuration mode');
    }
  }

  /** A commit that fails leaves the device in configuration mode, with its candidate. */
  private commit(candidate: Configuration, option?: string) {
    const errors = commitErrors(candidate, this.device);
    if (errors.length > 0) refuse(errors.join('; '));
    if (option === 'check') return 'configuration check succeeds';
    this.device.committed = candidate.copy();
    if (option === 'and-quit') this.candidate = undefined;
    return 'commit complete';
  }
}
