import { explain, PkilabError } from '../../../../lib/base/errors.js';
import type { JunosChoices, JunosKey } from '../../../../lib/contract/junos.js';
import { DEFAULT_PROFILE_LIFETIME } from '../../../../lib/contract/profiles.js';
import { isLoopback } from '../../../../lib/runtime/loopback.js';
import type { Authority, Catalog, Profile } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { chooseProfile } from '../../issuance/issue.js';
import { certified, usableIssuer } from '../../issuance/issuer.js';
import { checkKeyAllowed, checkStrength } from '../../issuance/policy-keys.js';
import type { Enrollee } from './enrollees.js';
import type { JunosInput } from './setup.js';

/** Tried in this order where no key is named. */
const USUAL_KEYS: readonly JunosKey[] = ['rsa-2048', 'rsa-4096', 'ec-p256', 'ec-p384', 'ec-p521'];

/** Makes the choices that were left open so that the lab accepts them, and warns where it won't. */
export async function inputFor(
  ca: Ca,
  enrollee: Enrollee,
  choices: JunosChoices,
): Promise<JunosInput> {
  const { holder, device, polls, terms, habits } = enrollee;
  const catalog = await ca.catalog();
  const issuer = catalog.issuerFor(catalog.authorityById(enrollee.authorityId));
  const profile = chooseProfile(catalog, issuer, terms.profile);
  const isModern = issuer.settings.algorithms === 'modern';
  const protocol = choices.protocol ?? habits?.protocol ?? (isModern ? 'cmpv2' : undefined);
  const key = choices.key ?? chooseKey(issuer, profile, protocol, habits?.key);

  const warnings = [
    ...enrollee.warnings,
    ...refusalOf(() => usableIssuer(catalog, issuer, ca.clock.now())),
    ...keyRefusal(issuer, profile, key),
  ];
  if (isModern && protocol === 'scep') {
    warnings.push(
      `${issuer.name} takes modern algorithms only, and Junos SCEP has none. Use cmpv2.`,
    );
  }
  if (isLoopback(new URL(ca.publicUrl).hostname)) {
    warnings.push(
      'No other machine can reach these URLs. Start the server with a --host and --public-url that devices can reach.',
    );
  }

  const lifetime = terms.lifetime ?? profile.settings.lifetime ?? DEFAULT_PROFILE_LIFETIME;
  return {
    ...choices,
    protocol,
    key,
    publicUrl: ca.publicUrl,
    chain: chainOf(catalog, issuer),
    holder,
    device,
    trigger: { ...terms, lifetime },
    polls,
    warnings,
  };
}

function chooseKey(
  issuer: Authority,
  profile: Profile,
  protocol: JunosChoices['protocol'],
  habit: JunosKey | undefined,
): JunosKey {
  const usable = [...(habit ? [habit] : []), ...USUAL_KEYS]
    .filter((key) => protocol !== 'scep' || key.startsWith('rsa'))
    .find((key) => keyRefusal(issuer, profile, key).length === 0);
  return usable ?? 'rsa-2048';
}

function keyRefusal(issuer: Authority, profile: Profile, label: JunosKey): string[] {
  const type = label.startsWith('ec') ? 'ec' : label.startsWith('rsa') ? 'rsa' : 'dsa';
  const key = { type, label, size: Number(label.replace(/\D/g, '')) } as const;
  return refusalOf(() => {
    checkKeyAllowed(key, profile);
    checkStrength(issuer, key);
  });
}

function refusalOf(check: () => unknown): string[] {
  try {
    check();
    return [];
  } catch (error) {
    if (error instanceof PkilabError) return [explain(error)];
    throw error;
  }
}

function chainOf(catalog: Catalog, issuer: Authority): JunosInput['chain'] {
  const linkOf = (each: Authority) => ({
    name: each.name,
    certificate: certified(each).certificate.der,
  });
  const ancestry = catalog.ancestry(issuer);
  const outside = ancestry.flatMap(({ outsideChain }) => outsideChain);
  return [
    linkOf(issuer),
    ...ancestry.slice(1).map(linkOf),
    ...outside.map((certificate) => ({ certificate })),
  ];
}
