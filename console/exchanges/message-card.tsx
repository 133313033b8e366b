import type { VNode } from 'preact';
import type { ExchangeMessage } from '../../lib/contract/exchanges.js';
import { fromBase64, saveFile } from '../api/download.js';
import type { Json } from '../api/routes.js';
import { Foreign } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card, Facts, type Fact } from '../ui/layout.js';
import { counted } from '../ui/numbers.js';

const BYTES_PER_LINE = 16;

interface MessageCardProps {
  title: 'Request' | 'Reply';
  message: Json<ExchangeMessage>;
  id: string;
}

export function MessageCard({ title, message, id }: MessageCardProps): VNode {
  const { startLine, headers, decoded, size, bytes, withheld } = message;
  const fileName = `exchange-${id}-${title.toLowerCase()}.bin`;
  const http = [startLine, ...headers.map(({ label, value }) => `${label}: ${value}`)];
  const facts = decoded.map(({ label, value }): Fact => [label, <Foreign>{value}</Foreign>]);

  return (
    <Card title={title}>
      {facts.length > 0 && <Facts facts={facts} />}
      <div class="inset">
        <pre class="wrapped">{http.join('\n')}</pre>
        {withheld && (
          <small>
            Its {counted(size, 'byte')} are withheld. {withheld}
          </small>
        )}
        {bytes && (
          <details>
            <summary>Raw message, {counted(size, 'byte')}</summary>
            <RawBytes base64={bytes} />
            <Button icon="download" onClick={() => saveFile({ fileName, content: bytes })}>
              Save {title.toLowerCase()}
            </Button>
          </details>
        )}
      </div>
    </Card>
  );
}

/** A message that came in a URL is text already. */
function RawBytes({ base64 }: { base64: string }): VNode {
  const text = atob(base64);
  const isText = /^[ -~\r\n]*$/.test(text);
  return (
    <pre class={isText ? 'scrolling wrapped' : 'scrolling'} tabIndex={0}>
      {isText ? text : hexDump(fromBase64(base64))}
    </pre>
  );
}

function hexDump(bytes: Uint8Array): string {
  const hex = (value: number, digits: number) => value.toString(16).padStart(digits, '0');
  const lines: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_LINE) {
    const line = [...bytes.subarray(offset, offset + BYTES_PER_LINE)];
    const digits = line.map((byte) => hex(byte, 2)).join(' ');
    const text = String.fromCharCode(...line).replace(/[^ -~]/g, '.');
    lines.push(`${hex(offset, 4)}  ${digits.padEnd(3 * BYTES_PER_LINE)} ${text}`);
  }
  return lines.join('\n');
}
