-- Uses of a credential that has no limit. On the credential's own row, enrollments would take turns
-- for as long as a commit takes. A credential's count is its own `uses` plus all of these.
create table credential_uses (
  credential_id integer references credentials on delete cascade,
  -- Told by the connection, so that two transactions seldom want the same row.
  lane integer,
  uses integer not null,
  primary key (credential_id, lane)
);
