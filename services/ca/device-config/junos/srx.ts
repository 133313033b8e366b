// One enrollee as an SRX: what its certificate and profiles are called, under each authority.
import { PkilabError } from '../../../../lib/base/errors.js';
import type { JunosChoices } from '../../../../lib/contract/junos-choices.js';
import { DEFAULT_PROFILE_LIFETIME } from '../../../../lib/contract/profiles.js';
import { readAltNames } from '../../../../lib/pkix/alt-names.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { nameValues } from '../../../../lib/pkix/names.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { chooseProfile } from '../../issuance/issue.js';
import { authorityUrls } from '../../issuance/locations.js';
import { chainOf, offeredByScep, stagedSuccessor, type ChainLink } from '../chains.js';
import { chooseKey, choicesFor, habitsOf } from '../choices.js';
import { holderOf, type Enrollee } from '../enrollees.js';
import { scepObstacle } from './enrollment.js';
import type { JunosDevice, Plan } from './plan.js';
import type { CaProfile } from './profiles.js';
import { junosName } from './words.js';

export const EXAMPLE: JunosDevice = {
  name: 'srx1',
  subject: parseNameText('CN=srx1,O=Lab'),
  altNames: [{ type: 'dns', value: 'srx1.example.net' }],
  isExample: true,
};

export class Srx {
  readonly catalog: Catalog;
  readonly choices: JunosChoices;
  /** The authority that issues for it now. */
  readonly issuer: Authority;
  /** The one under whose names it holds its certificate, or else will. */
  readonly enrolledWith: Authority;
  readonly device: JunosDevice;
  readonly protocol: Plan['protocol'];
  readonly protocols: Plan['protocols'];
  private readonly key: Plan['key'];

  /**
   * `about` says whether the lines are for a new certificate, or for the one that it holds. Names
   * that were asked for are that certificate's, unless `askedFor` has another authority.
   */
  constructor(
    private readonly ca: Ca,
    readonly enrollee: Enrollee,
    private readonly asked: JunosChoices,
    private readonly about: 'new' | 'held',
    private readonly askedFor?: Authority,
  ) {
    const { catalog, device, holding, enrollments, authorityId } = enrollee;
    this.catalog = catalog;
    this.issuer = catalog.issuerFor(catalog.authorityById(authorityId));
    this.enrolledWith = enrollments.at(-1) ?? this.issuer;
    this.device = device
      ? { name: device.name, subject: device.subject, altNames: readAltNames(device.altNames) }
      : EXAMPLE;

    // What it holds is a fact, and outweighs a stored choice.
    const habits = habitsOf(holding);
    const facts = about === 'held' && !asked.protocol && !asked.key ? habits : {};
    this.choices = choicesFor(enrollee, { ...asked, ...facts });
    const habit = habits.protocol === 'scep' ? undefined : habits.protocol;
    const isModern = this.issuer.settings.algorithms === 'modern';
    const protocol = this.choices.protocol ?? habit ?? (isModern ? 'cmpv2' : undefined);
    this.key = this.choices.key ?? chooseKey(this.issuer, enrollee, protocol);
    this.protocol = protocol ?? (scepObstacle(this.key, this.device) ? 'cmpv2' : 'scep');
    const met = [
      this.protocol,
      habits.protocol,
      device?.junos.protocol,
      ...enrollee.protocols.values(),
    ];
    this.protocols = met.includes('acme') ? ['scep', 'cmpv2', 'acme'] : ['scep', 'cmpv2'];
  }

  async planUnder(authority: Authority): Promise<Plan> {
    const { choices, protocol, protocols, key, device, catalog } = this;
    const { terms, polls } = this.enrollee;
    const [own, ...links] = chainOf(catalog, authority);
    const issuer = await this.profileOf(own, this.issuerProfileName(authority));
    if (links.some((link) => this.profileName(link) === issuer.name)) {
      throw profileTaken(issuer.name, 'a CA above the issuer');
    }
    const above = await this.profilesOf(links.reverse());
    const { settings } = chooseProfile(catalog, authority, terms.profile);
    const lifetime = terms.lifetime ?? settings.lifetime ?? DEFAULT_PROFILE_LIFETIME;
    const certificateId = this.certificateIdUnder(authority);
    const twins = protocols
      .map((each) => this.issuerProfileName(authority, each))
      .filter((name) => name !== issuer.name);
    return {
      choices,
      protocol,
      protocols,
      // Juniper describes polling for SCEP and CMP only.
      polls: polls && protocol !== 'acme',
      key,
      certificateId,
      issuer,
      twins,
      above,
      device,
      trigger: { ...terms, lifetime },
      holder: () => holderOf(this.enrollee),
    };
  }

