import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { printLines, type Terminal } from '../terminal.js';
import { serveFlags, variableOf } from './flags.js';
import type { ServerOptions } from './options.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const SECRETS_HELP = `
Secrets come from variables, or from the file that the variable with _FILE added names:
  PKILAB_ADMIN_TOKEN     else one is generated into the data directory
  PKILAB_MASTER_KEY      likewise; replicas of the ca service share it
  PKILAB_PKCS11_PIN      the user PIN of the PKCS#11 tokens
  PKILAB_SCEP_TOKEN      shared by the ca service and a scep front end that runs apart
  PKILAB_CMP_TOKEN       likewise, for cmp
  PKILAB_ACME_TOKEN      likewise, for acme
  PKILAB_EST_TOKEN       likewise, for est
  PKILAB_OCSP_TOKEN      likewise, for ocsp
  PKILAB_SERVICE_TOKEN   for any front end without its own; it has the calls of them all
  PKILAB_METRICS_TOKEN   reads /metrics and nothing else`;

const EXAMPLES = `
Examples:
  pkilab serve --host 127.0.0.1
  pkilab serve --public-url http://192.0.2.10:8080 --lab lab.yaml
  pkilab serve --database-url postgres://pkilab@db.example.net/pkilab`;

export function addServeCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('serve')
    .description('Run the lab. The first start makes a root CA and a challenge password.')
    .addHelpText('after', SECRETS_HELP)
    .addHelpText('after', EXAMPLES)
    .action(async () => {
      const { readFlags, serverOptions } = await import('./settings.js');
      await serve(serverOptions(readFlags(command, terminal.env), terminal), terminal);
    });
  for (const [heading, flags] of Object.entries(serveFlags())) {
    for (const flag of flags) {
      flag.description += ` [${variableOf(flag)}]`;
      command.addOption(flag.helpGroup(heading));
    }
  }
}

async function serve(options: ServerOptions, terminal: Terminal): Promise<void> {
  // Listening begins now: a signal during the start is honoured after it, and so strands nothing.
  const stop = terminal.signal ?? stopSignal();
  // Where memory is plentiful, V8 would let garbage grow to three times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
  const { startServer } = await import('./server.js');
  const { startupScreen } = await import('./screen.js');
  const server = await startServer(options);
  try {
    const onTerminal = terminal.stdout.isTTY === true;
    printLines(terminal.stdout, await startupScreen(server, options, onTerminal));
    if (!stop.aborted) await once(stop, 'abort');
    options.log.info('Stopping.');
  } finally {
    await server.stop();
  }
}

/** npm passes Ctrl-C on to a process that already got it, so a repeat at once is not impatience. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const onSignal = () => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > 1000) process.exit(1);
    controller.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  return controller.signal;
}
