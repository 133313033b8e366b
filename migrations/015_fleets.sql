alter table devices
  -- Text by key, such as {"model": "srx345"}.
  add column labels jsonb not null default '{}',
  -- When its present run began, if it has been reset.
  add column reset_at timestamptz;

-- Its device has been reset since. It is history, and authorizes no enrollment.
alter table certificates add column is_before_reset boolean not null default false;
alter table renewals add column is_before_reset boolean not null default false;
