import { availableParallelism } from 'node:os';
import type { PrivateKey } from '../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../lib/pkix/keys.js';
import type { DeviceSettings } from './settings.js';

/** Keys for later renewals are made during the run, so that a long run does not start late. */
const RENEWAL_KEYS_AHEAD = 3;
/** Node's thread pool has four threads, and signing needs one. */
const MOST_THREADS = 3;

/** An RSA key takes far longer to make than an enrollment, so keys are made before timing starts. */
export class KeyStock {
  private readonly ready = new Map<string, PrivateKey[]>();

  async fill(
    devices: readonly DeviceSettings[],
    signal: AbortSignal,
    onProgress: (made: number, wanted: number) => void,
  ): Promise<void> {
    const toMake = devices.flatMap((device) => Array<string>(keysAhead(device)).fill(device.key));
    const wanted = toMake.length;
    let made = 0;
    const work = async () => {
      for (let label = toMake.pop(); label && !signal.aborted; label = toMake.pop()) {
        this.shelf(label).push(await generatePrivateKey(label));
        onProgress(++made, wanted);
      }
    };
    onProgress(made, wanted);
    await Promise.all(Array.from({ length: Math.min(availableParallelism(), MOST_THREADS) }, work));
  }

  async take(label: string): Promise<PrivateKey> {
    return this.shelf(label).pop() ?? generatePrivateKey(label);
  }

  private shelf(label: string): PrivateKey[] {
    const keys = this.ready.get(label) ?? [];
    this.ready.set(label, keys);
    return keys;
  }
}

function keysAhead({ privateKey, newKey, cycles }: DeviceSettings): number {
  return (privateKey ? 0 : 1) + (newKey ? Math.min(cycles, RENEWAL_KEYS_AHEAD) : 0);
}
