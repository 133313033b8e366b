// A person at the model of an SRX, who reads nothing but the printed text, and does as it says.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { cliFor } from '../support/cli.js';
import type { Lab } from '../support/lab.js';
import { scratchDirectory } from '../support/scratch.js';
import { Srx, type SrxOptions } from './model/srx.js';

export const INTERFACES = '--external-interface ge-0/0/0.0 --zone untrust';

interface Following {
  /** Also run the destructive commands. */
  clears?: boolean;
  /** Paste only the steps whose heading matches. */
  only?: RegExp;
  /** Runs after each step. */
  afterEach?: (heading: string) => Promise<unknown>;
}

export function operatorAt(lab: Lab, options: Partial<SrxOptions> = {}) {
  const cli = cliFor(lab);
  const srx = new Srx({ lab, ...options });
  const folder = scratchDirectory();

  /** Says yes only to fingerprints that the step lists. */
  async function answer(block: string) {
    const shown = srx.prompt?.match(/(\w\w:){15,}\w\w/g) ?? [];
    expect(shown.length).toBeGreaterThan(0);
    for (const fingerprint of shown) expect(block).toContain(fingerprint);
    return (await srx.paste('yes')).errors;
  }

  async function runOnLab(command: string) {
    await cli.ok(
      command.replace(/(--out|--csr) (\S+)/g, (_, flag, file) => `${flag} ${join(folder, file)}`),
    );
    const [, file] = /--out (\S+)/.exec(command)!;
    srx.files.set(`/var/tmp/${file}`, readFileSync(join(folder, file)));
  }

  async function clear(block: string) {
    for (const [, command] of block.matchAll(/^# (clear .*)/gm)) {
      expect((await srx.paste(command)).errors).toEqual([]);
      if (srx.prompt) await srx.paste('yes');
    }
  }

  async function step(block: string, clears: boolean) {
    const [, then = ''] = /^# +After pasting: (.*)/m.exec(block) ?? [];
    if (clears) await clear(block);
    for (const [, command] of block.matchAll(/On the lab, run "pkilab (.*?)"/g))
      await runOnLab(command);
    for (const [, url, path] of block.matchAll(/Download (\S+), and copy it to (\S+)\./g)) {
      srx.files.set(path, Buffer.from(await (await fetch(url)).arrayBuffer()));
    }
    if (!/^[^#]/m.test(block)) return [];

    if (/^# \d+\. .* \(in configuration mode\)$/m.test(block)) await srx.paste('configure');
    const { errors } = await srx.paste(block);
    if (then.includes('commit')) errors.push(...(await srx.paste('commit and-quit')).errors);
    if (then.startsWith('answer yes') && srx.prompt) errors.push(...(await answer(block)));
    if (then.startsWith('wait until')) errors.push(...(await srx.settle()).errors);
    const [, file] = /^copy (\S+) to the lab/.exec(then) ?? [];
    if (file) writeFileSync(join(folder, basename(file)), srx.files.get(file) ?? '');
    expect(srx.prompt).toBeUndefined();
    expect(srx.mode, errors.join('\n')).toBe('operational');
    return errors;
  }

  /** Resolves to the errors that the SRX gave. */
  async function follow(text: string, { clears = false, only = /./, afterEach }: Following = {}) {
    const errors: string[] = [];
    for (const block of text.trim().split('\n\n')) {
      const [heading] = block.split('\n');
      if (!only.test(heading)) continue;
      errors.push(...(await step(block, clears)));
      await afterEach?.(heading);
    }
    return errors;
  }

  /** Prints, and pastes without an error. */
  async function paste(command: string, following?: Following) {
    expect(await follow(await cli.ok(command), following)).toEqual([]);
  }

  /** Pastes over what is there, which may cause no error but that a thing is there already. */
  async function pasteAgain(command: string) {
    const errors = await follow(await cli.ok(command));
    expect(errors.filter((error) => !/already/.test(error))).toEqual([]);
  }

  return { srx, follow, paste, pasteAgain };
}

export async function expectTunnel(a: Srx, b: Srx, gateway = 'pkilab-vpn') {
  expect((await a.accepts(b, gateway)).errors).toEqual([]);
  expect((await b.accepts(a, gateway)).errors).toEqual([]);
}
