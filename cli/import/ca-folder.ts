// Reads a CA's folder. OpenSSL leaves the layout to its configuration, and easy-rsa has changed its
// own more than once, so only the index is found by its name, and the rest by what it holds.
import { basename, dirname, resolve, sep } from 'node:path';
import { PkilabError } from '../../lib/base/errors.js';
import { listOf } from '../../lib/base/wording.js';
import type { AuthorityRequest } from '../../lib/contract/authorities.js';
import { MAX_STATUS_FILE_BYTES } from '../../lib/contract/status.js';
import {
  isCa,
  parseCertificate,
  parseCertificateFields,
  type Certificate,
} from '../../lib/pkix/certificate.js';
import { decodeText } from '../../lib/pkix/files.js';
import { privateKeyPem } from '../../lib/pkix/key-files/private-keys.js';
import { readKeyFiles, type KeyMaterial } from '../../lib/pkix/key-files/read.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { formatName, isSameName } from '../../lib/pkix/names.js';
import { expiryKey, readIndexLines, type IndexLine } from '../../lib/pkix/openssl-index.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { naming, readInput, readTextFile } from '../files.js';
import type { Context } from '../remote/context.js';
import { filesIn, isFolder, readPublicAmong } from './public-files.js';

const INDEX_FILE = /^((cert)?index(\.txt)?|.*ca\.db)$/i;
const CRL_NUMBER_FILE = /^(crl_?number(\.txt)?|.*\.crl\.srl)$/i;
const KEY_FILE = /\.(key|pem|der)$/i;
const PKCS12_FILE = /\.(p12|pfx)$/i;
const INDEX_MEGABYTES = MAX_STATUS_FILE_BYTES / 1024 / 1024;

type CaFiles = Pick<
  AuthorityRequest<'importAuthority'>,
  'files' | 'index' | 'issued' | 'crls' | 'nextCrlNumber'
>;

interface Given {
  password: string | undefined;
  /** In place of the folder's own index. */
  indexPath: string | undefined;
  /** False if the CA's key is in a token. */
  wantsKey: boolean;
}

/** Files go to the server as they are. Of the keys in a folder, only the CA's does. */
export async function readCaPaths(
  paths: readonly string[],
  given: Given,
  context: Context,
): Promise<CaFiles> {
  const { terminal } = context;
  const folders: string[] = [];
  const files: Buffer[] = [];
  for (const path of paths) {
    if (await isFolder(path)) folders.push(path);
    else files.push(await readInput(path, terminal));
  }
  const inFolders = (await Promise.all(folders.map((folder) => filesIn(folder)))).flat();
  const indexPath = given.indexPath ?? findIndex(inFolders);
  const index = indexPath && (await readTextFile(indexPath, terminal, INDEX_MEGABYTES));
  if (folders.length === 0) return { files, index };

  const lines = indexPath ? await naming(indexPath, () => readIndexLines(index ?? '')) : [];
  const { certificates: issued, crls } = await readPublicAmong(inFolders, context);
  const material = await readKeyFiles(files, given.password);
  const cas = [...material.certificates.map(({ der }) => der), ...issued].flatMap(asCa);
  const pems = cas.map(({ der }) => certificatePem(der));
  if (given.wantsKey && material.privateKeys.length === 0) {
    const search = { cas, issuer: issuerByIndex(lines, issued), password: given.password };
    const found = await findKeys(inFolders, search, context);
    pems.push(...found.certificates.map(({ der }) => certificatePem(der)));
    pems.push(...found.privateKeys.map(privateKeyPem));
  }
  if (pems.length > 0) files.push(Buffer.from(pems.join('')));
  const beside = inFolders.filter((path) => indexPath && isBeside(path, indexPath));
  return { files, index, issued, crls, nextCrlNumber: await readCrlNumber(beside, context) };
}

/** A deeper one is that of a CA below, as in a root's folder that holds its intermediate's. */
function findIndex(paths: readonly string[]): string | undefined {
  const depthOf = (path: string) => path.split(sep).length;
  const all = paths.filter((path) => INDEX_FILE.test(basename(path)));
  const nearest = all.filter((path) => depthOf(path) === Math.min(...all.map(depthOf)));
  if (nearest.length <= 1) return nearest[0];
  throw new PkilabError('invalidArgument', `There are several indexes: ${listOf(nearest)}.`, {
    hint: 'Give the folder of one CA, or choose its index with --index.',
  });
}

