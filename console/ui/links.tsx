import type { VNode } from 'preact';
import { linkTo } from '../state/route.js';

export function DeviceLink({ name }: { name: string }): VNode {
  return <a href={linkTo(['devices', name])}>{name}</a>;
}

export function AuthorityLink({ name }: { name: string }): VNode {
  return <a href={linkTo(['authorities', name])}>{name}</a>;
}

export function shortSerial(serial: string): string {
  return serial.length > 12 ? `${serial.slice(0, 10)}…` : serial;
}

export function CertificateLink(props: { authority: string; serial: string }): VNode {
  const { authority, serial } = props;
  return (
    <a class="mono" href={linkTo(['certificates', authority, serial])} title={serial}>
      {shortSerial(serial)}
    </a>
  );
}
