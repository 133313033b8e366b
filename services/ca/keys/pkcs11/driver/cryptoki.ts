// Every call to the PKCS#11 module. It runs in the driver, and never in the server.
import p11 from 'pkcs11js';
import { messageOf } from '../../../../../lib/base/errors.js';
import {
  DriverFailure,
  failedWith,
  type ArgumentOf,
  type DriverCalls,
  type KeyFacts,
  type KeyName,
  type KeyUse,
  type TokenFacts,
} from '../messages.js';

/** As many as libuv has threads. */
const MOST_SESSIONS = 4;
/** Room for RSA-8192. */
const LARGEST_OUTPUT = 1024;

const MECHANISMS = {
  signRsa: p11.CKM_RSA_PKCS,
  signEcdsa: p11.CKM_ECDSA,
  decryptRsa: p11.CKM_RSA_X_509,
};

/** How a token refuses a key that both signs and decrypts, as those in FIPS mode do. */
const TEMPLATE_REFUSED = /^CKR_(TEMPLATE_INCONSISTENT|ATTRIBUTE_VALUE_INVALID)$/;
const NO_SUCH_ATTRIBUTE = /^CKR_ATTRIBUTE_(TYPE_INVALID|SENSITIVE)$/;

/** A session does one operation at a time. */
interface Session {
  handle: p11.Handle;
  /** The binding keeps only a pointer to it, so this saves it from the garbage collector. */
  input?: Buffer;
}

export class Cryptoki implements DriverCalls {
  private readonly module = new p11.PKCS11();
  private slot: p11.Handle | undefined;
  private hasRawRsa = false;
  private readonly idle: Session[] = [];
  private busy = 0;
  /** A search costs more than a signature. */
  private readonly found = new Map<string, p11.Handle>();

  open({ module: path, label }: ArgumentOf<'open'>): TokenFacts {
    const { module } = this;
    try {
      module.load(path);
    } catch (error) {
      throw new DriverFailure('moduleUnloadable', messageOf(error));
    }
    // Without this flag a module takes no locks, and parallel sessions crash it.
    module.C_Initialize({ flags: p11.CKF_OS_LOCKING_OK });
    const tokens = module.C_GetSlotList(true).flatMap((slot) => this.tokenIn(slot));
    const [token, namesake] = tokens.filter((each) => each.label === label);
    if (namesake) throw new DriverFailure('tokenAmbiguous');
    if (!token) {
      const labels = tokens.filter((each) => each.label).map((each) => `"${each.label}"`);
      throw new DriverFailure('tokenMissing', labels.join(', '));
    }

    const { slot, info } = token;
    this.slot = slot;
    this.hasRawRsa =
      module.C_GetMechanismList(slot).includes(p11.CKM_RSA_X_509) &&
      (module.C_GetMechanismInfo(slot, p11.CKM_RSA_X_509).flags & p11.CKF_DECRYPT) !== 0;
    // Zero means no limit.
    const limit = Number(info.maxSessionCount);
    return {
      manufacturer: unpadded(info.manufacturerID),
      model: unpadded(info.model),
      serial: unpadded(info.serialNumber),
      needsLogin: (info.flags & p11.CKF_LOGIN_REQUIRED) !== 0,
      pinState: pinStateOf(info.flags),
      sessions: limit > 0 ? Math.min(limit, MOST_SESSIONS) : MOST_SESSIONS,
    };
  }

  /** A login holds for all sessions of the process. */
  logIn(pin: string): void {
    this.inSession((session) => this.module.C_Login(session, p11.CKU_USER, pin));
  }

  findKeys(name: KeyName): KeyFacts[] {
    return this.inSession((session) =>
      this.search(session, p11.CKO_PRIVATE_KEY, name).map((key) => this.describe(session, key)),
    );
  }

