import type { VNode } from 'preact';
import { printable } from '../../lib/runtime/log.js';
import { Foreign } from '../ui/badge.js';

/** Text from a device or a scenario file, with its control characters spelled out as in the report. */
export function Quoted({ text }: { text: string | undefined }): VNode {
  return <Foreign>{printable(text ?? '')}</Foreign>;
}
