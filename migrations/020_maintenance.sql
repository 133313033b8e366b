-- When the lab was last restored from a backup. CRL numbers go on from above all that preceded that.
alter table lab add column restored_at timestamptz;

-- Keys that a purged authority had revoked as compromised. They are never certified again.
create table compromised_keys (
  key_hash bytea primary key,
  -- Of a certificate for the key, to name in a refusal.
  serial bytea not null
);

-- Without these, deleting one certificate or device reads each of these tables whole.
create index devices_by_certificate on devices (certificate_id) where certificate_id is not null;
create index requests_by_certificate on requests (certificate_id) where certificate_id is not null;
create index requests_by_signer on requests (signer_id) where signer_id is not null;
create index requests_by_device on requests (device_id) where device_id is not null;
create index cmp_transactions_by_certificate on cmp_transactions (certificate_id)
  where certificate_id is not null;
