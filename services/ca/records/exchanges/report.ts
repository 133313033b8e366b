import { formatTime } from '../../../../lib/base/clock.js';
import type { FileView } from '../../../../lib/contract/certificates.js';
import type { ExchangeMessage, ExchangeView } from '../../../../lib/contract/exchanges.js';
import { packageVersion } from '../../../../lib/runtime/version.js';
import type { Ca } from '../../context.js';

/** With base64 and indentation on top, this still fits in one gRPC message. */
export const MOST_REPORT_BYTES = 2_000_000;

/** One JSON file with all that the reader of a bug report needs to know. */
export function bugReport(ca: Ca, exchanges: readonly ExchangeView[]): FileView {
  const exportedAt = formatTime(ca.clock.now());
  const report = {
    pkilab: packageVersion(),
    node: process.version,
    publicUrl: ca.publicUrl,
    exportedAt,
    exchanges: exchanges.map(({ request, reply, ...facts }) => ({
      ...facts,
      request: withBase64(request),
      reply: withBase64(reply),
    })),
  };
  return {
    fileName: `pkilab-exchanges-${exportedAt.slice(0, 19).replaceAll(':', '')}.json`,
    contentType: 'application/json',
    content: Buffer.from(`${JSON.stringify(report, undefined, 2)}\n`),
  };
}

function withBase64(message: ExchangeMessage) {
  return { ...message, bytes: message.bytes?.toString('base64') };
}
