// From an empty SRX to a certificate that renews itself, by SCEP, CMPv2 or ACME.
import type { JunosKey } from '../../../../lib/contract/junos-choices.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { isRsa, keyShapeOf } from '../choices.js';
import * as acme from './acme.js';
import type { JunosDevice, Plan } from './plan.js';
import * as profiles from './profiles.js';
import { needRelease, P521_SINCE } from './release.js';
import { configure, operate, replace, type Printout } from './steps.js';
import { triggerStatement } from './trigger.js';
import * as words from './words.js';

/** Refuses what a Junos command cannot carry. */
export function enrollmentSteps(plan: Plan): Printout {
  // CMP brings the CAs above too, but into profiles of their own that have none of these settings.
  const fetched = plan.protocol === 'cmpv2' ? plan.above : [...plan.above, plan.issuer];
  const steps = [
    profileStep(plan),
    clearStep(plan),
    keyStep(plan),
    // A profile with ACME's URL has nowhere to fetch its certificate from.
    ...fetched.map((each) =>
      each === plan.issuer && plan.protocol === 'acme'
        ? profiles.loadStep(each)
        : profiles.fetchStep(each),
    ),
    ...enrollSteps(plan),
    configure('Renew automatically', renewalLines(plan), { notes: renewalNotes(plan) }),
    verifyStep(plan),
    showStep(plan),
  ];
  return { steps, warnings: triggerStatement(plan.trigger, plan.choices.release).warnings };
}

export function scepObstacle(key: JunosKey, device: JunosDevice): Error | undefined {
  if (!isRsa(key)) {
    return words.cannotCarry(`SCEP takes RSA keys only, not ${key}`, 'Use the protocol cmpv2.');
  }
  if (words.askableNames(device.altNames).length > 0) return undefined;
  return words.cannotCarry(
    'SCEP enrollment needs a domain-name, email or ip-address, and the device has none',
    `Add one with "pkilab device update ${device.name} --dns NAME", or use the protocol cmpv2.`,
  );
}

export function profileStep(plan: Plan): JunosStep {
  const { issuer, above, choices, certificateId } = plan;
  const lines = [
    ...stopRenewalLines(plan),
    ...above.flatMap((profile) => profiles.accessLines(profile, choices)),
    ...profiles.accessLines(issuer, choices, plan),
    ...[...above, issuer].flatMap((profile) => profiles.revocationLines(profile, choices)),
  ];
  const notes = [
    `This replaces these profiles, and stops the automatic renewal of ${certificateId}. "statement not found" does no harm.`,
  ];
  return configure('CA profiles and revocation checking', lines, { notes });
}

export function stopRenewalLines({
  certificateId,
  protocols,
}: Pick<Plan, 'certificateId' | 'protocols'>): string[] {
  return protocols.map((each) => `delete ${renewalPath(each, certificateId)}`);
}

function renewalPath(protocol: Plan['protocol'], certificateId: string): string {
  return `security pki auto-re-enrollment ${protocol} certificate-id ${certificateId}`;
}

export function clearStep(plan: Plan): JunosStep {
  const { certificateId, issuer, above } = plan;
  const twins = plan.twins.map((name) => ({ name }));
  return operate('Only if the SRX has met another lab, or is to enroll anew: clear it', [], {
    notes: [
      'Junos enrolls nothing over what it has. To change settings only, paste just the steps in configuration mode.',
      ...twins.map(
        ({ name }) =>
          `${name} is another protocol's profile, whose revocation settings may apply too. Clear it unless a certificate renews through it.`,
      ),
      profiles.CLEAR_NOTE,
    ],
    destructiveCommands: profiles.clearCommands([certificateId], [issuer, ...twins, ...above]),
  });
}

export function keyStep({ key, certificateId, choices }: Plan): JunosStep {
  if (key === 'ec-p521') needRelease(choices.release, P521_SINCE, 'P-521 keys');
  const { type, size } = keyShapeOf(key);
  const line = `request security pki generate-key-pair certificate-id ${certificateId} type ${type === 'ec' ? 'ecdsa' : type} size ${size}`;
  return operate('Generate the key pair', [line], { afterwards: 'wait for the prompt.' });
}

