// Credentials and devices: the entries that hold an enrollment secret.
import { exactDuration } from '../../../../lib/base/duration.js';
import { declarableNames } from '../../../../lib/contract/declarable-names.js';
import { altNameLists, readAltNames } from '../../../../lib/pkix/alt-names.js';
import { formatName } from '../../../../lib/pkix/names.js';
import type { CredentialRow } from '../../../../lib/store/credentials.js';
import type { DeviceRow } from '../../../../lib/store/devices.js';
import type { Change } from '../../context.js';
import { declaredAs } from './authorities.js';
import { cannotHold, type Draft } from './yaml.js';

export interface Source extends Pick<Change, 'catalog' | 'publicUrl' | 'now'> {
  credentials: readonly CredentialRow[];
  /** Undefined unless secrets were asked for. */
  reveal(sealed: Buffer | null): string | undefined;
}

export function credentialDraft(source: Source, credential: CredentialRow): Draft {
  const { name, approval, maxUses, uses, expiresAt, terms } = credential;
  const left = expiresAt ? expiresAt.getTime() - source.now.getTime() : undefined;
  return {
    name,
    fields: {
      authority: declaredAs(source.catalog, credential.authorityId).name,
      approval,
      maxUses: maxUses ?? undefined,
      expiresIn: left === undefined ? undefined : left > 0 ? exactDuration(left) : '0s',
      ...terms,
      secret: source.reveal(credential.sealedSecret),
    },
    notes: [
      left !== undefined && 'expiresIn is what it had left when this file was written.',
      maxUses !== null &&
        uses > 0 &&
        `It has had ${uses} of its uses, and a new lab counts from 0.`,
    ],
  };
}

export function deviceDraft(source: Source, device: DeviceRow): Draft {
  const { name, labels, junos, credential } = device;
  if (source.credentials.some((each) => each.name === name)) {
    return { name, notes: ['It is left out, since a credential has the same name.'] };
  }
  const altNames = readAltNames(device.altNames);
  const lists = altNameLists(altNames);
  const names = declarableNames({ subject: formatName(device.subject), ...lists });
  const isLost = ({ type }: (typeof altNames)[number]) =>
    !(type === 'dns' || type === 'email' || type === 'ip') || !names[type];
  return {
    name,
    fields: {
      authority: declaredAs(source.catalog, device.authorityId).name,
      ...names,
      address: device.address ?? undefined,
      labels: Object.keys(labels).length > 0 ? labels : undefined,
      ...device.terms,
      junos: Object.keys(junos).length > 0 ? junos : undefined,
      disabled: device.disabled || undefined,
      secret: source.reveal(device.sealedSecret),
    },
    notes: [
      !names.subject && cannotHold('subject'),
      ...[...new Set(altNames.filter(isLost).map(({ type }) => type))].map(cannotHold),
      credential !== null && `It follows the credential "${credential}" once it enrolls with that.`,
    ],
  };
}
