-- Where an authority's key is, if a PKCS#11 token has it: its URI and its public half. The database
-- then holds nothing of the private key.
alter table authorities
  add column pkcs11_key jsonb,
  add constraint authorities_one_key check (sealed_key is null or pkcs11_key is null);