/** `remarks` go with the step that enrolls. */
export function enrollSteps(plan: Plan, remarks: string[] = []): JunosStep[] {
  const { protocol, issuer, certificateId, device, trigger } = plan;
  const line = [
    `request security pki local-certificate enroll ${protocol}`,
    `ca-profile ${issuer.name} certificate-id ${certificateId}`,
    ...ENROLLMENT_WORDS[protocol](plan),
  ];
  const notes = device.isExample ? ['Put in the names of your device.'] : [];
  if (protocol === 'acme') notes.push(...acme.ACME_NOTES);
  if (protocol === 'cmpv2') {
    notes.push(
      "The issuing CA's certificate arrives with the reply, and has these fingerprints.",
      ...profiles.fingerprintNotes(issuer.name, issuer.certificate),
    );
  }
  if (trigger.dueIn) {
    notes.push(
      `The renewal is due ${trigger.dueIn} after this enrollment. Commit automatic renewal within that time, or it is judged late.`,
    );
  }
  const step = operate('Enroll', [line.join(' ')], {
    notes: [...notes, ...remarks],
    afterwards: `wait until "${showCommand(plan)}" has the certificate. If none comes, see "pkilab exchange tail".`,
  });
  return protocol === 'acme' ? [acme.accountKeyStep(plan), step] : [step];
}

const ENROLLMENT_WORDS = { scep: scepWords, cmpv2: cmpWords, acme: acme.acmeWords };

function scepWords(plan: Plan): string[] {
  const { device, key } = plan;
  const { secret } = plan.holder();
  const obstacle = scepObstacle(key, device);
  if (obstacle) throw obstacle;
  return [
    `challenge-password ${words.secretWord(secret)}`,
    `subject ${words.subjectWord(device.subject)}`,
    ...words.altNameWords(device.altNames),
    'digest sha-256',
  ];
}

function cmpWords(plan: Plan): string[] {
  const { device, issuer } = plan;
  const { name, secret } = plan.holder();
  return [
    `ca-reference ${words.word(name, 'the reference')} ca-secret ${words.secretWord(secret)}`,
    `subject ${words.subjectWord(device.subject)}`,
    `ca-dn ${words.caSubjectWord(parseCertificate(issuer.certificate).subject, issuer.name)}`,
    ...words.altNameWords(device.altNames),
  ];
}

export function renewalLines(plan: Plan): string[] {
  const { protocol, certificateId, issuer, trigger, choices } = plan;
  const statements = [
    `ca-profile-name ${issuer.name}`,
    triggerStatement(trigger, choices.release).statement,
  ];
  if (protocol === 'scep')
    statements.push(`challenge-password ${words.secretWord(plan.holder().secret)}`);
  if (protocol === 'acme') statements.push(`acme-key-id ${acme.accountKeyId(plan)}`);
  if (choices.newKey) statements.push('re-generate-keypair');
  return replace(renewalPath(protocol, certificateId), statements);
}

export function renewalNotes({ trigger, choices }: Plan): string[] {
  const { notes } = triggerStatement(trigger, choices.release);
  if (!trigger.dueIn) return notes;
  return [...notes, `The ${trigger.dueIn} of --due-in have been running since the enrollment.`];
}

/** Junos may answer before it has the CRL or the OCSP response. */
export function verifyStep({ certificateId }: Plan): JunosStep {
  const line = `request security pki local-certificate verify certificate-id ${certificateId}`;
  return operate('Verify', [line], {
    afterwards: 'if it says that the revocation check is in progress, wait and run it again.',
  });
}

export function showStep(plan: Plan): JunosStep {
  const { name, isExample } = plan.device;
  const { triggerPercent, renewBefore } = plan.trigger;
  const expected =
    (triggerPercent ?? renewBefore)
      ? `"Renewal due" in "pkilab device show ${isExample ? 'NAME' : name}"`
      : 'the time that you expect';
  return operate('Check the trigger', [`${showCommand(plan)} detail`], {
    afterwards: `compare "Next trigger time" with ${expected}.`,
  });
}

function showCommand({ certificateId }: Plan): string {
  return `show security pki local-certificate certificate-id ${certificateId}`;
}
