import { Argument, InvalidArgumentError, Option, type Command } from 'commander';
import { canonicalIp, parseAddress } from '../../lib/base/address.js';
import { formatDuration, isDuration, parseDuration } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import type { ProbeProtocol } from '../../lib/contract/devices.js';
import { readCertificatesIn } from '../../lib/pkix/path/files.js';
import {
  SPECIMEN_ISSUERS,
  SPECIMEN_KIND_NAMES,
  SPECIMEN_VERDICTS,
} from '../../lib/specimens/kinds.js';
import {
  IKE_SIGNATURES,
  parseIkeIdentity,
  parseIkeProposal,
} from '../../testbench/probes/ike/initiator.js';
import { probe, type ProbePlan } from '../../testbench/probes/probe.js';
import {
  LONGEST_PROBE_TIMEOUT,
  PROBE_KEYS,
  USUAL_PROBE_TIMEOUT,
} from '../../testbench/probes/prober.js';
import { readInput } from '../files.js';
import { checkedBy, listOf } from '../flag-parsers.js';
import { commonOptions, type CommonFlags } from '../remote/connect.js';
import { createContext } from '../remote/context.js';
import { examplesHelp } from '../remote/verb.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed, UsageError, type Terminal } from '../terminal.js';
import { reportLines } from './text.js';

interface ProbeFlags
  extends
    CommonFlags,
    Omit<
      ProbePlan,
      'protocol' | 'address' | 'kind' | 'identity' | 'peerIdentity' | 'trusted' | 'signal'
    > {
  as: ProbePlan['kind'];
  id?: string;
  peerId?: string;
  trust?: string[];
}

const VERBS: Record<
  ProbeProtocol,
  { summary: string; port: number; examples: string[]; options(): Option[] }
> = {
  ike: {
    summary:
      'Authenticate to an IKEv2 gateway with a specimen, and read its certificate. No tunnel is set up.',
    port: 500,
    examples: [
      'probe ike 192.0.2.1',
      'probe ike 192.0.2.1 --as revoked --expect refused',
      'probe ike --device gw1.example.net',
    ],
    options: () => [
      new Option('--id <identity>', "our IKE identity (default: the specimen's DN)").argParser(
        checkedBy(parseIkeIdentity),
      ),
      new Option('--peer-id <identity>', 'ask the gateway to answer as this').argParser(
        checkedBy(parseIkeIdentity),
      ),
      new Option('--proposal <words>', 'offer only this, such as aes256-sha256-modp2048').argParser(
        checkedBy(parseIkeProposal),
      ),
      new Option('--signature <method>', 'sign only this way').choices(IKE_SIGNATURES),
      new Option(
        '--nat-port <port>',
        'where to go on behind a NAT (default: 4500 from port 500)',
      ).argParser(port),
      new Option('--local-port <port>', 'send from this port; 500 needs root').argParser(port),
      new Option('--local-address <ip>', 'send from this address').argParser(ipAddress),
    ],
  },
  tls: {
    summary: 'Offer a specimen to a TLS server as a client certificate, and read its own.',
    port: 443,
    examples: [
      'probe tls 192.0.2.1 --device gw1.example.net',
      'probe tls 192.0.2.1:8443 --as expired',
    ],
    options: () => [
      new Option(
        '--server-name <name>',
        'for SNI (default: the host, if that is a name)',
      ).argParser(hostName),
    ],
  },
};

export function addProbeCommand(program: Command, terminal: Terminal): void {
  const parent = program
    .command('probe')
    .description('Ask a device itself what it accepts and presents.');
  for (const protocol of ['ike', 'tls'] as const) {
    const verb = VERBS[protocol];
    const address = new Argument(
      '[address]',
      `HOST or HOST:PORT, on port ${verb.port} unless given; or give --device`,
    );
    const command = parent
      .command(protocol)
      .description(verb.summary)
      .addArgument(address.argParser(checkedBy(parseAddress)))
      .addHelpText('after', examplesHelp(verb.examples))
      .action((text: string | undefined, flags: ProbeFlags) =>
        run(protocol, text, flags, terminal),
      );
    for (const option of [...sharedOptions(), ...verb.options(), ...commonOptions()])
      command.addOption(option);
  }
}

function sharedOptions(): Option[] {
  return [
    new Option(
      '--ca, --authority <name>',
      "the specimen's authority (default: the device's, or the default one)",
    ),
    new Option('--as <kind>', 'the specimen; see "pkilab specimen list"')
      .argParser(specimenKindName)
      .default('good', 'good'),
    new Option('--device <name>', "it must present this device's current certificate"),
    new Option('--expect <result>', "default: the specimen's verdict").choices(SPECIMEN_VERDICTS),
    new Option('--junos', "expect a refusal where only Junos's rules call for one"),
    new Option('--key <type>', "the specimen's key (default: RSA, then ECDSA)").choices(PROBE_KEYS),
    new Option('--subject <dn>', "the specimen's subject, to which OU=pkilab-probe is added"),
    new Option('--issuer <which>', 'who signs the specimen').choices(SPECIMEN_ISSUERS),
    new Option(
      '--trust <file>',
      "an outside CA that the device's certificate may be from",
    ).argParser(listOf(String)),
    new Option('--any-peer', "pass even if the device's own certificate is not valid"),
    new Option('--timeout <duration>', 'how long to wait for each answer')
      .argParser(timeout)
      .default(USUAL_PROBE_TIMEOUT, formatDuration(USUAL_PROBE_TIMEOUT)),
  ];
}

async function run(
  protocol: ProbeProtocol,
  address: string | undefined,
  flags: ProbeFlags,
  terminal: Terminal,
): Promise<void> {
  if (address === undefined && flags.device === undefined)
    throw new UsageError('Give an address, or --device.');
  const context = createContext(flags, terminal);
  const { as: kind, id: identity, peerId: peerIdentity, trust = [], ...choices } = flags;
  const trusted: Buffer[] = [];
  for (const file of trust) {
    trusted.push(
      ...readCertificatesIn(await readInput(file, terminal), file).map(({ der }) => der),
    );
  }
  const plan = {
    ...choices,
    protocol,
    address: address === undefined ? undefined : parseAddress(address),
    kind,
    identity,
    peerIdentity,
    trusted,
  };

  // Ctrl-C goes through the signal, so that the SA is deleted first.
  const report = await stoppable(terminal, undefined, (signal) =>
    probe(context, { ...plan, signal }).catch((error: unknown) => {
      throw signal.aborted ? new PkilabError('unavailable', 'The probe was interrupted.') : error;
    }),
  );
  context.answer(report, reportLines(report));
  if (!report.passed) throw new CheckFailed();
}

function specimenKindName(text: string): string {
  if (SPECIMEN_KIND_NAMES.some((name) => name === text)) return text;
  throw new InvalidArgumentError('List the kinds with: pkilab specimen list');
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535.');
}

function ipAddress(text: string): string {
  const ip = canonicalIp(text);
  if (ip) return ip;
  throw new InvalidArgumentError('Give an IP address.');
}

function hostName(text: string): string {
  if (/^[\w.-]{1,253}$/.test(text) && !canonicalIp(text)) return text;
  throw new InvalidArgumentError('Give a host name.');
}

function timeout(text: string): number {
  const length = isDuration(text) ? parseDuration(text) : 0;
  if (length > 0 && length <= LONGEST_PROBE_TIMEOUT) return length;
  throw new InvalidArgumentError('Give a duration of up to 1h, such as 500ms or 30s.');
}
