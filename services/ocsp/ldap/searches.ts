import { explain, toPkilabError, type PkilabError } from '../../../lib/base/errors.js';
import { counted } from '../../../lib/base/wording.js';
import type {
  DecodedField,
  Exchange,
  ExchangeRecorder,
  LdapReply,
} from '../../../lib/front-end/exchange.js';
import { LdapRefusal } from '../../../lib/front-end/ldap-refusals.js';
import {
  loggedRequest,
  type LdapClient,
  type LdapService,
  type SearchResult,
} from '../../../lib/front-end/ldap-server.js';
import { parseDn, type Dn } from '../../../lib/ldap/dn.js';
import type { LdapEntry, ResultName, Search } from '../../../lib/ldap/messages.js';
import { BASE_DN } from '../../../lib/ldap/names.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import type { OcspContext } from '../context.js';
import type { Publications } from '../downloads/publications.js';
import { findEntries, holds, isOfType, type Entry, type FileAttribute } from './entries.js';

const NOTHING = Buffer.alloc(0);
/** One small request must not cost any number of CRLs. */
const MOST_ENTRIES = 100;

type LdapExchange = Exchange<LdapReply | 'drop'>;
type Answer = SearchResult | 'drop';

/** Serves CRLs and CA certificates by LDAP. */
export class LdapSearches implements LdapService {
  readonly exchanges: ExchangeRecorder;

  constructor(
    private readonly context: OcspContext,
    private readonly publications: Publications,
  ) {
    this.exchanges = context.exchanges;
  }

  search(search: Search, client: LdapClient): Promise<Answer> {
    return new RunningSearch(this.context, this.publications, search, client).answer();
  }
}

/** One search. Each file that it reads is an exchange of its own, as it would be over HTTP. */
class RunningSearch {
  private readonly startedAt = performance.now();
  private readonly base: Dn | undefined;
  private readonly downloads: { exchange: LdapExchange; attribute: string; der?: Buffer }[] = [];
  /** Why a file that was asked for by name is not there. */
  private absence: PkilabError | undefined;
  /** Set by a fault, in place of all that was found. */
  private interruption: Answer | undefined;

  constructor(
    private readonly context: OcspContext,
    private readonly publications: Publications,
    private readonly search: Search,
    private readonly client: LdapClient,
  ) {
    this.base = parseDn(search.base);
  }

  async answer(): Promise<Answer> {
    let error: PkilabError | undefined;
    let found: SearchResult;
    try {
      found = await this.find();
    } catch (thrown) {
      error = toPkilabError(thrown);
      const message =
        error.kind === 'internal' ? 'The server failed. See its log.' : explain(error);
      found = { entries: [], result: resultFor(error), message };
    }
    const answer = this.interruption ?? found;
    this.record(answer, error);
    return answer;
  }

  private async find(): Promise<SearchResult> {
    const { base, search } = this;
    if (!base) {
      const hint = `Write it as cn=<ca>,${BASE_DN}.`;
      throw new LdapRefusal(
        'invalidDNSyntax',
        'malformed',
        'The base of the search is not a DN.',
        hint,
      );
    }
    const { lookups, database } = this.context;
    const directory = await lookups.directory();
    const catalog = await withThrowawayCas(database, directory.catalog, base.rdns[0]?.[0]?.value);
    const matching = findEntries(catalog, base, search);
    const limit = Math.min(search.sizeLimit || MOST_ENTRIES, MOST_ENTRIES);
    const entries: LdapEntry[] = [];
    for (const entry of matching.slice(0, limit)) entries.push(await this.read(catalog, entry));
    const result = matching.length > limit ? 'sizeLimitExceeded' : 'success';
    const isEmpty = this.downloads.length === 0;
    return {
      entries,
      result,
      message: isEmpty && this.absence ? explain(this.absence) : undefined,
    };
  }

  private async read(catalog: Catalog, { dn, texts, files }: Entry): Promise<LdapEntry> {
    const { attributes: asked, typesOnly } = this.search;
    const wantsAll = asked.length === 0 || asked.includes('*');
    const attributes: LdapEntry['attributes'] = [];
    for (const text of texts) {
      // Of the root's attributes, "+" asks for those that describe the server.
      const isWanted = wantsAll || (dn.rdns.length === 0 && asked.includes('+'));
      if (!isWanted && !asked.some((each) => isOfType(text, each))) continue;
      const values = typesOnly ? [] : text.values.map((value) => Buffer.from(value));
      attributes.push({ description: text.name, values });
    }
    for (const file of files) {
      const named = asked.filter((each) => isOfType(file, each));
      if (named.length === 0 && !wantsAll) continue;
      const holders = file.authorities.filter((authority) => holds(authority, file.content));
      const description = this.describe(file, named);
      if (holders.length === 0) {
        if (named.length > 0) await this.noteAbsence(catalog, dn, file);
        continue;
      }
      const values: Buffer[] = [];
      for (const authority of typesOnly ? [] : holders) {
        const der = await this.download(catalog, dn, authority, file, description);
        if (der) values.push(der);
      }
      attributes.push({ description, values });
    }
    return { dn: dn.text, attributes };
  }

