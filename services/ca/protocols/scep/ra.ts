import { YEAR } from '../../../../lib/base/duration.js';
import {
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  keyUsageExtension,
  readKeyUsage,
  type KeyUsage,
} from '../../../../lib/pkix/extensions.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { agentFor, type Agent, type AgentRole } from '../../issuance/agents.js';

export const RA_PURPOSES = { signing: 'scep-signing', encryption: 'scep-encryption' } as const;
type Duty = keyof typeof RA_PURPOSES;

/** Clients tell the two certificates apart by these. */
const KEY_USAGE: Record<Duty, KeyUsage> = {
  signing: 'digitalSignature',
  encryption: 'keyEncipherment',
};

/** As long as NDES gives them. */
const RA_LIFETIME = 2 * YEAR;

export type RegistrationAuthority = Record<Duty, Agent>;

const roles = new WeakMap<Authority, Record<Duty, AgentRole>>();

/** By choice, or because devices could not encrypt to the CA certificate or trust its replies. */
export function usesRa({ settings, certificate, pkcs11Key }: CertifiedAuthority): boolean {
  if (settings.scep.useRa || !certificate.publicKey.canEncrypt) return true;
  if (pkcs11Key?.canDecrypt === false) return true;
  const allowed = readKeyUsage(certificate.extensions);
  return allowed !== undefined && Object.values(KEY_USAGE).some((use) => !allowed.includes(use));
}

/** Both RA keys, made or renewed as needed. */
export async function raFor(
  ca: Ca,
  catalog: Catalog,
  authority: Authority,
): Promise<RegistrationAuthority> {
  const role = roles.get(authority) ?? {
    signing: roleFor(authority, 'signing'),
    encryption: roleFor(authority, 'encryption'),
  };
  roles.set(authority, role);
  const encryption = await agentFor(ca, catalog, authority, role.encryption);
  const signing = await agentFor(ca, catalog, authority, { ...role.signing, follows: encryption });
  return { encryption, signing };
}

function roleFor({ name }: Authority, duty: Duty): AgentRole {
  return {
    purpose: RA_PURPOSES[duty],
    subject: parseNameText(`CN=${name} SCEP RA ${duty}`),
    key: 'rsa-2048',
    lifetime: RA_LIFETIME,
    extensions: [
      keyUsageExtension([KEY_USAGE[duty]]),
      extendedKeyUsageExtension([EXTENDED_KEY_USAGES.enrollmentAgent]),
    ],
  };
}
