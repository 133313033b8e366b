alter table certificates
  -- The profile and lifetime that this certificate's renewals may not exceed. Null where they
  -- simply follow its device's terms.
  add column ceiling jsonb,
  -- It has its device's names, but belongs to somebody else than the device's current certificate.
  add column is_aside boolean not null default false,
  -- Its device has been deleted, so it authorizes no enrollment.
  add column device_deleted boolean not null default false;

-- Every certificate that was enrolled, or that renewed itself, has had a device.
update certificates set device_deleted = true
where kind = 'endEntity' and device_id is null and protocol <> 'api';
update certificates set device_deleted = true
where kind = 'endEntity' and device_id is null and protocol = 'api'
  and id in (select signer_id from certificates where signer_id is not null);

-- Where a device went on under other terms with another key, its earlier certificates keep their own.
-- That is not so for the keys from which its current certificate descends by renewal.
with recursive renewed (device_id, key_hash, signer_id) as (
  select d.id, c.key_hash, c.signer_id from devices d join certificates c on c.id = d.certificate_id
  union
  select r.device_id, c.key_hash, c.signer_id from renewed r join certificates c on c.id = r.signer_id
)
update certificates earlier
set is_aside = true,
    ceiling = jsonb_build_object(
      'profile', earlier.profile,
      'lifetime', greatest(1, floor(extract(epoch from earlier.not_after - earlier.not_before
        -- A certificate of a day or more is dated five minutes back.
        - case when earlier.not_after - earlier.not_before > interval '1 day'
               then interval '5 minutes' else interval '0' end))) || 's')
from devices d join certificates latest on latest.id = d.certificate_id
where earlier.device_id = d.id and earlier.id < latest.id and earlier.profile is not null
  and not exists (select from renewed where device_id = d.id and key_hash = earlier.key_hash)
  and (earlier.profile <> latest.profile
       or earlier.not_after - earlier.not_before <> latest.not_after - latest.not_before);

-- An administrator added it, as opposed to its first enrollment.
alter table devices add column made_ahead boolean not null default false;
update devices d set made_ahead = true
where sealed_secret is not null
  and not exists (select from certificates where device_id = d.id and issued_at = d.created_at);

create index devices_disabled on devices (authority_id) where disabled;

-- The secret that authorized a request, so that a change of it shows when a fault releases the request.
alter table requests add column secret_digest bytea, add column secret_reference text;

-- A decided request outlives its credential and its device, and then keeps their names.
alter table requests
  add column deleted_credential text,
  add column deleted_device text,
  drop constraint requests_credential_id_fkey,
  add foreign key (credential_id) references credentials on delete set null,
  drop constraint requests_device_id_fkey,
  add foreign key (device_id) references devices on delete set null;
