import { toPkilabError } from '../../../lib/base/errors.js';
import type { Exchange } from '../../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceRequest } from '../../../lib/front-end/http.js';
import { unlessLost } from '../../../lib/front-end/transport-faults.js';
import type { File } from '../../../lib/protocols/downloads.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import type { OcspContext } from '../context.js';
import { checkMethod, entityTag, errorPage, HttpRefusal, unlessHeld } from '../http.js';
import { fileReply } from './files.js';
import type { Publications } from './publications.js';

const METHODS = ['GET', 'HEAD'];
/** A proxy may keep a copy, but has to ask each time, or it would hide a revocation. */
const ASK_EACH_TIME = { 'Cache-Control': 'no-cache' };

const URL_HINT = 'Correct the URL (Junos: ca-profile revocation-check crl url).';

const UNKNOWN_FILE = {
  message: 'There is no such file to download.',
  hint: `Use /crl/<ca>.crl or /ca/<ca>.crt, or .pem in place of either ending. ${URL_HINT}`,
};

/** Serves CRLs and CA certificates by HTTP. */
export class Downloads {
  constructor(
    private readonly context: OcspContext,
    private readonly publications: Publications,
  ) {}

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
    const { request, answer } = exchange;
    if (answer !== 'drop' && answer.status < 400) exchange.outcome = 'ok';
    if (answer !== 'drop' && answer.status === 304) exchange.summary += ', not modified';
    if (request.method === 'HEAD') exchange.crl = undefined;
    this.publications.record(exchange);
  }

  private async serve(file: File, exchange: Exchange): Promise<DeviceAnswer> {
    const { lookups, database } = this.context;
    const directory = await lookups.directory();
    const catalog = await withThrowawayCas(database, directory.catalog, file.authority);
    const authority = authorityOf(file, catalog);
    const found = await this.publications.read(catalog, authority, file.content, exchange);
    if ('interruption' in found) return found.interruption;

    const { der, stored, fault } = found;
    const isSpoiled = fault && !stored;
    if (isSpoiled) return fileReply(file, der, { 'Cache-Control': 'no-store' });
    const headers: Record<string, string> = {
      ...ASK_EACH_TIME,
      ETag: entityTag(stored?.digest ?? der),
    };
    if (stored) headers['Last-Modified'] = stored.modifiedAt.toUTCString();
    return unlessLost(unlessHeld(exchange.request, fileReply(file, der, headers)), fault);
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
