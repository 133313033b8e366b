alter table devices
  -- Where probes reach it: HOST or HOST:PORT.
  add column address text,
  -- That host, if it is an IP address. A request from it is taken to be the device's.
  add column address_ip text;
create index devices_by_address on devices (address_ip) where address_ip is not null;
