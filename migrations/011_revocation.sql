-- A compromise applies to every certificate for the key, so they are looked up by key.
create index certificates_by_key on certificates (key_hash);

-- The catalog holds every certificate for an authority's key.
create trigger catalog_when_added after insert on certificates
  for each row when (new.kind = 'authority') execute function bump_catalog_version();
create trigger catalog after insert or update on cmp_links
  for each statement execute function bump_catalog_version();

-- Carries each compromise that is on record over to the other certificates for its key.
with compromises as (
  select distinct on (key_hash) key_hash, revoked_at, reason, invalid_since
  from certificates where reason in ('keyCompromise', 'cACompromise')
  order by key_hash, revoked_at
), revoked as (
  update certificates c
  set revoked_at = coalesce(c.revoked_at, greatest(k.revoked_at, date_trunc('second', c.issued_at))),
      reason = k.reason,
      invalid_since = coalesce(k.invalid_since, c.invalid_since)
  from compromises k
  where c.key_hash = k.key_hash
    and (c.reason is null or c.reason not in ('keyCompromise', 'cACompromise'))
  returning c.authority_id, c.serial, c.reason
)
insert into audit (at, actor, action, target, detail)
select now(), 'upgrade', 'certificate.revoke', a.name || '/' || encode(r.serial, 'hex'), r.reason
from revoked r join authorities a on a.id = r.authority_id;

-- All CRLs with one issuer name form a series, in which the number and thisUpdate only rise. A
-- series outlasts its authorities, and starts above what crl_numbers holds for them.
create table crl_series (
  -- SHA-256 of the name in its canonical form.
  issuer_name bytea primary key,
  last_number bigint not null,
  last_this_update timestamptz not null
);

-- Counts the times that revocations were added or removed in bulk, which status_changes does not show.
alter table authorities add column list_revision integer not null default 0;
update authorities a set list_revision = 1
where exists (select from imported_statuses where authority_id = a.id);

-- The list revisions that a CRL was made from. Null for a CRL that covers one key and not the
-- whole name, which therefore has to be reissued.
alter table crls add column list_revisions text;

-- What a deleted authority had revoked. The CRLs of other authorities with its name go on listing it.
create table retained_revocations (
  issuer_name bytea not null,
  serial bytea not null,
  issuer_key_hash bytea not null,
  revoked_at timestamptz not null,
  reason text,
  invalid_since timestamptz,
  primary key (issuer_name, serial, issuer_key_hash)
);