  async generate({ name, recipe }: ArgumentOf<'generate'>): Promise<void> {
    const isRsa = 'bits' in recipe;
    const mechanism = isRsa ? p11.CKM_RSA_PKCS_KEY_PAIR_GEN : p11.CKM_EC_KEY_PAIR_GEN;
    const shared = [{ type: p11.CKA_TOKEN, value: true }, ...templateOf(name)];
    const shape = isRsa
      ? [
          { type: p11.CKA_MODULUS_BITS, value: recipe.bits },
          { type: p11.CKA_PUBLIC_EXPONENT, value: Buffer.of(1, 0, 1) },
        ]
      : [{ type: p11.CKA_EC_PARAMS, value: recipe.curve }];
    const session = this.takeSession();
    const attempt = (decrypts: boolean) =>
      this.module.C_GenerateKeyPairAsync(
        session.handle,
        { mechanism },
        [
          ...shared,
          ...shape,
          { type: p11.CKA_PRIVATE, value: false },
          { type: p11.CKA_VERIFY, value: true },
          { type: p11.CKA_ENCRYPT, value: decrypts },
          { type: p11.CKA_WRAP, value: false },
        ],
        [
          ...shared,
          { type: p11.CKA_PRIVATE, value: true },
          { type: p11.CKA_SENSITIVE, value: true },
          { type: p11.CKA_EXTRACTABLE, value: false },
          { type: p11.CKA_SIGN, value: true },
          { type: p11.CKA_DECRYPT, value: decrypts },
          { type: p11.CKA_UNWRAP, value: false },
        ],
      );
    const decrypts = isRsa && this.hasRawRsa;
    try {
      await attempt(decrypts);
    } catch (error) {
      if (!decrypts || !TEMPLATE_REFUSED.test(messageOf(error))) throw error;
      await attempt(false);
    } finally {
      this.giveBack(session);
    }
  }

  destroy(id: Buffer): void {
    this.inSession((session) => {
      for (const kind of [p11.CKO_PRIVATE_KEY, p11.CKO_PUBLIC_KEY]) {
        for (const key of this.search(session, kind, { id })) {
          this.module.C_DestroyObject(session, key);
        }
      }
    });
  }

  /** It searches afresh, since the key may have been removed. */
  checkKey(name: KeyName): void {
    const wasFound = this.found.delete(textOf(name));
    try {
      this.inSession((session) => this.privateKey(session, name));
    } catch (error) {
      // It may be the whole token that went away, and only a new process can tell.
      throw wasFound && failedWith(error, 'keyMissing') ? new DriverFailure('vanished') : error;
    }
  }

  async useKey({ key: name, use, input }: KeyUse): Promise<Buffer> {
    const { module } = this;
    const mechanism = { mechanism: MECHANISMS[use] };
    const output = Buffer.alloc(LARGEST_OUTPUT);
    const session = this.takeSession();
    try {
      session.input = input;
      const key = this.privateKey(session.handle, name);
      if (use === 'decryptRsa') {
        module.C_DecryptInit(session.handle, mechanism, key);
        return Buffer.from(await module.C_DecryptAsync(session.handle, input, output));
      }
      module.C_SignInit(session.handle, mechanism, key);
      return Buffer.from(await module.C_SignAsync(session.handle, input, output));
    } finally {
      this.giveBack(session);
    }
  }

  /** A module may not be finalized while a call to it is running. */
  close(): void {
    if (this.slot && this.busy === 0) this.module.C_Finalize();
  }

  /** A slot that fails must not hide the tokens in the others. */
  private tokenIn(slot: p11.Handle): { slot: p11.Handle; info: p11.TokenInfo; label: string }[] {
    try {
      const info = this.module.C_GetTokenInfo(slot);
      return [{ slot, info, label: unpadded(info.label) }];
    } catch {
      return [];
    }
  }

  private privateKey(session: p11.Handle, name: KeyName): p11.Handle {
    const known = this.found.get(textOf(name));
    if (known) return known;
    let keys = this.search(session, p11.CKO_PRIVATE_KEY, name);
    // It may have been given another label since.
    if (keys.length === 0 && name.id?.length) {
      keys = this.search(session, p11.CKO_PRIVATE_KEY, { id: name.id });
    }
    const [key, other] = keys;
    if (!key || other) throw new DriverFailure(key ? 'keyAmbiguous' : 'keyMissing');
    this.found.set(textOf(name), key);
    return key;
  }

