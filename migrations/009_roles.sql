-- Each front end has a role of its own. The contract lists the roles, so a new one needs no migration.
alter table tokens drop constraint tokens_role_check;