  /** After a rollover it gets another, so that the live certificate is never overwritten. */
  certificateIdUnder(authority: Authority): string {
    const id = this.choices.certificateId ?? this.device.name;
    const isPlain = authority === this.namedFor('certificateId');
    return junosName(isPlain ? id : `${id}-${authority.name}`);
  }

  /** A profile has one URL, so CMP and ACME each have a profile of their own. */
  issuerProfileName(authority: Authority, protocol = this.protocolUnder(authority)): string {
    const { caProfile } = this.choices;
    if (caProfile && authority === this.namedFor('caProfile')) return caProfile;
    if (protocol === 'scep') return authority.name;
    const suffix = protocol === 'cmpv2' ? 'cmp' : protocol;
    const name = `${authority.name}-${suffix}`;
    const isTaken = this.catalog.authorities.some((each) => each.name === name);
    return junosName(isTaken ? `${authority.name} ${suffix}` : name);
  }

  /** What its enrollment has surely set up. A parent's successor may have taken over since. */
  chainFetched(authority: Authority): ChainLink[] {
    const [own, ...above] = chainOf(this.catalog, authority);
    const isSuccessor = (link: ChainLink) =>
      this.catalog.authorities.some(({ successorId }) => successorId === link.authority?.id);
    return [own, ...above.filter((link) => !isSuccessor(link))];
  }

  profilesOf(links: readonly ChainLink[]): Promise<CaProfile[]> {
    return Promise.all(links.map((link) => this.profileOf(link, this.profileName(link))));
  }

  profileName({ authority, certificate }: ChainLink): string {
    if (authority) {
      const { catalog, issuer, enrollee } = this;
      const own = [...enrollee.enrollments, issuer, stagedSuccessor(catalog, issuer)];
      return own.includes(authority) ? this.issuerProfileName(authority) : authority.name;
    }
    const [commonName = 'outside'] = nameValues(certificate.subject, 'CN');
    return junosName(`${commonName} ${digestOf('sha256', certificate.der).toString('hex')}`);
  }

  private async profileOf(link: ChainLink, name: string): Promise<CaProfile> {
    const { authority, certificate } = link;
    const { publicUrl, tlsUrl } = this.ca;
    // Its lines would replace the profile through which the device renews.
    if (name === this.choices.caProfile && authority !== this.namedFor('caProfile')) {
      throw profileTaken(name, 'another CA that the device needs');
    }
    return {
      name,
      certificate: certificate.der,
      authority: authority && {
        name: authority.name,
        urls: {
          ...authorityUrls(publicUrl, authority.name),
          acme: authorityUrls(tlsUrl ?? publicUrl, authority.name).acme,
        },
      },
      raCertificates: await offeredByScep(this.ca, link),
    };
  }

  /** A profile that it has left behind keeps the name that its protocol gave it. */
  private protocolUnder(authority: Authority): Plan['protocol'] {
    const isPast = authority !== this.enrolledWith && authority !== this.issuer;
    return (isPast ? this.enrollee.protocols.get(authority.id) : undefined) ?? this.protocol;
  }

  /** The authority under which a name is used as it is. */
  private namedFor(choice: 'certificateId' | 'caProfile'): Authority {
    if (this.asked[choice]) {
      return this.askedFor ?? (this.about === 'new' ? this.issuer : this.enrolledWith);
    }
    const { device, enrollments } = this.enrollee;
    const storedId = choice === 'certificateId' ? device?.junosNamedFor : device?.junosProfileFor;
    const stored = this.catalog.authorities.find(({ id }) => id === storedId);
    return stored ?? enrollments[0] ?? this.issuer;
  }
}

function profileTaken(name: string, owner: string): PkilabError {
  return new PkilabError('conflict', `"${name}" is the profile of ${owner}.`, {
    hint: 'Give another --ca-profile.',
  });
}
