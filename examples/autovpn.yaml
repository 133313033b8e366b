# A hub that lets in every certificate of its CA with OU=Branch, so a new spoke changes nothing there.
# The bare SN in a spoke's subject becomes its serial number when it enrolls.
#
# pkilab serve --lab examples/autovpn.yaml

authorities:
  - name: AutoVpn
    subject: CN=AutoVPN CA,O=Example

devices:
  - name: auto-hub
    authority: AutoVpn
    subject: DC=example,CN=auto-hub,OU=Core,O=Example
    dns: auto-hub.example.net
    address: 192.0.2.1
    junos:
      match: wildcard:OU=Branch
      tunnelAddress: 10.255.0.1/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: branch1
    authority: AutoVpn
    subject: DC=example,CN=branch1,SN,OU=Branch,O=Example
    dns: branch1.example.net
    junos:
      hub: auto-hub
      tunnelAddress: 10.255.0.2/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: branch2
    authority: AutoVpn
    subject: DC=example,CN=branch2,SN,OU=Branch,O=Example
    dns: branch2.example.net
    junos:
      hub: auto-hub
      tunnelAddress: 10.255.0.3/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
