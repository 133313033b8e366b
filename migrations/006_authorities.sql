alter table authorities
  -- The PKCS#10 request for an outside parent, while its answer is awaited.
  add column request bytea,
  -- When issuance is to switch to the successor.
  add column switch_at timestamptz;