  private search(session: p11.Handle, kind: number, name: KeyName): p11.Handle[] {
    const { module } = this;
    module.C_FindObjectsInit(session, [{ type: p11.CKA_CLASS, value: kind }, ...templateOf(name)]);
    try {
      const all: p11.Handle[] = [];
      for (let one; (one = module.C_FindObjects(session));) all.push(one);
      return all;
    } finally {
      module.C_FindObjectsFinal(session);
    }
  }

  private describe(session: p11.Handle, key: p11.Handle): KeyFacts {
    const read = (type: number) => this.attribute(session, key, type);
    const flag = (type: number) => read(type)?.some(Boolean);
    const id = read(p11.CKA_ID) ?? Buffer.alloc(0);
    const object = read(p11.CKA_LABEL)?.toString() ?? '';
    const [publicKey] = this.search(session, p11.CKO_PUBLIC_KEY, id.length ? { id } : { object });
    const readPublic = (type: number) => publicKey && this.attribute(session, publicKey, type);
    const readEither = (type: number) => read(type) ?? readPublic(type);
    const type = read(p11.CKA_KEY_TYPE)?.readUInt32LE();
    return {
      id,
      object,
      // A token that will not say is taken to let the key out.
      isSensitive: flag(p11.CKA_SENSITIVE) ?? false,
      isExtractable: flag(p11.CKA_EXTRACTABLE) ?? true,
      maySign: flag(p11.CKA_SIGN) ?? false,
      mayDecrypt: this.hasRawRsa && (flag(p11.CKA_DECRYPT) ?? false),
      needsPinEachTime: flag(p11.CKA_ALWAYS_AUTHENTICATE) ?? false,
      ...(type === p11.CKK_RSA && {
        rsa: {
          modulus: readEither(p11.CKA_MODULUS),
          exponent: readEither(p11.CKA_PUBLIC_EXPONENT),
        },
      }),
      ...(type === p11.CKK_EC && {
        ec: { curve: readEither(p11.CKA_EC_PARAMS), point: readPublic(p11.CKA_EC_POINT) },
      }),
    };
  }

  private attribute(session: p11.Handle, object: p11.Handle, type: number): Buffer | undefined {
    try {
      const value = this.module.C_GetAttributeValue(session, object, [{ type }])[0]?.value;
      return value?.length ? value : undefined;
    } catch (error) {
      if (NO_SUCH_ATTRIBUTE.test(messageOf(error))) return undefined;
      throw error;
    }
  }

  private inSession<Result>(work: (session: p11.Handle) => Result): Result {
    const session = this.takeSession();
    try {
      return work(session.handle);
    } finally {
      this.giveBack(session);
    }
  }

  private takeSession(): Session {
    const session = this.idle.pop() ?? { handle: this.openSession() };
    this.busy++;
    return session;
  }

  private giveBack({ handle }: Session): void {
    this.busy--;
    this.idle.push({ handle });
  }

  /** A write-protected token can still sign. */
  private openSession(): p11.Handle {
    const { module, slot } = this;
    if (!slot) throw new DriverFailure('tokenMissing');
    try {
      return module.C_OpenSession(slot, p11.CKF_SERIAL_SESSION | p11.CKF_RW_SESSION);
    } catch (error) {
      if (!/^CKR_(TOKEN_WRITE_PROTECTED|SESSION_COUNT)$/.test(messageOf(error))) throw error;
      return module.C_OpenSession(slot, p11.CKF_SERIAL_SESSION);
    }
  }
}

function textOf({ id, object }: KeyName): string {
  return `${id?.toString('hex')} ${object}`;
}

function templateOf({ id, object }: KeyName): p11.Template {
  return [
    ...(id ? [{ type: p11.CKA_ID, value: id }] : []),
    ...(object === undefined ? [] : [{ type: p11.CKA_LABEL, value: Buffer.from(object) }]),
  ];
}

function pinStateOf(flags: number): TokenFacts['pinState'] {
  if (flags & p11.CKF_USER_PIN_LOCKED) return 'locked';
  if (flags & p11.CKF_USER_PIN_FINAL_TRY) return 'finalTry';
  return flags & p11.CKF_USER_PIN_COUNT_LOW ? 'missed' : 'fine';
}

/** The standard pads with spaces, and some modules with zeros. */
function unpadded(text: string): string {
  return text.replace(/[ \0]+$/, '');
}
