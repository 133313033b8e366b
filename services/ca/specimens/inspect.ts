// Step 3: make sure that the authority's chain has not given the specimen a second defect. A device
// would refuse it for that one, and pass a test that it should fail.
import { CLIENT_SKEW } from '../../../lib/base/clock-skew.js';
import { addTime } from '../../../lib/base/clock.js';
import { readPathCertificate, type Chain } from '../../../lib/pkix/path/path-certificate.js';
import { validateChain } from '../../../lib/pkix/path/validate.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { unfitAuthority, type Plan } from './plan.js';

/** Takes the leaf and the throwaway CAs, nearest first. It returns warnings, or refuses. */
export function inspectSpecimen(plan: Plan, leaf: Buffer, cas: Buffer[], now: Date): string[] {
  const read = (der: Buffer) => readPathCertificate(der, 'the specimen');
  const above = plan.above.map(({ der }) => read(der));
  const chain: Chain = [read(leaf), ...cas.map(read), ...above];
  const { kind } = plan;
  // A replica with a slightly fast clock may have just made the authority.
  const at = new Date(Math.min(+addTime(now, CLIENT_SKEW), +plan.expiresAt));

  const warnings = new Set<string>();
  for (const junos of [false, true]) {
    const findings = validateChain(chain, { at, junos, policyOids: [] });
    const meant = junos ? kind.junosRule : kind.rfc5280Rule;
    const other = findings.failures.find(
      ({ rule, certificate }) => rule !== meant || above.includes(certificate),
    );
    if (other) {
      throw unfitAuthority(
        kind,
        `under "${plan.authority.name}" it would break the rule ${other.rule} at "${other.certificate.label}". ${other.problem}`,
        'Mend that, or use another authority.',
      );
    }
    for (const { certificate, message } of findings.warnings) {
      if (above.includes(certificate))
        warnings.add(`"${certificate.label}" is above it. ${message}`);
    }
  }
  return [...warnings];
}

/** Settings that make some validators refuse every certificate under the authority. */
export function statusWarnings(catalog: Catalog, { parent }: Plan): string[] {
  return (parent ? catalog.ancestry(parent) : [])
    .filter(({ settings, parentId }) => settings.ocsp.signer === 'parent' && parentId !== null)
    .map(
      ({ name }) =>
        `The OCSP answers of "${name}" are signed by its parent, which an SRX takes and RFC 6960 does not.`,
    );
}
