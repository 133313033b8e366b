-- Everything on a CRL, so that building one need not read the certificates themselves.
create index certificates_for_crls on certificates (authority_id, not_after)
  include (serial, revoked_at, reason, invalid_since) where revoked_at is not null;

-- By which a responder learns that its own certificate is revoked.
create index certificates_of_revoked_agents on certificates (serial)
  where kind = 'agent' and revoked_at is not null;

-- Each change of status, written in its own transaction. A CRL claims the changes that it can see
-- and only then reads its list, so a CRL is up to date exactly while no change is unclaimed.
-- Revoking only ever inserts here, and so never waits for a CRL or for another revocation.
create table status_changes (
  authority_id integer not null references authorities on delete cascade,
  certificate_id bigint not null,
  crl_number bigint
);
create index status_changes_by_crl on status_changes (authority_id, crl_number);

create function note_status_change() returns trigger language plpgsql as $$
begin
  insert into status_changes (authority_id, certificate_id) values (new.authority_id, new.id);
  return null;
end $$;
create trigger status_change after update of revoked_at, reason, invalid_since on certificates
  for each row execute function note_status_change();

-- Complete and delta CRLs draw from one run of numbers (RFC 5280 §5.2.3).
create table crl_numbers (
  authority_id integer primary key references authorities on delete cascade,
  last_number bigint not null
);

-- The latest complete CRL and the latest delta.
create table crls (
  authority_id integer not null references authorities on delete cascade,
  kind text not null check (kind in ('complete', 'delta')),
  number bigint not null,
  issued_at timestamptz not null,
  this_update timestamptz not null,
  next_update timestamptz not null,
  reissue_at timestamptz not null,
  -- For Last-Modified: a later second than that of the CRL before.
  modified_at timestamptz not null,
  -- The settings that it was made under.
  recipe text not null,
  entries integer not null,
  digest bytea not null,
  der bytea not null,
  primary key (authority_id, kind)
);
-- Serial numbers are random, so compressing them would only take time.
alter table crls alter der set storage external;

-- The complete CRLs that a client may still hold. A delta builds on the oldest.
create table crl_bases (
  authority_id integer not null references authorities on delete cascade,
  number bigint not null,
  next_update timestamptz not null,
  primary key (authority_id, number)
);

-- Somebody else's CA: the key that signs its OCSP answers, and where their status came from.
create table status_imports (
  authority_id integer primary key references authorities on delete cascade,
  sealed_key bytea not null,
  signer_certificate bytea not null,
  source text not null check (source in ('index', 'crl')),
  -- Of the CRL.
  number text,
  this_update timestamptz,
  next_update timestamptz,
  imported_at timestamptz not null
);
create trigger catalog after insert or update or delete on status_imports
  for each statement execute function bump_catalog_version();

create table imported_statuses (
  serial bytea not null,
  authority_id integer not null references authorities on delete cascade,
  revoked_at timestamptz,
  reason text,
  invalid_since timestamptz,
  primary key (serial, authority_id)
);
create index imported_statuses_by_authority on imported_statuses (authority_id);
