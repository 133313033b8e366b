import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Settings {
  quick: boolean;
  /** A folder for CPU profiles. */
  profile?: string;
  /** The folder of another built pkilab, to compare enrollment with. */
  baseline?: string;
  /** The program of an OpenSSL 3.5 or later, for ML-DSA. */
  newOpenssl?: string;
}

/** What one row runs on: a folder, and servers that are stopped when the row ends. */
export class Stage {
  readonly folder = mkdtempSync(join(tmpdir(), 'pkilab-bench-'));
  private readonly endings: (() => Promise<unknown>)[] = [];

  constructor(readonly settings: Settings) {}

  /** The first in a full run, the second in a quick one. */
  size(full: number, quick: number): number {
    return this.settings.quick ? quick : full;
  }

  newFolder(name: string): string {
    return mkdtempSync(join(this.folder, `${name}-`));
  }

  atEnd(ending: () => Promise<unknown>): void {
    this.endings.push(ending);
  }

  async clear(): Promise<void> {
    for (let ending = this.endings.pop(); ending; ending = this.endings.pop()) await ending();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
