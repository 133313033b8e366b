import type {
  JunosChoices,
  JunosKey,
  JunosSetup,
  JunosStep,
} from '../../../../lib/contract/junos.js';
import type { AltName } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { printable } from '../../../../lib/runtime/log.js';
import * as profiles from './profiles.js';
import { triggerStatement, type Trigger } from './trigger.js';
import * as words from './words.js';

export interface JunosDevice {
  name: string;
  subject: Buffer;
  altNames: AltName[];
}

export interface JunosInput extends JunosChoices {
  publicUrl: string;
  /** The issuing CA first, the root last. */
  chain: readonly [profiles.ChainLink, ...profiles.ChainLink[]];
  /** The credential or device whose secret enrolls. Its name is the CMP reference. */
  holder: { name: string; secret: string };
  /** Without one, example names stand in. */
  device?: JunosDevice;
  trigger?: Trigger;
  /** The request may be held, so the device should poll. */
  polls?: boolean;
  warnings?: string[];
}

/** The input with every choice made. */
interface Plan extends JunosInput {
  protocol: 'scep' | 'cmpv2';
  revocation: 'crl' | 'ocsp';
  key: JunosKey;
  newKey: boolean;
  device: JunosDevice;
  issuer: profiles.CaProfile;
  certificateId: string;
}

/** Everything to paste into an SRX, in order. Refuses what a Junos command cannot carry. */
export function junosSetup(input: JunosInput): JunosSetup {
  const plan = makePlan(input);
  const rootFirst = plan.chain.map((link) => profiles.caProfile(link, plan.publicUrl)).reverse();
  const steps = [
    profileStep(plan, rootFirst),
    keyStep(plan),
    profiles.trustStep(rootFirst, plan.protocol),
    enrollStep(plan, input.device ? [] : ['Put in the names of your device.']),
    renewStep(plan),
    verifyStep(plan),
  ];
  const linesIn = (mode: JunosStep['mode']) =>
    steps.filter((step) => step.mode === mode).flatMap((step) => step.lines);
  const warnings = [...(input.warnings ?? []), ...omissionWarnings(plan.device)];
  return {
    protocol: plan.protocol,
    configuration: linesIn('configuration'),
    commands: linesIn('operational'),
    steps,
    warnings,
    text: asText(steps, warnings),
  };
}

function makePlan(input: JunosInput): Plan {
  const { key = 'rsa-2048', revocation = 'crl', newKey = false, device = exampleDevice() } = input;
  const obstacle = scepObstacle(key, device);
  const { protocol = obstacle ? 'cmpv2' : 'scep' } = input;
  if (protocol === 'scep' && obstacle) throw obstacle;
  const issuer = profiles.caProfile(input.chain[0], input.publicUrl);
  const certificateId = words.junosName(device.name);
  return { ...input, protocol, revocation, key, newKey, device, issuer, certificateId };
}

function exampleDevice(): JunosDevice {
  const altNames: AltName[] = [{ type: 'dns', value: 'srx1.example.net' }];
  return { name: 'srx1', subject: parseNameText('CN=srx1,O=Lab'), altNames };
}

function scepObstacle(key: JunosKey, device: JunosDevice): Error | undefined {
  if (!key.startsWith('rsa')) {
    return words.cannotCarry(`SCEP takes RSA keys only, not ${key}`, 'Use the protocol cmpv2.');
  }
  if (words.askableNames(device.altNames).length > 0) return undefined;
  return words.cannotCarry(
    'SCEP enrollment needs a domain-name, email or ip-address, and the device has none',
    `Add one with "pkilab device update ${device.name} --dns NAME", or use the protocol cmpv2.`,
  );
}

function omissionWarnings({ altNames }: JunosDevice): string[] {
  if (words.askableNames(altNames).length === altNames.length) return [];
  return ['An SRX asks for one each of DNS name, email, IPv4 and IPv6 address, and no others.'];
}

function profileStep(plan: Plan, rootFirst: profiles.CaProfile[]): JunosStep {
  const lines = [
    ...rootFirst.flatMap((profile) => profiles.profileLines(profile, plan.protocol)),
    ...(plan.polls ? profiles.pollingLines(plan.issuer) : []),
    ...rootFirst.flatMap((profile) => profiles.revocationLines(profile, plan.revocation)),
  ];
  return { title: 'CA profiles and revocation checking', mode: 'configuration', notes: [], lines };
}

function keyStep({ key, certificateId }: Plan): JunosStep {
  const type = key.startsWith('ec') ? 'ecdsa' : key.slice(0, 3);
  const size = key.replace(/\D/g, '');
  const line = `request security pki generate-key-pair certificate-id ${certificateId} type ${type} size ${size}`;
  return { title: 'Generate the key pair', mode: 'operational', notes: [], lines: [line] };
}

function enrollStep(plan: Plan, notes: string[]): JunosStep {
  const { protocol, issuer, certificateId, holder, device } = plan;
  const secret = words.secretWord(holder.secret);
  const subject = `subject ${words.subjectWord(device.subject)}`;
  const altNames = words.altNameWords(device.altNames);
  const line = [
    `request security pki local-certificate enroll ${protocol}`,
    `ca-profile ${issuer.name} certificate-id ${certificateId}`,
  ];
  if (protocol === 'scep') {
    line.push(`challenge-password ${secret}`, subject, ...altNames, 'digest sha-256');
  } else {
    const reference = words.word(holder.name, 'the reference');
    const caSubject = words.caSubjectWord(
      parseCertificate(issuer.certificate).subject,
      issuer.name,
    );
    line.push(`ca-reference ${reference} ca-secret ${secret}`, subject, `ca-dn ${caSubject}`);
    line.push(...altNames);
  }
  return { title: 'Enroll', mode: 'operational', notes, lines: [line.join(' ')] };
}

function renewStep(plan: Plan): JunosStep {
  const { protocol, certificateId, issuer, holder } = plan;
  const { statement, notes } = triggerStatement(plan.trigger ?? {});
  const statements = [`ca-profile-name ${issuer.name}`, statement];
  if (protocol === 'scep') statements.push(`challenge-password ${words.secretWord(holder.secret)}`);
  if (plan.newKey) statements.push('re-generate-keypair');
  const prefix = `set security pki auto-re-enrollment ${protocol} certificate-id ${certificateId}`;
  const lines = statements.map((each) => `${prefix} ${each}`);
  return { title: 'Renew automatically', mode: 'configuration', notes, lines };
}

function verifyStep({ certificateId }: Plan): JunosStep {
  const lines = [
    `request security pki local-certificate verify certificate-id ${certificateId}`,
    `show security pki local-certificate certificate-id ${certificateId} detail`,
  ];
  return { title: 'Verify', mode: 'operational', notes: [], lines };
}

/** Junos skips a line that begins with `#`. Comments hold no text of a user's but valid names. */
function asText(steps: readonly JunosStep[], warnings: readonly string[]): string {
  const blocks = steps.map(({ title, mode, notes, lines }, index) => {
    const where = mode === 'configuration' ? ' (in configuration mode, then commit)' : '';
    return [`# ${index + 1}. ${title}${where}`, ...notes.map((note) => `#    ${note}`), ...lines];
  });
  if (warnings.length > 0)
    blocks.unshift(warnings.map((warning) => `# Warning: ${printable(warning)}`));
  return blocks.map((block) => `${block.join('\n')}\n`).join('\n');
}
