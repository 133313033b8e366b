-- A change to one of a device's two Junos names must leave the other alone, so each has its own
-- authority. junos_named_for is now that of the certificate-id only.
alter table devices add column junos_profile_for integer references authorities on delete set null;

update devices set junos_profile_for = junos_named_for where junos_named_for is not null;
