import type { Command } from 'commander';
import { verifyCertificate } from '../../lib/pkix/path/verify.js';
import { jsonLines, show } from '../output/print.js';
import { examplesHelp } from '../remote/verb.js';
import { CheckFailed, type Terminal } from '../terminal.js';
import { verifyOptions, type VerifyFlags } from './flags.js';
import { reportOf, reportOfUndecodable } from './report.js';
import { readRequest } from './request.js';
import { reportLines } from './text.js';

const EXAMPLES = [
  'verify gw1.pem --ca root.pem --chain issuing.pem',
  'verify gw1.pem --ca root.pem --chain issuing.pem --crl root.crl --crl issuing.crl',
  'verify gw1.pem --ca root.pem --junos --online --ike-id hostname:example.net',
];

export function addVerifyCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('verify')
    .description("Check anybody's certificate by RFC 5280, or as an SRX would. It needs no server.")
    .argument('<cert>', 'PEM, DER or PKCS#7, with or without its CAs; - for standard input')
    .addHelpText('after', examplesHelp(EXAMPLES))
    .action((path: string, flags: VerifyFlags) => verify(path, flags, terminal));
  for (const option of verifyOptions()) command.addOption(option);
}

async function verify(path: string, flags: VerifyFlags, terminal: Terminal): Promise<void> {
  const request = await readRequest(path, flags, terminal);
  const report =
    'fault' in request
      ? reportOfUndecodable(request)
      : reportOf(await verifyCertificate(request), request);
  show(terminal.stdout, flags.json ? jsonLines(report, 2) : reportLines(report));
  if (!report.valid) throw new CheckFailed();
}
