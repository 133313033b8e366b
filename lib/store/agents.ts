import { hash } from 'node:crypto';
import type { ImportedRa } from './catalog.js';
import type { Transaction } from './database.js';

export interface NewAgent {
  authorityId: number;
  purpose: string;
  sealedKey: Buffer;
  certificateId: number;
}

export async function putAgent(tx: Transaction, agent: NewAgent): Promise<void> {
  await tx`
    insert into agents ${tx(agent)}
    on conflict (authority_id, purpose)
    do update set sealed_key = excluded.sealed_key, certificate_id = excluded.certificate_id`;
}

export async function insertImportedRa(tx: Transaction, ra: ImportedRa): Promise<void> {
  const { certificate, ...rest } = ra;
  const row = { ...rest, purpose: purposeOf(ra), importedCertificate: certificate.der };
  await tx`insert into agents ${tx(row)}`;
}

export async function deleteImportedRa(tx: Transaction, ra: ImportedRa): Promise<void> {
  await tx`delete from agents where authority_id = ${ra.authorityId} and purpose = ${purposeOf(ra)}`;
}

function purposeOf({ certificate }: ImportedRa): string {
  return `scep-imported ${hash('sha256', certificate.der)}`;
}
