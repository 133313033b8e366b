// Replies that are files: they go to standard output, or to the file that --out names.
import { Option } from 'commander';
import { when } from '../../lib/base/wording.js';
import type { CertificateView, FileView } from '../../lib/contract/certificates.js';
import { saveOutput, type SaveOptions } from '../files.js';
import { linesOf } from '../output/print.js';
import { UsageError } from '../terminal.js';
import type { Context } from './context.js';

export interface OutFlag {
  out?: string;
}

export function outOption(description = 'save it there, in place of printing it'): Option {
  return new Option('-o, --out <file>', description);
}

export async function deliver<Reply extends object>(
  context: Context<OutFlag>,
  produce: () => Promise<Reply>,
  contentOf: (reply: Reply) => string | Buffer,
  options?: SaveOptions,
): Promise<Reply> {
  const { out = '-', json } = context.flags;
  if (out !== '-') {
    const reply = await saveOutput(out, produce, contentOf, options);
    context.answer(reply, []);
    context.note(`Saved ${out}.`);
    return reply;
  }

  const reply = await produce();
  const content = contentOf(reply);
  const { stdout } = context.terminal;
  if (typeof content === 'string') context.answer(reply, linesOf(content));
  else if (json) context.answer(reply, []);
  else if (!stdout.isTTY) stdout.write(content);
  else throw new UsageError('This format is binary. Add --out FILE, or redirect the output.');
  return reply;
}

export async function deliverFile(
  context: Context<OutFlag>,
  produce: () => Promise<FileView>,
): Promise<void> {
  const isText = ({ contentType }: FileView) => /pem|json|^text/.test(contentType);
  await deliver(context, produce, (file) => (isText(file) ? String(file.content) : file.content));
}

/** Prints the PEM alone, so that it can be redirected. What there is to say goes to stderr. */
export async function deliverCertificate(
  context: Context<OutFlag>,
  issue: () => Promise<CertificateView>,
): Promise<void> {
  reportIssued(context, await deliver(context, issue, ({ pem }) => pem));
}

export function reportIssued(context: Context, certificate: CertificateView): void {
  const { authority, serial, subject, notAfter, warnings } = certificate;
  if (!context.flags.json) {
    context.note(`${authority} issued ${serial} to ${subject}, valid until ${when(notAfter)}.`);
  }
  context.warn(warnings);
}