  /** Clients look for the attribute as they spelled it. Version 2 has no options such as ;binary. */
  private describe({ name }: FileAttribute, named: string[]): string {
    const isBinary =
      named.length > 0
        ? named.some((each) => /;binary$/i.test(each))
        : this.client.bind?.version !== 2;
    return isBinary ? `${name};binary` : name;
  }

  private async download(
    catalog: Catalog,
    dn: Dn,
    authority: Authority,
    { content }: FileAttribute,
    attribute: string,
  ): Promise<Buffer | undefined> {
    if (this.interruption) return undefined;
    const operation = content === 'certificate' ? 'LDAP CA certificate' : 'LDAP download';
    const exchange = this.newExchange(operation, dn);
    const download: (typeof this.downloads)[number] = { exchange, attribute };
    this.downloads.push(download);
    const found = await this.publications.read(catalog, authority, content, exchange);
    if (!('interruption' in found)) {
      if (found.fault?.kind === 'drop-reply') this.interruption = 'drop';
      return (download.der = found.der);
    }
    const { interruption } = found;
    this.interruption =
      interruption === 'drop'
        ? interruption
        : { entries: [], result: 'unavailable', message: interruption.body.toString().trim() };
    return undefined;
  }

  private async noteAbsence(catalog: Catalog, dn: Dn, file: FileAttribute): Promise<void> {
    for (const authority of file.authorities) {
      await this.publications
        .read(catalog, authority, file.content, this.newExchange('LDAP search', dn))
        .catch((thrown: unknown) => (this.absence = toPkilabError(thrown).with({ layer: 'ldap' })));
    }
  }

  /** A base that is no DN is not shown, since it could hold anything. */
  private newExchange(operation: string, dn: Dn | undefined): LdapExchange {
    return {
      protocol: 'crl',
      budget: 'status',
      operation,
      request: loggedRequest('search', this.client, dn?.text),
      answer: 'drop',
      startedAt: this.startedAt,
      outcome: 'failed',
    };
  }

  /** Either all files went out or none did, so none counts as evidence if the search failed. */
  private record(answer: Answer, error: PkilabError | undefined): void {
    const isSent = !error && !this.interruption;
    // One file's delay holds back the others, and the client may have given up on them all.
    const isDelayed = this.downloads.some(({ exchange }) => exchange.fault === 'delay');
    const finish = (exchange: LdapExchange, der: Buffer | undefined, more: DecodedField[]) => {
      const { decode } = exchange;
      const request = [...this.decoded(), ...more];
      const body = (isSent && der) || NOTHING;
      exchange.answer = answer === 'drop' ? answer : { result: answer.result, body };
      exchange.error ??= error;
      if (isDelayed) exchange.fault ??= 'delay';
      exchange.outcome = isSent && !exchange.error ? 'ok' : 'failed';
      exchange.decode = () => ({ request, reply: (isSent && decode?.().reply) || [] });
      this.publications.record(exchange);
    };
    for (const { exchange, der, attribute } of this.downloads) {
      finish(exchange, der, [['Attribute', attribute]]);
    }
    if (this.downloads.length > 0 || answer === 'drop') return;
    const exchange = this.newExchange('LDAP search', this.base);
    exchange.summary = `${counted(answer.entries.length, 'entry', 'entries')}, with no CRL or certificate`;
    exchange.error = this.absence;
    finish(exchange, undefined, []);
  }

  /** The filter and the attributes asked for are left out: they are the client's own text. */
  private decoded(): DecodedField[] {
    const { bind } = this.client;
    const method =
      bind?.method === 'simple' ? 'simple; its name and password are not kept' : 'anonymous';
    return [
      ['Bind', bind ? `version ${bind.version}, ${method}` : 'none'],
      ['Scope', this.search.scope],
    ];
  }
}

function resultFor(error: PkilabError): ResultName {
  if (error instanceof LdapRefusal) return error.result;
  if (error.kind === 'notFound') return 'noSuchObject';
  return error.kind === 'unavailable' ? 'unavailable' : 'other';
}
