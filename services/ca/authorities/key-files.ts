import type { KeyObject } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import { readKeyFiles, type KeyMaterial } from '../../../lib/pkix/key-files/read.js';

interface CaFiles {
  pem?: string;
  files?: Buffer[];
  password?: string;
}

/** Done ahead of the change, since a password can take seconds to stretch. */
export function readCaFiles({ pem, files = [], password }: CaFiles): Promise<KeyMaterial> {
  return readKeyFiles(pem === undefined ? files : [pem, ...files], password);
}

/** The same key may come in several files. */
export function onlyKey([key, ...others]: readonly KeyObject[]): KeyObject | undefined {
  if (key && others.some((other) => !other.equals(key))) {
    throw new PkilabError('invalidArgument', 'The files hold more than one private key.', {
      hint: 'Give only the key that is to sign, and import one CA at a time.',
    });
  }
  return key;
}
