-- Set for a CA that was imported: whose revocations its index and CRLs have told. With an empty list
-- it came with neither, and {} in the list stands for all its certificates.
alter table authorities add column imported_coverage jsonb;
update authorities a
set imported_coverage = case
  when exists (select from imported_statuses where authority_id = a.id)
    or exists (select from audit where action = 'status.import' and target = a.name and at = a.created_at)
  then '[{}]'::jsonb else '[]'::jsonb end
where purpose = 'issuing' and (
  exists (select from imported_statuses where authority_id = a.id)
  or exists (select from audit where action = 'authority.import' and target = a.name and at = a.created_at));

-- Set for a certificate that was issued elsewhere.
alter table certificates add column imported_at timestamptz;

-- What an index tells of a certificate that is not here.
alter table imported_statuses add column subject text, add column not_after timestamptz;

-- A change to one of those is noted by its serial.
alter table status_changes alter certificate_id drop not null, add column serial bytea;

-- A deleted device may hold a certificate of an imported CA that has not been seen yet.
create table deleted_devices (
  authority_id integer not null references authorities on delete cascade,
  -- As in certificates: the subject on the first line, and then the alternative names.
  names text not null
);
create index deleted_devices_by_subject on deleted_devices using hash (split_part(names, E'\n', 1));
insert into deleted_devices select distinct authority_id, names from certificates where device_deleted;
