# A tunnel between two branches of one hierarchy. Each end trusts the root alone, and builds the
# other's chain from the certificates that it is sent.
#
#   Root ─┬─ Eng ── Dev ── host-a
#         └─ Sales ─────── host-b
#
# pkilab serve --lab examples/chain-validation.yaml

authorities:
  - name: Root
    subject: CN=Root CA,O=Example,C=US
  - name: Eng
    parent: Root
    subject: CN=Eng CA,OU=Eng,O=Example,C=US
  - name: Dev
    parent: Eng
    subject: CN=Dev CA,OU=Dev,O=Example,C=US
  - name: Sales
    parent: Root
    subject: CN=Sales CA,OU=Sales,O=Example,C=US

devices:
  - name: host-a
    authority: Dev
    subject: CN=host-a,OU=Dev,O=Example,C=US
    dns: host-a.example.net
    address: 192.0.2.1
    junos:
      peer: host-b
      trust: Root
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: host-b
    authority: Sales
    subject: CN=host-b,OU=Sales,O=Example,C=US
    dns: host-b.example.net
    address: 192.0.2.2
    junos:
      peer: host-a
      trust: Root
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
