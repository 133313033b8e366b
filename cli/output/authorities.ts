import { counted, when } from '../../lib/base/wording.js';
import { stillVerifies } from '../../lib/client/standing.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { authoritySettings } from '../../lib/contract/authority-settings.js';
import type { ImportCounts } from '../../lib/contract/certificates.js';
import { readTrustAnchors } from '../../lib/pkix/cmp/trust-anchors.js';
import { formatName } from '../../lib/pkix/names.js';
import { PROTOCOL_NAMES, PROTOCOLS, type Protocol } from '../../lib/protocols/index.js';
import { details, section, table } from './layout.js';
import { settingLines } from './settings.js';

/** What a device's operator needs of an authority. */
export function authoritySummary(authority: AuthorityView): string[] {
  const { notBefore, notAfter, fingerprints, urls, nameConstraints, state } = authority;
  const facts = {
    Name: `${authority.name}${authority.default ? ' (default)' : ''}`,
    State: stateText(authority),
    Subject: authority.subject,
    Parent: authority.parent ?? (authority.outsideParent ? (authority.issuer ?? 'outside') : ''),
    Key: authority.key,
    'Key in token': authority.keyUri,
    Serial: authority.serial,
    Valid: notBefore && `${when(notBefore)} to ${when(notAfter)}`,
    Revoked: authority.revokedAt && `${when(authority.revokedAt)} (${authority.reason})`,
    'Path length': authority.pathLength,
    Policies: authority.policies,
    'Require policy after': authority.requireExplicitPolicy,
    'Permitted names': nameConstraints?.permitted,
    'Excluded names': nameConstraints?.excluded,
    Predecessor: authority.predecessor,
    Successor: authority.successor,
    Switch: when(authority.retiredAt ?? authority.switchAt),
    'Earlier devices': adoptionText(authority),
    ...Object.fromEntries(authority.imported ? importFacts(authority.imported) : []),
    'SHA-256': fingerprints?.sha256,
    'SHA-1': fingerprints?.sha1,
    MD5: fingerprints?.md5,
  };
  const served: Protocol[] = state === 'statusOnly' ? ['ocsp'] : PROTOCOL_NAMES;
  const addresses = served.map((name) => [PROTOCOLS[name].label, urls[name]] as const);
  return details([...Object.entries(facts), ...addresses]);
}

function adoptionText({ adoptsDevices }: AuthorityView): string | undefined {
  if (adoptsDevices === undefined) return undefined;
  return adoptsDevices
    ? 'are adopted when they renew'
    : 'need a secret, for want of a CRL or an index';
}

export function importFacts(counts: ImportCounts): [string, string | undefined][] {
  const { added, known, revoked, serialsOnly, unknownKeys } = counts;
  const unbarred =
    `${counted(unknownKeys, 'key')} cannot be refused yet, since only the serial is known. ` +
    'Add the certificates with "pkilab cert import".';
  return [
    ['Certificates', `${added} added${known > 0 ? `, ${known} here already` : ''}`],
    ['Revocations', revoked === undefined ? undefined : `${revoked} added`],
    ['Serials only', serialsOnly > 0 ? `${serialsOnly}, with no certificate here` : undefined],
    ['Compromised', unknownKeys > 0 ? unbarred : undefined],
  ];
}

export function authorityLines(authority: AuthorityView): string[] {
  const shown = {
    ...authority,
    cmp: anchorsByName(authority.cmp),
    est: anchorsByName(authority.est),
  };
  const settings = Object.entries(shown).filter(([name]) => name in authoritySettings);
  return [
    ...authoritySummary(authority),
    ...section('Certificates for its key', certificateTable(authority)),
    ...section('Settings', settingLines(Object.fromEntries(settings))),
  ];
}

function anchorsByName(settings: { trustAnchors?: string[] } | undefined): object {
  const anchors = settings?.trustAnchors?.flatMap(readTrustAnchors);
  return { ...settings, trustAnchors: anchors?.map(({ subject }) => formatName(subject)) };
}

export function stateText(authority: AuthorityView): string {
  return stillVerifies(authority) ? `${authority.state}, still verifies` : authority.state;
}

/** Empty if there is only the current certificate, which the summary shows. */
function certificateTable({ certificates }: AuthorityView): string[] {
  if (certificates.length < 2) return [];
  return table(certificates, {
    serial: ({ serial }) => serial,
    role: ({ role }) => role,
    issuer: ({ authority }) => authority,
    status: ({ status }) => status,
    expires: ({ notAfter }) => when(notAfter),
    verifies: ({ verifies }) => verifies,
  });
}

/** Each authority under its parent, with its name indented. */
export function asTree(authorities: readonly AuthorityView[]): AuthorityView[] {
  const branch = (authority: AuthorityView, indent: string): AuthorityView[] => [
    { ...authority, name: `${indent}${authority.name}` },
    ...authorities
      .filter(({ parent }) => parent === authority.name)
      .flatMap((child) => branch(child, `${indent}  `)),
  ];
  const names = new Set(authorities.map(({ name }) => name));
  const tops = authorities.filter(({ parent }) => parent === undefined || !names.has(parent));
  return tops.flatMap((top) => branch(top, ''));
}
