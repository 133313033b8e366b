import type { ExchangeSummary } from '../contract/exchanges.js';

export function exchangeRemark({ summary, fault, skipped }: ExchangeSummary): string {
  const remarks = [summary, fault && `[fault: ${fault}]`, skipped > 0 && `[and ${skipped} more]`];
  return remarks.filter(Boolean).join(' ');
}
