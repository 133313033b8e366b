import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './button.js';

function CopyButton({ text, label }: { text: string; label: string }): VNode {
  const [copied, setCopied] = useState(false);

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(text);
    setCopied(true);
    setTimeout(() => setCopied(false), 1500);
  }

  return (
    <Button label={label} icon={copied ? 'check' : 'copy'} onClick={copy}>
      {copied ? 'Copied' : 'Copy'}
    </Button>
  );
}

/** A value on one line, such as a URL or a fingerprint. */
export function Copyable({ text, what }: { text: string; what: string }): VNode {
  return (
    <span class="copyable">
      <code>{text}</code>
      <CopyButton text={text} label={`Copy ${what}`} />
    </span>
  );
}

export function CodeBlock({ text, what }: { text: string; what: string }): VNode {
  return (
    <div class="code-block">
      <pre tabIndex={0}>{text}</pre>
      <CopyButton text={text} label={`Copy ${what}`} />
    </div>
  );
}
