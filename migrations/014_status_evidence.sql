alter table exchanges
  -- The device that had the source as its address.
  add column asked_by text,
  -- A status check from or about a watched device. Others in its budget cannot push it out.
  add column is_watched boolean not null default false;
drop index exchanges_by_budget;
create index exchanges_by_budget on exchanges (budget, is_watched, id) include (size);
create index exchanges_by_asker on exchanges (asked_by, id) where asked_by is not null;
create index exchanges_by_check on exchanges using gin ((facts->'checks') jsonb_path_ops)
  with (gin_pending_list_limit = 256);

-- Devices and addresses whose status checks are all kept for a while.
create table watch_leases (
  kind text not null check (kind in ('device', 'source')),
  -- The device's name, which need not exist yet, or the IP address.
  name text not null,
  expires_at timestamptz not null,
  primary key (kind, name)
);

-- One row. OCSP responders cache the leases and the devices' addresses, and reload when this has
-- moved. It is apart from catalog_version, which would also cost them every reusable answer.
create table watch_list (
  only_row boolean primary key default true check (only_row),
  version bigint not null default 1
);
insert into watch_list default values;

-- Once for each transaction, however many devices it writes.
create function bump_watch_list() returns trigger language plpgsql as $$
begin
  update watch_list set version = version + 1 where xmin <> pg_current_xact_id()::xid;
  return null;
end $$;

create trigger watch_list after insert or update on watch_leases
  for each statement execute function bump_watch_list();
create trigger watch_list_when_added after insert on devices
  for each row when (new.address is not null) execute function bump_watch_list();
create trigger watch_list_when_changed after update of name, address on devices
  for each row when (
    old.address is distinct from new.address or (old.name <> new.name and new.address is not null)
  ) execute function bump_watch_list();
create trigger watch_list_when_deleted after delete on devices
  for each row when (old.address is not null) execute function bump_watch_list();

alter table faults
  -- A device's name, or the same as source_network.
  add column source text,
  add column source_network inet,
  add column path text,
  add column last_fired_at timestamptz;
