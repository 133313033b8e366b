import type { Command } from 'commander';
import { withPlace } from '../backup/command.js';
import type { Terminal } from '../terminal.js';
import type { RotateFlags } from './rotate.js';

const ROTATE_HELP = `
Stop the server first, and every replica of the ca service. If a rotation is cut short, run it again.

A key in a file is replaced there by a new one. If you keep the key yourself, as in PKILAB_MASTER_KEY,
give the new one too: with --new-key-file, or in PKILAB_NEW_MASTER_KEY.

Examples:
  pkilab master-key rotate
  pkilab master-key rotate --master-key-file /etc/pkilab/master.key
  pkilab master-key rotate --new-key-file new.key`;

export function addMasterKeyCommand(program: Command, terminal: Terminal): void {
  const noun = program
    .command('master-key')
    .description('Look after the key that encrypts CA keys and secrets.');
  withPlace(noun.command('rotate'))
    .description('Encrypt the lab under a new master key. Tokens and secrets go on working.')
    .option('--master-key-file <file>', 'as for serve [PKILAB_MASTER_KEY_FILE]')
    .option('--new-key-file <file>', 'a new key that you have made [PKILAB_NEW_MASTER_KEY_FILE]')
    .option('--force', 'go on although servers are connected; they then refuse all work')
    .option('--json', 'print JSON')
    .addHelpText('after', ROTATE_HELP)
    .action(async (flags: RotateFlags) => {
      const { rotateMasterKey } = await import('./rotate.js');
      await rotateMasterKey(flags, terminal);
    });
}
