// Chooses the devices that a command is about.
import { PkilabError } from '../lib/base/errors.js';
import { readPages } from '../lib/client/pages.js';
import type { DeviceView } from '../lib/contract/devices.js';
import type { Bench } from './bench.js';

export interface DeviceChoice {
  names?: readonly string[];
  /** Each as `KEY=VALUE`. A device must have all of them. */
  labels?: readonly string[];
}

/**
 * The devices that are named, and then those that have the labels, each once. A name or labels that
 * match nothing are an error, so that no command succeeds by having nothing to do.
 */
export async function chooseDevices(
  bench: Bench,
  { names = [], labels = [] }: DeviceChoice,
): Promise<DeviceView[]> {
  if (names.length === 0 && labels.length === 0) {
    throw new PkilabError('invalidArgument', 'No device is chosen.', {
      hint: 'Name devices, or give labels.',
    });
  }
  const named: DeviceView[] = [];
  for (const name of new Set(names)) named.push(await bench.api.getDevice({ name }));
  const labelled = labels.length > 0 ? await devicesWithLabels(bench, labels) : [];
  return [...named, ...labelled.filter(({ name }) => !names.includes(name))];
}

async function devicesWithLabels(bench: Bench, labels: readonly string[]): Promise<DeviceView[]> {
  const { rows } = await readPages(
    (page) => bench.api.listDevices({ labels: [...labels], ...page }),
    ({ devices }) => devices,
  );
  if (rows.length === 0) throw noDeviceHas(labels);
  return rows;
}

export function noDeviceHas(labels: readonly string[]): PkilabError {
  const which = labels.length > 1 ? 'all of the labels' : 'the label';
  return new PkilabError('notFound', `No device has ${which} ${labels.join(', ')}.`, {
    hint: 'Case counts. See the labels with: pkilab device list',
  });
}
