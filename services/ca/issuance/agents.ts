import { isFutureDated } from '../../../lib/base/clock-skew.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { basicConstraintsExtension, type Extension } from '../../../lib/pkix/extensions.js';
import { canonicalName, isSameName } from '../../../lib/pkix/names.js';
import { lifetimeOf, validityFrom } from '../../../lib/pkix/validity.js';
import { putAgent } from '../../../lib/store/agents.js';
import type { AgentRow, Authority, Catalog } from '../../../lib/store/catalog.js';
import { lockUntilCommit } from '../../../lib/store/locks.js';
import { beginIssuance, change, type Ca, type Change } from '../context.js';
import type { StoredKey } from '../keys/key-store.js';
import { isTokenTrouble } from '../keys/pkcs11/troubles.js';
import { usableIssuer } from './issuer.js';
import { isFromOldAddress } from './locations.js';
import { mint } from './mint.js';
import { usableAuthorityIds } from './usability.js';

/** A key that acts for an authority: a SCEP RA, a CMP signer or an OCSP responder. */
export interface Agent {
  signer: StoredKey;
  certificate: Certificate;
  certificateId: number;
}

export interface AgentRole {
  /** An authority has one agent for each purpose. */
  purpose: string;
  subject: Buffer;
  /** Such as rsa-2048. */
  key: string;
  lifetime: number;
  extensions: Extension[];
  /** Devices hold the two as a pair, so this one gets a new certificate whenever that one has. */
  follows?: Agent;
}

const RENEW_WITH_SHARE_LEFT = 1 / 3;
const parsedCertificates = new WeakMap<AgentRow, Certificate>();

/**
 * Makes the agent on first use, and renews it as it ages. A renewal keeps the key, since devices
 * go on encrypting to the RA certificate that they fetched once. Not for use inside a change.
 */
export async function agentFor(
  ca: Ca,
  catalog: Catalog,
  authority: Authority,
  role: AgentRole,
): Promise<Agent> {
  const stored = findAgent(catalog, authority, role);
  const now = ca.clock.now();
  const row =
    stored &&
    isFresh(stored, role, authority, now) &&
    !mustMove({ ...ca, catalog, now }, authority, stored)
      ? stored
      : await change(ca, 'system', (each) => renewAgent(each, authority.id, role)).catch(
          (error: unknown) => keepThroughOutage(stored, error, now),
        );
  const { sealedKey, certificateId } = row;
  return { signer: await ca.keys.open(sealedKey), certificate: certificateOf(row), certificateId };
}

/** Whether the name is that of one of its agents. Clients that talk to an RA take it for the CA. */
function hasAgentNamed(catalog: Catalog, { id }: Authority, name: Buffer): boolean {
  const isOwn = ({ authorityId }: { authorityId: number }) => authorityId === id;
  const certificates = [
    ...catalog.agents.filter(isOwn).map(certificateOf),
    ...catalog.importedRas.filter(isOwn).map(({ certificate }) => certificate),
  ];
  return certificates.some(({ subject }) => isSameName(subject, name));
}

/** Those of the authorities that have this name, or else those whose agent has it. */
export function issuersNamed<Each extends Authority>(
  catalog: Catalog,
  authorities: readonly Each[],
  name: Buffer,
): Each[] {
  const wanted = canonicalName(name);
  const named = authorities.filter(({ subject }) => canonicalName(subject) === wanted);
  if (named.length > 0) return named;
  // After a rollover a device may hold a certificate of one CA, and the RA of the other.
  return authorities.filter((each) =>
    catalog.lineage(each).some((relative) => hasAgentNamed(catalog, relative, name)),
  );
}

function findAgent(catalog: Catalog, { id }: Authority, role: AgentRole): AgentRow | undefined {
  return catalog.agents.find((each) => each.authorityId === id && each.purpose === role.purpose);
}

function certificateOf(row: AgentRow): Certificate {
  const certificate = parsedCertificates.get(row) ?? parseCertificate(row.certificate);
  parsedCertificates.set(row, certificate);
  return certificate;
}

/** An agent's own key is not in the token, so it can serve until its certificate ends. */
function keepThroughOutage(row: AgentRow | undefined, error: unknown, now: Date): AgentRow {
  if (!row || row.revokedAt || !isTokenTrouble(error)) throw error;
  const { notBefore, notAfter } = certificateOf(row);
  if (isFutureDated(notBefore, now) || notAfter <= now) throw error;
  return row;
}

function isFresh(row: AgentRow, { follows }: AgentRole, authority: Authority, now: Date): boolean {
  if (row.revokedAt || (follows && row.certificateId < follows.certificateId)) return false;
  const certificate = certificateOf(row);
  if (isFutureDated(certificate.notBefore, now)) return false;
  const left = certificate.notAfter.getTime() - now.getTime();
  const endsWithIssuer = certificate.notAfter >= (authority.certificate?.notAfter ?? now);
  return left > (endsWithIssuer ? 0 : lifetimeOf(certificate) * RENEW_WITH_SHARE_LEFT);
}

/** An authority that can no longer issue keeps the agent that it has. */
function mustMove(
  lab: Pick<Change, 'publicUrl' | 'address' | 'catalog' | 'now'>,
  authority: Authority,
  { certificateId, certificate }: AgentRow,
): boolean {
  return (
    isFromOldAddress(lab, authority, certificateId, certificate) &&
    usableAuthorityIds(lab.catalog, lab.now).includes(authority.id)
  );
}

async function renewAgent(change: Change, authorityId: number, role: AgentRole): Promise<AgentRow> {
  const { purpose, subject, lifetime, extensions } = role;
  lockUntilCommit(change.tx, `agent ${authorityId} ${purpose}`);
  await beginIssuance(change);
  const authority = change.catalog.authorityById(authorityId);
  const stored = findAgent(change.catalog, authority, role);
  if (
    stored &&
    isFresh(stored, role, authority, change.now) &&
    !mustMove(change, authority, stored)
  )
    return stored;

  const issuer = usableIssuer(change.catalog, authority, change.now);
  const { handle: sealedKey, publicKey } =
    stored && !stored.revokedAt
      ? await change.keys.open(stored.sealedKey)
      : await change.keys.generate(role.key);
  const { id, der } = await mint(change, issuer, {
    kind: 'agent',
    subject,
    publicKey,
    validity: validityFrom(change.now, lifetime),
    extensions: [basicConstraintsExtension({ isCa: false }), ...extensions],
  });
  await putAgent(change.tx, { authorityId, purpose, sealedKey, certificateId: id });
  return { authorityId, purpose, sealedKey, certificateId: id, certificate: der, revokedAt: null };
}
