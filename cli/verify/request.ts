import { systemClock, wholeSeconds } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import {
  checkEncoding,
  findSubject,
  readCertificatesIn,
  readCrlsIn,
} from '../../lib/pkix/path/files.js';
import type { Fault } from '../../lib/pkix/path/findings.js';
import type { Settings } from '../../lib/pkix/path/settings.js';
import type { VerifyRequest } from '../../lib/pkix/path/verify.js';
import { inputName, readInput } from '../files.js';
import type { Terminal } from '../terminal.js';
import { checkFlags, type VerifyFlags } from './flags.js';
import { httpNetwork, MAX_MEGABYTES } from './network.js';

/** A certificate that fails before any chain can be built for it. */
export interface Undecodable extends Pick<Settings, 'junos' | 'at'> {
  source: string;
  fault: Fault;
}

export async function readRequest(
  path: string,
  flags: VerifyFlags,
  terminal: Terminal,
): Promise<VerifyRequest | Undecodable> {
  checkFlags(path, flags);

  async function readAll<Item>(
    paths: readonly string[] = [],
    read: (file: Buffer, source: string) => Item[],
  ): Promise<Item[]> {
    const items: Item[] = [];
    for (const each of paths) {
      const file = await readInput(each, terminal, MAX_MEGABYTES);
      items.push(...naming(each, () => read(file, inputName(each))));
    }
    return items;
  }

  const settings = { junos: flags.junos ?? false, at: flags.at ?? wholeSeconds(systemClock.now()) };
  const source = inputName(path);
  const file = await readInput(path, terminal, MAX_MEGABYTES);
  const fault = naming(path, () => checkEncoding(file));
  if (fault) return { ...settings, source, fault };

  const given = naming(path, () => readCertificatesIn(file, source));
  return {
    ...settings,
    certificate: naming(path, () => findSubject(given)),
    trusted: await readAll(flags.ca, readCertificatesIn),
    intermediates: [...given, ...(await readAll(flags.chain, readCertificatesIn))],
    crls: await readAll(flags.crl, readCrlsIn),
    network: flags.online ? httpNetwork() : undefined,
    revocation: flags.revocation,
    policyOids: flags.policyOid ?? [],
    ikeIdentities: flags.ikeId ?? [],
  };
}

/** Puts the file's name before whatever goes wrong with it. */
function naming<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    const hint = error.hint ?? 'The file is damaged: get it again.';
    throw new PkilabError(error.code, `${inputName(path)}: ${error.message}`, { hint });
  }
}
