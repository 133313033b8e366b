create table exchanges (
  id bigint generated always as identity primary key,
  budget text not null,
  -- Bytes that the row counts for in its budget.
  size integer not null,
  at timestamptz not null,
  protocol text not null,
  outcome text not null,
  source text not null,
  -- By name: an exchange outlives what it names, and may name what never existed.
  authority text,
  device text,
  facts jsonb not null,
  request jsonb not null,
  reply jsonb not null,
  request_bytes bytea,
  reply_bytes bytea
);
create index exchanges_by_budget on exchanges (budget, id) include (size);
create index exchanges_by_time on exchanges (at);
create index exchanges_by_device on exchanges (device, id) where device is not null;

create table exchange_retention (
  only_row boolean primary key default true check (only_row),
  max_age text not null default '7d',
  max_megabytes integer not null default 200
);
insert into exchange_retention default values;
