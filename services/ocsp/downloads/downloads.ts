import { PkilabError, toPkilabError } from '../../../lib/base/errors.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import type { Exchange } from '../../../lib/front-end/exchange.js';
import {
  arrivalOf,
  type DeviceAnswer,
  type DeviceReply,
  type DeviceRequest,
} from '../../../lib/front-end/http.js';
import { interruptionBy, unlessLost } from '../../../lib/front-end/transport-faults.js';
import { CRL } from '../../../lib/protocols/crl.js';
import { CRL_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { crlScope, type CrlKind } from '../../../lib/store/crl-scope.js';
import { isThrowawayName } from '../../../lib/specimens/marks.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import { takeFault, type OcspContext } from '../context.js';
import { checkMethod, entityTag, errorPage, HttpRefusal, unlessHeld } from '../http.js';
import { StoredCrl } from './crls.js';
import { describeCertificate, describeCrl } from './describe.js';
import { fileReply, type File } from './files.js';

const METHODS = ['GET', 'HEAD'];
/** A proxy may keep a copy, but has to ask each time, or it would hide a revocation. */
const ASK_EACH_TIME = { 'Cache-Control': 'no-cache' };

const URL_HINT = 'Correct the URL (Junos: ca-profile revocation-check crl url).';

const UNKNOWN_FILE = {
  message: 'There is no such file to download.',
  hint: `Use /crl/<ca>.crl or /ca/<ca>.crt, or .pem in place of either ending. ${URL_HINT}`,
};

/** Serves CRLs and CA certificates. */
export class Downloads {
  private readonly crls = new Map<string, StoredCrl>();

  constructor(private readonly context: OcspContext) {}

  async answer(request: DeviceRequest, file: File | undefined): Promise<DeviceAnswer> {
    const exchange: Exchange = {
      protocol: 'crl',
      budget: 'status',
      operation: file?.content === 'certificate' ? 'CA certificate' : 'download',
      request,
      answer: 'drop',
      startedAt: performance.now(),
      outcome: 'failed',
    };
    try {
      checkMethod(request, METHODS);
      if (!file) throw new HttpRefusal(404, UNKNOWN_FILE);
      exchange.answer = await this.serve(file, exchange);
    } catch (thrown) {
      const error = toPkilabError(thrown);
      exchange.error = error.kind === 'notFound' ? error.with({ layer: 'http' }) : error;
      exchange.answer = errorPage(error);
    }
    this.record(exchange);
    return exchange.answer;
  }

  private record(exchange: Exchange): void {
    const { lookups, clock, exchanges } = this.context;
    const { request, answer } = exchange;
    if (answer !== 'drop' && answer.status < 400) exchange.outcome = 'ok';
    else exchange.summary = undefined;
    if (answer !== 'drop' && answer.status === 304) exchange.summary += ', not modified';
    if (exchange.outcome === 'failed' || request.method === 'HEAD') exchange.crl = undefined;
    exchange.askedBy = lookups.watchList.deviceAt(request.source);
    exchange.isWatched =
      lookups.watchList.hasSource(request.source, clock.now()) ||
      isThrowawayName(exchange.authority ?? '');
    exchanges.record(exchange);
  }

  private async serve(file: File, exchange: Exchange): Promise<DeviceAnswer> {
    const { lookups, database } = this.context;
    const directory = await lookups.directory();
    const catalog = await withThrowawayCas(database, directory.catalog, file.authority);
    const authority = authorityOf(file, catalog);
    exchange.authority = authority.name;
    const kind = file.content;
    if (kind === 'certificate') return certificateReply(file, authority, exchange);

    const scope = crlScope(catalog, authority, kind);
    const { issuer } = scope;
    const fault = await this.faultFor(catalog, issuer, exchange.request);
    exchange.fault = fault?.kind;
    const interruption = await interruptionBy(fault);
    if (interruption) return interruption;

    if (fault && CRL_FAULTS.some((each) => each === fault.kind)) {
      const request = { authority: issuer.name, delta: kind === 'delta', faultId: fault.id };
      const { crl } = await this.context.ca.getFaultyCrl(request);
      Object.assign(exchange, describeCrl(crl, issuer.certificate));
      return fileReply(file, crl, { 'Cache-Control': 'no-store' });
    }
    const { der, entries, digest, modifiedAt } = await this.stored(issuer, kind).current(scope);
    Object.assign(exchange, describeCrl(der, issuer.certificate, entries));
    const validators = { ETag: entityTag(digest), 'Last-Modified': modifiedAt.toUTCString() };
    const reply = fileReply(file, der, { ...ASK_EACH_TIME, ...validators });
    return unlessLost(unlessHeld(exchange.request, reply), fault);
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
    request: DeviceRequest,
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

function authorityOf(file: File, catalog: Catalog): Authority {
  try {
    return catalog.authority(file.authority);
  } catch (thrown) {
    const error = toPkilabError(thrown);
    throw file.content === 'certificate'
      ? error
      : error.with({ hint: `${error.hint} ${URL_HINT}` });
  }
}

function certificateReply(file: File, authority: Authority, exchange: Exchange): DeviceReply {
  const { name, certificate } = authority;
  if (!certificate) {
    throw new PkilabError('notFound', `Authority "${name}" has no certificate yet.`, {
      hint: `Install it with: pkilab ca install ${name}`,
    });
  }
  Object.assign(exchange, describeCertificate(certificate));
  const headers = { ...ASK_EACH_TIME, ETag: entityTag(certificate.der) };
  return unlessHeld(exchange.request, fileReply(file, certificate.der, headers));
}
