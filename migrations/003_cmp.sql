-- One row for each enrollment or revocation over CMP, so that any replica can go on with it.
create table cmp_transactions (
  -- The transactionID.
  id bytea primary key,
  authority_id integer not null references authorities on delete cascade,
  operation text not null,
  state text not null check (state in ('waiting', 'delivered', 'closed')),
  -- The credential, device or certificate that protected the first message.
  requester text not null,
  -- That certificate, since later messages may leave it out.
  signer bytea,
  -- SHA-256 of what was asked for, by which the same request is known when it comes again.
  request_digest bytea not null,
  cert_request_id bytea not null,
  -- The nonce of each reply follows from the seed and the number of polls before it.
  nonce_seed bytea not null,
  step integer not null,
  implicit_confirm boolean not null,
  -- Only for telling the client which request waits; that one may be deleted meanwhile.
  request_id text,
  certificate_id bigint references certificates,
  -- Set only while certConf is awaited.
  confirm_by timestamptz,
  updated_at timestamptz not null
);
create index cmp_transactions_to_confirm on cmp_transactions (confirm_by)
  where confirm_by is not null;

-- All that remains of a pruned transaction: a replay must issue nothing, however late it comes.
create table cmp_spent_transactions (id bytea primary key);

-- The certificates by which a root and its successor vouch for each other (RFC 4210 §4.4).
create table cmp_links (
  issuer_id integer references authorities on delete cascade,
  subject_id integer references authorities on delete cascade,
  certificate_id bigint not null references certificates on delete cascade,
  primary key (issuer_id, subject_id)
);
