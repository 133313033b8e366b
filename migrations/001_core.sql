-- One row. Every process caches authorities, profiles and which faults exist, and reloads when
-- catalog_version has moved.
create table lab (
  only_row boolean primary key default true check (only_row),
  catalog_version bigint not null default 1,
  -- A value sealed under the master key, by which a wrong key is noticed at start.
  master_key_check bytea
);
insert into lab default values;

create function bump_catalog_version() returns trigger language plpgsql as $$
begin
  update lab set catalog_version = catalog_version + 1;
  return null;
end $$;

create table authorities (
  id integer generated always as identity primary key,
  name text not null unique,
  -- internal: issues the admin side's TLS certificates, and no device can reach it.
  -- statusOnly: somebody else's CA, for which only OCSP is answered.
  purpose text not null check (purpose in ('issuing', 'internal', 'statusOnly')),
  parent_id integer references authorities,
  subject bytea not null,
  sealed_key bytea,
  -- Null while an outside parent's answer is awaited.
  certificate bytea,
  -- That certificate among the parent's, where it can be revoked.
  certificate_id bigint,
  -- The certificates above it that are not authorities here, nearest first.
  outside_chain bytea[] not null default '{}',
  successor_id integer references authorities,
  -- When issuance switched to the successor.
  retired_at timestamptz,
  is_default boolean not null default false,
  settings jsonb not null default '{}',
  created_at timestamptz not null
);
create unique index authorities_one_default on authorities (is_default) where is_default;
create trigger catalog after insert or update or delete on authorities
  for each statement execute function bump_catalog_version();

create table profiles (
  name text primary key,
  settings jsonb not null,
  created_at timestamptz not null
);
create trigger catalog after insert or update or delete on profiles
  for each statement execute function bump_catalog_version();

create table credentials (
  id integer generated always as identity primary key,
  name text not null unique,
  authority_id integer not null references authorities,
  sealed_secret bytea not null,
  -- An HMAC under the master key: SCEP sends a password with no name to look it up by.
  secret_digest bytea not null,
  approval text not null check (approval in ('auto', 'manual')),
  uses integer not null default 0,
  max_uses integer,
  expires_at timestamptz,
  terms jsonb not null,
  created_at timestamptz not null
);
create index credentials_by_secret on credentials (secret_digest);

create table devices (
  id bigint generated always as identity primary key,
  name text not null unique,
  authority_id integer not null references authorities,
  subject bytea not null,
  alt_names bytea,
  -- SHA-256 of the canonical subject, or of the alternative names where it is empty.
  identity bytea not null,
  sealed_secret bytea,
  secret_digest bytea,
  credential_id integer references credentials on delete set null,
  terms jsonb not null,
  disabled boolean not null default false,
  certificate_id bigint,
  due_at timestamptz,
  overdue_at timestamptz,
  -- When the next due or missed event is to be raised.
  announce_at timestamptz,
  failed_attempts integer not null default 0,
  last_failure text,
  created_at timestamptz not null
);
create index devices_by_identity on devices (identity);
create index devices_by_secret on devices (secret_digest) where secret_digest is not null;
create index devices_to_announce on devices (announce_at) where announce_at is not null;

create table certificates (
  id bigint generated always as identity primary key,
  authority_id integer not null references authorities,
  -- The magnitude, without leading zeros.
  serial bytea not null,
  kind text not null check (kind in ('endEntity', 'authority', 'agent')),
  der bytea not null,
  -- The subject and alternative names in lower case, to search in.
  names text not null,
  key_hash bytea not null,
  not_before timestamptz not null,
  not_after timestamptz not null,
  issued_at timestamptz not null,
  protocol text not null,
  profile text,
  device_id bigint references devices on delete set null,
  -- The certificate that this one renews.
  replaces_id bigint,
  transaction_id text,
  -- The certificate that authorized the request; null where a secret did.
  signer_id bigint,
  confirmation text,
  fault text,
  warnings text[] not null default '{}',
  revoked_at timestamptz,
  reason text,
  invalid_since timestamptz,
  unique (serial, authority_id),
  check ((revoked_at is null) = (reason is null))
);
create index certificates_by_authority on certificates (authority_id, id);
create index certificates_by_device on certificates (device_id, id) where device_id is not null;
create index certificates_by_expiry on certificates (not_after);
create index certificates_revoked on certificates (authority_id, id) where revoked_at is not null;
create index certificates_compromised on certificates (key_hash)
  where reason in ('keyCompromise', 'cACompromise');
