alter table devices
  add column junos jsonb not null default '{}',
  -- The authorities under which its certificate-id and its ca-profile have their plain names. Where
  -- one is null, that is the authority of the device's first certificate.
  add column junos_named_for integer references authorities on delete set null,
  add column junos_profile_for integer references authorities on delete set null;

-- An enrolled device keeps the names that it was printed: one certificate-id whatever the rollovers,
-- and for CMP too a ca-profile with the authority's own name.
with enrolled as (
  select distinct on (c.device_id) c.device_id, c.authority_id, c.protocol
  from devices d
  join certificates c on c.device_id = d.id and c.id <= d.certificate_id
  left join certificates replaced on replaced.id = c.replaces_id
  where c.signer_id is null and not c.is_aside and not c.is_before_reset and c.fault is null
    and c.key_hash is distinct from replaced.key_hash
  order by c.device_id, c.id desc
)
update devices d
set junos_named_for = e.authority_id,
    junos_profile_for = e.authority_id,
    junos = case when e.protocol = 'cmp' then jsonb_build_object('caProfile', a.name) else '{}' end
from enrolled e join authorities a on a.id = e.authority_id
where d.id = e.device_id;
