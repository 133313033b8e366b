alter table devices
  -- Where probes reach it: HOST or HOST:PORT.
  add column address text,
  -- That host, if it is an IP address. A request from it is taken to be the device's.
  add column address_ip text;
create index devices_by_address on devices (address_ip) where address_ip is not null;

-- The certificate that a probe last saw the device present: {serial, seenAt, by}.
alter table devices add column in_use jsonb;

alter table certificates
  -- No sound reply has carried it yet: it waits for a poll, or a fault spoiled its reply.
  add column is_undelivered boolean not null default false,
  -- When that changed, if it did.
  add column delivered_at timestamptz,
  -- The last fault that spoiled or dropped a reply with it.
  add column reply_fault text,
  -- What the exchange that delivered it warned of, besides the certificate's own warnings.
  add column exchange_warnings text[] not null default '{}',
  -- It has signed a request for another certificate, so its device did take it.
  add column has_signed boolean not null default false,
  -- When a probe first saw its device present it.
  add column seen_at timestamptz;

-- Only a renewal's evidence is shown, so first certificates need no rewriting.
update certificates set has_signed = true
where replaces_id is not null and id in (select signer_id from certificates);
