create table tokens (
  name text primary key,
  role text not null check (role in ('admin', 'read-only', 'service')),
  -- An HMAC under the master key, so that even a short token cannot be guessed from a dump.
  digest bytea not null unique,
  -- Given to a server at its start. Only a server that is still given it accepts it.
  configured boolean not null,
  created_at timestamptz not null,
  expires_at timestamptz,
  revoked_at timestamptz
);
