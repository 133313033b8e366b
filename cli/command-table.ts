import type { Command } from 'commander';
import type { Terminal } from './terminal.js';

export type AddCommand = (program: Command, terminal: Terminal) => void;

export interface CommandEntry {
  name: string;
  group: string;
  summary: string;
  /** Only the command that was asked for is loaded, so that each starts fast. */
  load(): Promise<AddCommand>;
}

export const COMMANDS: readonly CommandEntry[] = [
  {
    name: 'serve',
    group: 'Server',
    summary: 'run the lab',
    load: async () => (await import('./serve/command.js')).addServeCommand,
  },
];
