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
