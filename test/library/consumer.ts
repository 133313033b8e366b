// Compiled, and never run, in a project that has installed the package.
import * as pkilab from 'pkilab';
import { connect, probeIke, startLab, waitForRenewal, PkilabError } from 'pkilab';

type Opaque = string | number | boolean | undefined | Uint8Array | AbortSignal | typeof PkilabError;

/** True if `any` is anywhere in a type, its arguments or its results. Otherwise never. */
type AnyIn<T> = 0 extends 1 & T
  ? true
  : T extends Opaque
    ? never
    : T extends Promise<infer Item> | AsyncIterable<infer Item> | readonly (infer Item)[]
      ? AnyIn<Item>
      : T extends (...args: infer Args) => infer Result
        ? AnyIn<Args[number]> | AnyIn<Result>
        : { [Key in keyof T]-?: AnyIn<T[Key]> }[keyof T];

export const anyLeaks: [AnyIn<typeof pkilab>] extends [never] ? false : true = false;
export const leakIsSeen: AnyIn<() => Promise<{ deep: ReturnType<JSON['parse']>[] }>> = true;

export async function use(): Promise<string | undefined> {
  const { adminUrl, token, stop } = await startLab();
  const api = connect({ server: adminUrl, token });
  try {
    // @ts-expect-error A device needs a name.
    await api.createDevice({ subject: 'CN=gw1' });
    // @ts-expect-error There is no such specimen.
    await probeIke(api, { address: '127.0.0.1', as: 'revokd' });
    // @ts-expect-error A duration is text.
    await waitForRenewal(api, { devices: ['gw1'], timeout: 30 });
    return (await api.getDevice({ name: 'gw1' })).renewals[0]?.verdict;
  } catch (error) {
    return error instanceof PkilabError ? error.code : undefined;
  } finally {
    await stop();
  }
}
