import type { AddCommand } from './terminal.js';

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
  {
    name: 'backup',
    group: 'Server',
    summary: 'copy the whole lab into one file, even while it runs',
    load: async () => (await import('./backup/command.js')).addBackupCommand,
  },
  {
    name: 'restore',
    group: 'Server',
    summary: 'put a backup into a new data directory or an empty database',
    load: async () => (await import('./backup/command.js')).addRestoreCommand,
  },
  {
    name: 'master-key',
    group: 'Server',
    summary: 'replace the key that encrypts CA keys and secrets',
    load: async () => (await import('./master-key/command.js')).addMasterKeyCommand,
  },
  {
    name: 'status',
    group: 'Server',
    summary: "show the server's version, time, URLs and warnings",
    load: async () => (await import('./nouns/status.js')).command.add,
  },
  {
    name: 'lab',
    group: 'Server',
    summary: 'apply a lab file, or write one',
    load: async () => (await import('./nouns/lab.js')).command.add,
  },
  {
    name: 'token',
    group: 'Server',
    summary: 'keep tokens for the API',
    load: async () => (await import('./nouns/token.js')).command.add,
  },
  {
    name: 'device',
    group: 'Devices',
    summary: 'add devices, and see how they renew',
    load: async () => (await import('./nouns/device.js')).command.add,
  },
  {
    name: 'junos',
    group: 'Devices',
    summary: 'print what to paste into an SRX',
    load: async () => (await import('./nouns/junos.js')).command.add,
  },
  {
    name: 'strongswan',
    group: 'Devices',
    summary: 'print a script that sets up strongSwan',
    load: async () => (await import('./nouns/strongswan.js')).command.add,
  },
  {
    name: 'credential',
    group: 'Devices',
    summary: 'keep shared enrollment secrets',
    load: async () => (await import('./nouns/credential.js')).command.add,
  },
  {
    name: 'request',
    group: 'Devices',
    summary: 'approve or reject enrollments',
    load: async () => (await import('./nouns/request.js')).command.add,
  },
  {
    name: 'ca',
    group: 'Certificates',
    summary: 'make and run roots and intermediates',
    load: async () => (await import('./nouns/ca.js')).command.add,
  },
  {
    name: 'cert',
    group: 'Certificates',
    summary: 'issue, find, export and revoke certificates',
    load: async () => (await import('./nouns/cert.js')).command.add,
  },
  {
    name: 'verify',
    group: 'Certificates',
    summary: 'say whether a certificate is valid, and why not',
    load: async () => (await import('./verify/command.js')).addVerifyCommand,
  },
  {
    name: 'profile',
    group: 'Certificates',
    summary: 'say what goes into a certificate',
    load: async () => (await import('./nouns/profile.js')).command.add,
  },
  {
    name: 'exchange',
    group: 'Records',
    summary: 'see what devices sent, and why it failed',
    load: async () => (await import('./nouns/exchange.js')).command.add,
  },
  {
    name: 'run',
    group: 'Records',
    summary: 'see test runs, and export their reports',
    load: async () => (await import('./nouns/run.js')).command.add,
  },
  {
    name: 'event',
    group: 'Records',
    summary: 'see what happened to certificates',
    load: async () => (await import('./nouns/event.js')).command.add,
  },
  {
    name: 'audit',
    group: 'Records',
    summary: 'see who did what',
    load: async () => (await import('./nouns/audit.js')).command.add,
  },
  {
    name: 'test',
    group: 'Testing',
    summary: 'run suites on devices, and write a report',
    load: async () => (await import('./test/command.js')).addTestCommand,
  },
  {
    name: 'wait',
    group: 'Testing',
    summary: 'wait for a renewal, an enrollment or a status check',
    load: async () => (await import('./wait/command.js')).addWaitCommand,
  },
  {
    name: 'probe',
    group: 'Testing',
    summary: 'ask a gateway over IKE or TLS what it accepts and presents',
    load: async () => (await import('./probe/command.js')).addProbeCommand,
  },
  {
    name: 'fault',
    group: 'Testing',
    summary: 'misbehave on purpose, to test a client',
    load: async () => (await import('./nouns/fault.js')).command.add,
  },
  {
    name: 'specimen',
    group: 'Testing',
    summary: 'make certificates with known defects',
    load: async () => (await import('./nouns/specimen.js')).command.add,
  },
  {
    name: 'simulate',
    group: 'Testing',
    summary: 'run models of an SRX that enroll and renew',
    load: async () => (await import('./simulate/command.js')).addSimulateCommand,
  },
];
