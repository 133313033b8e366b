import type { Command } from 'commander';
import type { Terminal } from '../terminal.js';
import type { BackupFlags } from './backup.js';
import type { RestoreFlags } from './restore.js';

const BACKUP_HELP = `
Keys and secrets in a backup stay encrypted under the master key, which is not in it.
Nor are keys in a PKCS#11 token, which it lists.

Examples:
  pkilab backup
  pkilab backup lab.backup --database-url postgres://pkilab@db.example.net/pkilab
  pkilab backup - > lab.backup`;

const RESTORE_HELP = `
The server then needs the lab's master key. If it is at hand, it is checked first.

Examples:
  pkilab restore lab.backup --data-dir new-lab
  pkilab restore lab.backup --database-url postgres://pkilab@db.example.net/pkilab`;

export function addBackupCommand(program: Command, terminal: Terminal): void {
  withPlace(program.command('backup'))
    .description('Copy the whole lab, as it stands at one moment, into one file.')
    .argument('[file]', '- for standard output (default: pkilab-TIME.backup)')
    .option('--force', 'replace the file if it exists')
    .option('--json', 'print JSON')
    .addHelpText('after', BACKUP_HELP)
    .action(async (file: string | undefined, flags: BackupFlags) => {
      const { backUp } = await import('./backup.js');
      await backUp(file, flags, terminal);
    });
}

export function addRestoreCommand(program: Command, terminal: Terminal): void {
  withPlace(program.command('restore'))
    .description(
      'Put a backup into a new data directory or an empty database, whole or not at all.',
    )
    .argument('<file>', '- for standard input')
    .option('--master-key-file <file>', 'the key to check [PKILAB_MASTER_KEY_FILE]')
    .option('--json', 'print JSON')
    .addHelpText('after', RESTORE_HELP)
    .action(async (file: string, flags: RestoreFlags) => {
      const { restore } = await import('./restore.js');
      await restore(file, flags, terminal);
    });
}

export function withPlace(command: Command): Command {
  return command
    .option('--data-dir <dir>', 'as for serve (default: ~/.local/share/pkilab) [PKILAB_DATA_DIR]')
    .option('--postgres-dir <dir>', 'as for serve [PKILAB_POSTGRES_DIR]')
    .option('--database-url <url>', 'in place of the embedded Postgres [PKILAB_DATABASE_URL]');
}
