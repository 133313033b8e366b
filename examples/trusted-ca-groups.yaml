# Three companies with a root each. The hub's trusted CA group holds OrgA and OrgB, so it accepts
# partner-b and refuses partner-c.
#
# pkilab serve --lab examples/trusted-ca-groups.yaml

authorities:
  - name: OrgA
    subject: CN=Root CA,O=Org A
  - name: OrgB
    subject: CN=Root CA,O=Org B
  - name: OrgC
    subject: CN=Root CA,O=Org C

devices:
  - name: org-hub
    authority: OrgA
    subject: CN=org-hub,O=Org A
    dns: org-hub.example.net
    address: 192.0.2.1
    junos:
      match: wildcard:OU=Partner
      trust: [OrgA, OrgB]
      tunnelAddress: 10.255.0.1/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: partner-b
    authority: OrgB
    subject: CN=partner-b,OU=Partner,O=Org B
    dns: partner-b.example.net
    junos:
      hub: org-hub
      tunnelAddress: 10.255.0.2/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: partner-c
    authority: OrgC
    subject: CN=partner-c,OU=Partner,O=Org C
    dns: partner-c.example.net
    junos:
      hub: org-hub
      tunnelAddress: 10.255.0.3/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
