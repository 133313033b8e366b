-- The keys that signed a waiting request, first and last, where a password authorized it. They may
-- be throwaway keys, and may poll for it.
alter table requests add first_sender_key_hash bytea, add last_sender_key_hash bytea;

-- The CAs between an outside signer and its trust anchor, as a SEQUENCE, since later messages may
-- leave them out. And the terms that were asked for, to compare with a certificate that comes later.
alter table cmp_transactions add signer_chain bytea, add asked_terms jsonb not null default '[]';

-- The RA of the server that a CA was taken over from. Its certificate is kept here, whether or not
-- it is in `certificates` too. It has one row for each certificate.
alter table agents
  alter certificate_id drop not null,
  add imported_certificate bytea,
  add imported_at timestamptz,
  add check ((certificate_id is null) <> (imported_certificate is null));