create trigger catalog after update on certificates
  for each row when (new.kind <> 'endEntity') execute function bump_catalog_version();

-- Finds part of a name without reading every row. Where the extension cannot be had, searches
-- work all the same. Each search reads the pending list whole, so that is kept short.
do $$
begin
  create extension if not exists pg_trgm;
  create index certificates_by_name on certificates using gin (names gin_trgm_ops)
    with (gin_pending_list_limit = 256);
exception when insufficient_privilege or feature_not_supported or undefined_object then
  null;
end $$;

alter table authorities add foreign key (certificate_id) references certificates;
alter table devices add foreign key (certificate_id) references certificates;

-- Keys that act for an authority: SCEP RAs, a CMP signer, an OCSP responder.
create table agents (
  authority_id integer not null references authorities on delete cascade,
  purpose text not null,
  sealed_key bytea not null,
  certificate_id bigint not null references certificates,
  primary key (authority_id, purpose)
);
create trigger catalog after insert or update or delete on agents
  for each statement execute function bump_catalog_version();

create table renewals (
  id bigint generated always as identity primary key,
  device_id bigint not null references devices on delete cascade,
  renewal jsonb not null
);
create index renewals_by_device on renewals (device_id, id);

-- What was asked for, and never the message itself, which holds the password.
create table requests (
  id bigint generated always as identity primary key,
  authority_id integer not null references authorities on delete cascade,
  state text not null check (state in ('pending', 'approved', 'rejected')),
  protocol text not null,
  transaction_id text not null,
  subject bytea not null,
  alt_names bytea,
  public_key bytea not null,
  key_hash bytea not null,
  digest text,
  awaits_confirmation boolean not null,
  credential_id integer references credentials on delete cascade,
  spent_use boolean not null,
  device_id bigint references devices on delete cascade,
  signer_id bigint references certificates,
  polls integer not null default 0,
  -- Set by a pending fault: the request approves itself after this many polls.
  release_after_polls integer,
  certificate_id bigint references certificates,
  reason text,
  created_at timestamptz not null,
  decided_at timestamptz,
  -- When the device first learned of the decision.
  collected_at timestamptz
);
create index requests_by_key on requests (key_hash);
create index requests_by_transaction on requests using hash (transaction_id);

create table faults (
  id bigint generated always as identity primary key,
  protocol text not null,
  kind text not null,
  authority_id integer references authorities on delete cascade,
  -- By name, since a device may be given a fault before its first enrollment makes it.
  device text,
  options jsonb not null,
  times integer,
  fired integer not null default 0,
  expires_at timestamptz,
  created_at timestamptz not null
);
create trigger catalog after insert or delete on faults
  for each statement execute function bump_catalog_version();
create trigger catalog_when_spent after update on faults
  for each row when (new.fired = new.times) execute function bump_catalog_version();

-- Ids are drawn before commit, so a reader that followed them could skip an event. Committed
-- events are given a position afterwards, and readers follow that.
create table events (
  id bigint generated always as identity primary key,
  position bigint,
  at timestamptz not null,
  type text not null,
  authority text not null,
  device text,
  serial text,
  message text not null,
  renewal jsonb
);
create sequence event_positions;
create unique index events_by_position on events (position) where position is not null;
create index events_unplaced on events (id) where position is null;

create table audit (
  id bigint generated always as identity primary key,
  at timestamptz not null,
  actor text not null,
  action text not null,
  target text not null,
  detail text not null
);

create function refuse_change() returns trigger language plpgsql as $$
begin
  raise exception 'the audit trail is append-only';
end $$;
create trigger append_only before update or delete or truncate on audit
  for each statement execute function refuse_change();
