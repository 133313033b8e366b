-- Makes the database and its two users. Run it with psql 15 or later, as a superuser.
\set ON_ERROR_STOP on
\getenv ca_password CA_DATABASE_PASSWORD
\getenv ocsp_password OCSP_DATABASE_PASSWORD

create role pkilab login password :'ca_password';
create role pkilab_ocsp login password :'ocsp_password';
create database pkilab owner pkilab encoding 'UTF8' template template0;
revoke connect on database pkilab from public;
grant connect on database pkilab to pkilab_ocsp;

-- The responder faces devices. With the right to write, it could lift a revocation or raise the
-- role of its own token.
\connect pkilab
alter default privileges for role pkilab grant select on tables to pkilab_ocsp;
