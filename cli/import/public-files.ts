// Finds the certificates and CRLs in files and folders. Nothing else of them, such as a device's
// key, goes to the server.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { PkilabError } from '../../lib/base/errors.js';
import { listOf } from '../../lib/base/wording.js';
import { parseCertificateFields } from '../../lib/pkix/certificate.js';
import type { CertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { readPublicFile } from '../../lib/pkix/public-files.js';
import { fileError, inputName, naming, readInput } from '../files.js';
import type { Context } from '../remote/context.js';

/** easy-rsa's deepest is `pki/renewed/issued`. The limit also ends a circle of links. */
const DEEPEST_FOLDER = 4;
/** A dump of all that a CA has issued is one file. */
const MOST_MEGABYTES = 64;
const PUBLIC_FILE = /\.(pem|crt|cer|cert|der|p7b|p7c|crl)$/i;
/** A PEM or DER file may as well hold a key or a request. */
const CERTIFICATE_FILE = /\.(crt|cer|cert|p7b|p7c)$/i;
const CRL_FILE = /(^|[/\\._-])crl(\.pem|\.der)?$/i;

export async function isFolder(path: string): Promise<boolean> {
  // Whoever reads it as a file tells what is wrong with it.
  return path !== '-' && ((await stat(path).catch(() => undefined))?.isDirectory() ?? false);
}

/** The paths of its files and of those below it, nearest first. Hidden ones are passed over. */
export async function filesIn(folder: string, depth = 0): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw fileError('read', folder, error);
  });
  const files: string[] = [];
  let below: string[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.')) continue;
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? await stat(path).catch(() => undefined) : entry;
    if (target?.isDirectory()) {
      if (depth < DEEPEST_FOLDER) below = below.concat(await filesIn(path, depth + 1));
    } else if (target?.isFile() ?? true) files.push(path);
  }
  return files.concat(below);
}

/** A file that is damaged stops the import, since it may be the one that matters. */
async function readPublic(path: string, { terminal }: Context): Promise<CertificateBundle> {
  const file = await readInput(path, terminal, MOST_MEGABYTES);
  return naming(path, () => {
    const found = readPublicFile(file);
    found.certificates.forEach(parseCertificateFields);
    found.crls.forEach(parseCrl);
    return found;
  });
}

/** Of a folder's files, those whose names say that they may hold any. */
export async function readPublicAmong(
  paths: readonly string[],
  context: Context,
): Promise<CertificateBundle> {
  const bundles: CertificateBundle[] = [];
  const blank: string[] = [];
  for (const path of paths.filter((each) => PUBLIC_FILE.test(each))) {
    const bundle = await readPublic(path, context);
    bundles.push(bundle);
    if (CRL_FILE.test(path) && bundle.crls.length === 0) {
      throw new PkilabError('malformed', `${path} holds no CRL.`, {
        hint: 'Have the CA write it again, or move it out of the folder.',
      });
    }
    if (CERTIFICATE_FILE.test(path) && bundle.certificates.length === 0) blank.push(path);
  }
  if (blank.length > 0) context.warn([`These files hold no certificate: ${listOf(blank)}.`]);
  return {
    certificates: distinct(bundles.flatMap(({ certificates }) => certificates)),
    crls: distinct(bundles.flatMap(({ crls }) => crls)),
  };
}

/** For `cert import`. Each file and each folder must hold a certificate. */
export async function readIssued(paths: readonly string[], context: Context): Promise<Buffer[]> {
  const found: Buffer[][] = [];
  for (const path of paths) {
    const { certificates } = (await isFolder(path))
      ? await readPublicAmong(await filesIn(path), context)
      : await readPublic(path, context);
    if (certificates.length === 0) {
      throw new PkilabError('malformed', `${inputName(path)} holds no certificate.`, {
        hint: 'Give PEM, DER or PKCS#7. In a folder, their names end in .pem, .crt, .cer, .der or .p7b.',
      });
    }
    found.push(certificates);
  }
  return distinct(found.flat());
}

function distinct(objects: readonly Buffer[]): Buffer[] {
  return [...new Map(objects.map((der) => [der.toString('latin1'), der])).values()];
}
