-- Runs of test suites. Devices are named, not referred to, since a report outlives its devices.
create table runs (
  id bigint generated always as identity primary key,
  suites text[] not null,
  devices text[] not null,
  -- No two live runs claim the same device.
  claims text[] not null,
  -- No other live run may so much as test a device that it claims.
  is_exclusive boolean not null default false,
  started_by text not null,
  started_at timestamptz not null,
  -- When it was last heard from. A run without a report is live for a short while after that.
  renewed_at timestamptz not null,
  conclusion text,
  counts jsonb,
  -- JSON in gzip, which unlike jsonb can hold a NUL or half a surrogate pair.
  report bytea,
  check (num_nulls(conclusion, counts, report) in (0, 3))
);
alter table runs alter column report set storage external;
