create table specimens (
  id bigint generated always as identity primary key,
  kind text not null,
  -- The authority that it was made for, which need not have signed any of it.
  authority_id integer not null references authorities,
  serial bytea not null,
  subject bytea not null,
  created_at timestamptz not null,
  -- Until then it has its one defect and no other.
  expires_at timestamptz not null,
  -- When the last of its certificates ends.
  ends_at timestamptz not null
);
create index specimens_by_end on specimens (ends_at);

-- A specimen's throwaway CAs are authorities, so that CRLs and OCSP work as for any other. They
-- come by the hundred, and so are left out of the catalog and do not make it reload.
alter table authorities
  add column specimen_id bigint references specimens,
  drop constraint authorities_purpose_check,
  add check (purpose in ('issuing', 'internal', 'statusOnly', 'specimen')),
  add constraint authorities_specimen_check check ((purpose = 'specimen') = (specimen_id is not null));
create index authorities_of_specimens on authorities (specimen_id) where specimen_id is not null;
drop trigger catalog on authorities;
create trigger catalog after insert or update on authorities
  for each row when (new.specimen_id is null) execute function bump_catalog_version();
create trigger catalog_when_deleted after delete on authorities
  for each row when (old.specimen_id is null) execute function bump_catalog_version();

alter table certificates
  add column specimen_id bigint references specimens,
  -- OCSP answers as if its serial had never been issued.
  add column is_disowned boolean not null default false,
  drop constraint certificates_kind_check,
  add check (kind in ('endEntity', 'authority', 'agent', 'specimen'));
create index certificates_of_specimens on certificates (specimen_id) where specimen_id is not null;
drop trigger catalog on certificates;
create trigger catalog after update on certificates
  for each row when (new.kind in ('authority', 'agent')) execute function bump_catalog_version();
