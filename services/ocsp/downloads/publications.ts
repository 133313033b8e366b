import { PkilabError } from '../../../lib/base/errors.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import type { AnyExchange } from '../../../lib/front-end/exchange.js';
import { arrivalOf, type DeviceAnswer } from '../../../lib/front-end/http.js';
import { interruptionBy } from '../../../lib/front-end/transport-faults.js';
import { CRL } from '../../../lib/protocols/crl.js';
import type { Content } from '../../../lib/protocols/downloads.js';
import { CRL_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import { isThrowawayName } from '../../../lib/specimens/marks.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { crlScope, type CrlKind } from '../../../lib/store/crl-scope.js';
import type { NewCrl } from '../../../lib/store/crls.js';
import { takeFault, type OcspContext } from '../context.js';
import { StoredCrl } from './crls.js';
import { describeCertificate, describeCrl } from './describe.js';

export interface Publication {
  der: Buffer;
  /** Set for a CRL, unless a fault has spoiled it. */
  stored?: NewCrl;
  fault?: FaultView;
}

/** The CRLs and CA certificates as they stand, with their faults. HTTP and LDAP both serve from here. */
export class Publications {
  private readonly crls = new Map<string, StoredCrl>();

  constructor(private readonly context: OcspContext) {}

  /** Describes what it finds in the exchange. A fault may interrupt it with an answer of its own. */
  async read(
    catalog: Catalog,
    authority: Authority,
    content: Content,
    exchange: AnyExchange,
  ): Promise<Publication | { interruption: DeviceAnswer }> {
    exchange.authority = authority.name;
    if (content === 'certificate') return readCertificate(authority, exchange);

    const scope = crlScope(catalog, authority, content);
    const { issuer } = scope;
    const fault = await this.faultFor(catalog, issuer, exchange);
    exchange.fault = fault?.kind;
    const interruption = await interruptionBy(fault);
    if (interruption) return { interruption };

    if (fault && CRL_FAULTS.some((each) => each === fault.kind)) {
      const request = { authority: issuer.name, delta: content === 'delta', faultId: fault.id };
      const { crl } = await this.context.ca.getFaultyCrl(request);
      Object.assign(exchange, describeCrl(crl, issuer.certificate));
      return { der: crl, fault };
    }
    const stored = await this.stored(issuer, content).current(scope);
    Object.assign(exchange, describeCrl(stored.der, issuer.certificate, stored.entries));
    return { der: stored.der, stored, fault };
  }

  /** Records a download, as evidence that must be kept if a watched device asked for it. */
  record(exchange: AnyExchange): void {
    const { lookups, clock, exchanges } = this.context;
    const { source } = exchange.request;
    if (exchange.outcome === 'failed') exchange.summary = exchange.crl = undefined;
    exchange.askedBy = lookups.watchList.deviceAt(source);
    exchange.isWatched =
      lookups.watchList.hasSource(source, clock.now()) || isThrowawayName(exchange.authority ?? '');
    exchanges.record(exchange);
  }

  private stored({ id, purpose }: CertifiedAuthority, kind: CrlKind): StoredCrl {
    const key = `${id} ${kind}`;
    const crl = this.crls.get(key) ?? new StoredCrl(this.context, id, kind);
    if (purpose !== 'specimen') this.crls.set(key, crl);
    return crl;
  }

  private async faultFor(
    catalog: Catalog,
    { name }: Authority,
    { request }: AnyExchange,
  ): Promise<FaultView | undefined> {
    if (!catalog.mayHaveFault('crl', this.context.clock.now())) return undefined;
    return takeFault(this.context, {
      protocol: 'crl',
      kinds: [...CRL.faultKinds],
      authority: name,
      ...arrivalOf(request),
    });
  }
}

function readCertificate({ name, certificate }: Authority, exchange: AnyExchange): Publication {
  if (!certificate) {
    throw new PkilabError('notFound', `Authority "${name}" has no certificate yet.`, {
      hint: `Install it with: pkilab ca install ${name}`,
    });
  }
  Object.assign(exchange, describeCertificate(certificate));
  return { der: certificate.der };
}
