// Keys in the tokens of one PKCS#11 module: generating, adopting and opening them.
import { constants, publicEncrypt, randomBytes } from 'node:crypto';
import { PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import { memoize } from '../../../../lib/base/memoize.js';
import type { PublicKey } from '../../../../lib/pkix/keys.js';
import type { Pkcs11KeyRecord } from '../../../../lib/store/catalog.js';
import type { Vault } from '../vault.js';
import { checkKindIsServed, publicKeyIn, recipeFor } from './encoding.js';
import { decryptRaw, pkcs11Key, signAs, TRIAL, type Pkcs11Key } from './key.js';
import { failedWith, type KeyFacts, type KeyName } from './messages.js';
import { Token, type TokenContext } from './token.js';
import { isConfined } from './troubles.js';
import { formatPkcs11Uri, namesKey, parsePkcs11Uri, type Pkcs11Uri } from './uri.js';

const ID_BYTES = 16;

/** The tokens that this process has been asked for. They outlive any one vault or catalog. */
export class Tokens {
  private readonly byLabel = new Map<string, Token>();

  constructor(private readonly context: TokenContext) {}

  get(label: string): Token {
    const token = this.byLabel.get(label) ?? new Token(label, this.context);
    this.byLabel.set(label, token);
    return token;
  }

  async close(): Promise<void> {
    await Promise.all([...this.byLabel.values()].map((token) => token.close()));
  }
}

export class Pkcs11KeyStore {
  private readonly opened = memoize((json) => {
    const record = JSON.parse(json) as Pkcs11KeyRecord;
    return pkcs11Key(this.tokens.get(parsePkcs11Uri(record.uri).token), record, this.vault);
  });

  constructor(
    private readonly tokens: Tokens,
    private readonly vault: Vault,
  ) {}

  open(record: Pkcs11KeyRecord): Pkcs11Key {
    return this.opened(JSON.stringify(record));
  }

  /** Refuses what `generate` would, as far as that can be told without writing to the token. */
  async checkCanGenerate(uri: Pkcs11Uri, kind: string): Promise<void> {
    recipeFor(kind);
    await this.reach(uri);
  }

  /** `kind` is such as `rsa-2048`, and `object` is the label that the key gets in the token. */
  async generate(uri: Pkcs11Uri, kind: string, object: string): Promise<Pkcs11Key> {
    const recipe = recipeFor(kind);
    const token = await this.reach(uri);
    const id = randomBytes(ID_BYTES);
    await token.call('generate', { name: { id, object }, recipe });
    try {
      // A token may ignore what was asked of it, so its key is examined like any other.
      return await this.adopt({ token: uri.token, id });
    } catch (error) {
      await token.call('destroy', id).catch(() => undefined);
      throw error;
    }
  }

  /** Only for a key that was generated for an authority which then did not come to be. */
  async destroy({ token, record }: Pkcs11Key): Promise<void> {
    const { id } = parsePkcs11Uri(record.uri);
    if (id?.length === ID_BYTES) await token.call('destroy', id);
  }

  /**
   * Takes the key that the URI names. With `certified`, it must be one of those keys, and a URI that
   * names only a token finds it.
   */
  async adopt(uri: Pkcs11Uri, certified?: readonly PublicKey[]): Promise<Pkcs11Key> {
    const token = await this.reach(uri);
    const all = await token.call('findKeys', { id: uri.id, object: uri.object });
    const facts = onlyKey(uri, namesKey(uri) ? all : all.filter((key) => isAmong(key, certified)));
    checkKindIsServed(facts);
    checkIsGuarded(facts);

    const name = { id: facts.id.length > 0 ? facts.id : undefined, object: facts.object };
    const publicKey = await provenKey(token, name, facts, certified);
    return this.open({
      uri: formatPkcs11Uri({ token: uri.token, ...name }),
      publicKey: publicKey.spki.toString('base64'),
      canDecrypt: facts.mayDecrypt && (await decrypts(token, name, publicKey)),
    });
  }

  private async reach(uri: Pkcs11Uri): Promise<Token> {
    const token = this.tokens.get(uri.token);
    const facts = await token.connect();
    for (const field of ['manufacturer', 'model', 'serial'] as const) {
      if ((uri[field] ?? facts[field]) === facts[field]) continue;
      const message = `The PKCS#11 token "${uri.token}" has another ${field}: "${facts[field]}".`;
      throw new PkilabError('notFound', message);
    }
    return token;
  }
}

/** A key that cannot be read is somebody else's. */
function isAmong(facts: KeyFacts, keys: readonly PublicKey[] = []): boolean {
  try {
    const own = publicKeyIn(facts);
    return keys.some((key) => own?.equals(key));
  } catch {
    return false;
  }
}

function onlyKey(uri: Pkcs11Uri, [first, ...others]: KeyFacts[]): KeyFacts {
  const { token } = uri;
  const which = namesKey(uri) ? 'that the key store names' : 'for the certificates in the files';
  if (!first) {
    const hint = namesKey(uri)
      ? `To have a new key generated, give only ${formatPkcs11Uri({ token })}.`
      : 'Name the key, with object= or id=.';
    const message = `The PKCS#11 token "${token}" has no private key ${which}.`;
    throw new PkilabError('notFound', message, { hint });
  }
  if (others.length === 0) return first;
  const uris = [first, ...others].map(({ id, object }) => formatPkcs11Uri({ token, id, object }));
  const message = `The PKCS#11 token "${token}" has several private keys ${which}.`;
  throw new PkilabError('conflict', message, { hint: `Name one of them: ${uris.join(' or ')}` });
}

function checkIsGuarded(facts: KeyFacts): void {
  const flaw = [
    !facts.isSensitive && 'is not sensitive, so it can be read out (CKA_SENSITIVE)',
    facts.isExtractable && 'is extractable (CKA_EXTRACTABLE)',
    !facts.maySign && 'may not sign (CKA_SIGN)',
    facts.needsPinEachTime && 'wants the PIN for each signature (CKA_ALWAYS_AUTHENTICATE)',
  ].find((each) => each !== false);
  if (!flaw) return;
  throw new PkilabError('keyNotAllowed', `The key in the token ${flaw}.`, {
    hint: "An authority's key must be sensitive, not extractable, and able to sign after one login.",
  });
}

/** Only a signature shows which public key goes with a private one. Ids and labels may mislead. */
async function provenKey(
  token: Token,
  name: KeyName,
  facts: KeyFacts,
  certified: readonly PublicKey[] | undefined,
): Promise<PublicKey> {
  const told = publicKeyIn(facts);
  const candidates = certified ?? (told ? [told] : []);
  for (const key of candidates.filter(({ type }) => type === (facts.rsa ? 'rsa' : 'ec'))) {
    if (await signAs(token, name, key, TRIAL, 'sha256')) return key;
  }
  if (certified) {
    throw new PkilabError('invalidArgument', 'No certificate in the files is for that key.', {
      hint: "Give the CA's own certificate, and the URI of its key.",
    });
  }
  throw new PkilabError('notFound', 'The token has no public key that goes with that key.', {
    hint: 'Write one into the token with the same id, or import the CA with its certificate.',
  });
}

/** Tried, since some tokens list raw RSA and then refuse it. */
async function decrypts(token: Token, name: KeyName, publicKey: PublicKey): Promise<boolean> {
  if (!publicKey.canEncrypt) return false;
  const content = randomBytes(32);
  const padding = constants.RSA_PKCS1_PADDING;
  const ciphertext = publicEncrypt({ key: publicKey.keyObject, padding }, content);
  try {
    const block = await decryptRaw(token, name, ciphertext);
    // One that takes the padding off by itself would be an oracle.
    const isRaw = block !== undefined && block.length >= ciphertext.length - 1;
    return isRaw && block.subarray(-content.length).equals(content);
  } catch (error) {
    const { cause } = toPkilabError(error);
    if (isConfined(cause) && !failedWith(cause, 'busy')) return false;
    throw error;
  }
}
