create table acme_accounts (
  id text primary key,
  authority_id integer not null references authorities on delete cascade,
  -- The public key as a JWK, and its thumbprint (RFC 7638).
  key text not null,
  thumbprint text not null,
  contact text[] not null,
  -- The credential or device that it is bound to, and the secret that bound it.
  reference text,
  secret_digest bytea,
  is_deactivated boolean not null,
  created_at timestamptz not null
);
-- Not unique: a purge can hand a successor two accounts with one key.
create index acme_accounts_by_key on acme_accounts (thumbprint);

-- No authorization is used twice, so each lives in its order.
create table acme_orders (
  id text primary key,
  account_id text not null references acme_accounts on delete cascade,
  state text not null check (state in ('open', 'processing', 'valid', 'invalid')),
  authorizations jsonb not null,
  error jsonb,
  -- The name of its device, if that exists. It only aims faults and files records.
  device text,
  -- The identifier of the certificate that it renews (RFC 9773).
  replaces text,
  -- SHA-256 of the request that finalized it, by which that is known when it comes again.
  request_digest bytea,
  -- The request that waits for approval. That one may be deleted meanwhile.
  request_id bigint,
  certificate_id bigint references certificates on delete cascade,
  expires_at timestamptz not null
);
create index acme_orders_by_account on acme_orders (account_id, state, expires_at);
create index acme_orders_by_certificate on acme_orders (certificate_id)
  where certificate_id is not null;
create index acme_orders_by_replaced on acme_orders (replaces) where replaces is not null;

-- A nonce carries its own proof of origin, so only those that have been used are stored.
create table acme_spent_nonces (
  nonce bytea primary key,
  expires_at timestamptz not null
);

-- The content of each name in a subjectAltName, as `lower(encode(content, 'escape'))` writes it. It
-- stops where it cannot read on, and raises no error, since it runs whenever a device is stored.
create function alt_name_values(names bytea) returns text[]
language plpgsql immutable strict parallel safe as $$
declare
  result text[] := '{}';
  place integer := 0;
  size bigint;
  size_bytes integer;
  is_outermost boolean := true;
begin
  while place + 2 <= length(names) loop
    size := get_byte(names, place + 1);
    place := place + 2;
    if size >= 128 then
      size_bytes := size - 128;
      exit when size_bytes > 4 or place + size_bytes > length(names);
      size := 0;
      for digit in 1..size_bytes loop
        size := size * 256 + get_byte(names, place);
        place := place + 1;
      end loop;
    end if;
    if not is_outermost then
      exit when place + size > length(names);
      -- No DNS name is longer, and an index takes no long entry.
      if size <= 255 then
        result := result || lower(encode(substr(names, place + 1, size::integer), 'escape') collate "C");
      end if;
      place := place + size;
    end if;
    is_outermost := false;
  end loop;
  return result;
end $$;

-- An order has only names, and these devices are searched for them.
create index devices_by_alt_name on devices using gin (alt_name_values(alt_names)) with (fastupdate = off)
  where made_ahead or address is not null;