/** `root-ca.db` goes with `root-ca.crl.srl`, where several CAs share a folder. */
function isBeside(path: string, indexPath: string): boolean {
  const stem = /^(.*\.)db$/.exec(basename(indexPath))?.[1] ?? '';
  return resolve(dirname(path)) === resolve(dirname(indexPath)) && basename(path).startsWith(stem);
}

async function readCrlNumber(
  paths: readonly string[],
  { terminal }: Context,
): Promise<string | undefined> {
  const path = paths.find((each) => CRL_NUMBER_FILE.test(basename(each)));
  if (!path) return undefined;
  // Ctrl-Z ends a file from DOS.
  const number = (await readTextFile(path, terminal)).replaceAll('\u001a', '').trim();
  if (/^[0-9a-f]{1,128}$/i.test(number)) return number;
  throw new PkilabError('malformed', `${path} does not hold a number in hex.`, {
    hint: 'Write the number of the next CRL into it, such as 1000, or move it out of the folder.',
  });
}

/** Whatever cannot be read as one is no CA that could be imported. */
function asCa(der: Buffer): Certificate[] {
  try {
    const certificate = parseCertificate(der);
    return isCa(certificate) ? [certificate] : [];
  } catch {
    return [];
  }
}

/** The folder may hold the keys of CAs above and below too. The index tells whose it is. */
function issuerByIndex(lines: readonly IndexLine[], issued: readonly Buffer[]): Buffer | undefined {
  const listed = new Set(lines.map(expiryKey));
  const issuers = issued
    .map(parseCertificateFields)
    .filter((each) => listed.has(expiryKey(each)))
    .map(({ issuer }) => issuer);
  const [first] = issuers;
  return first && issuers.every((each) => isSameName(each, first)) ? first : undefined;
}

interface KeySearch {
  cas: Certificate[];
  /** The CA's name, if that is known. */
  issuer: Buffer | undefined;
  password: string | undefined;
}

/** The keys that belong to a CA. If there are several, the server lists them for `--pair`. */
async function findKeys(
  paths: readonly string[],
  { cas, issuer, password }: KeySearch,
  { terminal }: Context,
): Promise<KeyMaterial> {
  const found: KeyMaterial = { certificates: [], privateKeys: [] };
  const unread: { path: string; error: PkilabError }[] = [];
  const isWanted = ({ subject }: Certificate) => !issuer || isSameName(subject, issuer);

  // PKCS#12 files are slow to open, and most are a device's.
  for (const pattern of [KEY_FILE, PKCS12_FILE]) {
    for (const path of paths.filter((each) => pattern.test(each))) {
      try {
        const file = await readInput(path, terminal);
        if (pattern === KEY_FILE && !mayHoldKey(path, file)) continue;
        const { certificates, privateKeys } = await naming(path, () =>
          readKeyFiles([file], password),
        );
        const ownCas = certificates.flatMap(({ der }) => asCa(der));
        const wanted = [...cas, ...ownCas].filter(isWanted);
        const keys = privateKeys.filter((key) =>
          wanted.some(({ publicKey }) => publicKey.equals(PublicKey.of(key))),
        );
        if (keys.length > 0) found.certificates.push(...ownCas);
        found.privateKeys.push(...keys);
      } catch (error) {
        if (!(error instanceof PkilabError)) throw error;
        unread.push({ path, error });
      }
    }
    if (found.privateKeys.length > 0) return found;
  }
  throw noKey(cas.filter(isWanted), unread);
}

/** Saves reading each issued certificate a second time. */
function mayHoldKey(path: string, file: Buffer): boolean {
  return !/\.pem$/i.test(path) || decodeText(file).includes('PRIVATE KEY');
}

function noKey(
  [ca]: readonly Certificate[],
  unread: readonly { path: string; error: PkilabError }[],
): PkilabError {
  const likely = unread.find(({ path }) => /(^|[^a-z])ca/i.test(basename(path))) ?? unread[0];
  const lack = ca
    ? `No key in the folder is that of "${formatName(ca.subject)}".`
    : 'The folder holds no certificate and key of its CA.';
  if (!likely) {
    return new PkilabError('invalidArgument', lack, {
      hint: 'Name the files that are kept elsewhere after the folder.',
    });
  }
  const { code, message, hint } = likely.error;
  return new PkilabError(code, `${message} No other file has the CA's key.`, { hint });
}
