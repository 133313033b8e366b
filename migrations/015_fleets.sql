alter table devices
  -- Text by key, such as {"model": "srx345"}.
  add column labels jsonb not null default '{}',
  -- When its present run began, if it has been reset.
  add column reset_at timestamptz,
  -- Its last certificate from before then. That one and all earlier ones are history.
  add column last_before_reset bigint;
