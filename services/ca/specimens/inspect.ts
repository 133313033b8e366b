// Step 3: make sure that the authority's chain has not given the specimen a second defect. A device
// would refuse it for that one, and pass a test that it should fail.
import { addTime, formatTime, wholeSeconds } from '../../../lib/base/clock.js';
import type { Failure } from '../../../lib/pkix/path/findings.js';
import { readPathCertificate, type Chain } from '../../../lib/pkix/path/path-certificate.js';
import { validateChain } from '../../../lib/pkix/path/validate.js';
import type { Change } from '../context.js';
import { expiryOf, unfitAuthority, type Plan } from './plan.js';

/** Takes the leaf and the throwaway CAs, nearest first. It returns warnings, or refuses. */
export function inspectSpecimen(change: Change, plan: Plan, leaf: Buffer, cas: Buffer[]): string[] {
  const read = (der: Buffer) => readPathCertificate(der, 'the specimen');
  const above = plan.above.map(({ der }) => read(der));
  const chain: Chain = [read(leaf), ...cas.map(read), ...above];
  const settings = { at: wholeSeconds(change.now), policyOids: [] };
  const plain = validateChain(chain, { ...settings, junos: false });
  const junos = validateChain(chain, { ...settings, junos: true });
  const isAbove = ({ certificate }: Pick<Failure, 'certificate'>) => above.includes(certificate);

  // Below a CA that lists no policy, it is there that a required policy is found missing.
  const isMeant = (failure: Failure) =>
    failure.rule === plan.kind.rfc5280Rule && (!isAbove(failure) || failure.rule === 'policy');
  const defects = plain.failures.filter((failure) => !isMeant(failure));
  const defect = defects.find(isAbove) ?? defects[0];
  if (defect) {
    throw unfitAuthority(
      plan.kind,
      `under "${plan.authority.name}" it would also break ${describe(defect)}`,
      'Mend that, or use another authority.',
    );
  }

  // Other gateways take such a chain, so these do not stop a specimen.
  const onJunos = junos.failures.filter(
    (failure) => failure.rule !== plan.kind.junosRule || isAbove(failure),
  );
  return [
    ...onJunos.map((failure) => `On an SRX it also breaks ${describe(failure)}`),
    ...junos.warnings
      .filter(isAbove)
      .map(({ certificate, message }) => `"${certificate.label}" is above it. ${message}`),
    ...signerWarnings(change, plan),
    ...lifetimeWarnings(plan, change.now),
  ];
}

function describe({ rule, certificate, problem }: Failure): string {
  return `the rule ${rule}, at "${certificate.label}". ${problem}`;
}

function signerWarnings({ catalog }: Change, { parent }: Plan): string[] {
  return (parent ? catalog.ancestry(parent) : [])
    .filter(({ settings, parentId }) => settings.ocsp.signer === 'parent' && parentId !== null)
    .map(
      ({ name }) =>
        `The OCSP answers of "${name}" are signed by its parent, which an SRX takes and RFC 6960 does not.`,
    );
}

function lifetimeWarnings(plan: Plan, now: Date): string[] {
  const end = expiryOf(plan, now);
  if (end >= wholeSeconds(addTime(now, plan.lifetime))) return [];
  return [`The lifetime was cut to end with a CA above it, at ${formatTime(end)}.`];
}
