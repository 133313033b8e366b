# Two gateways under one CA that differ only in their certificate policy. Their hub requires
# 2.999.1.1, so it accepts gold-gw and refuses silver-gw. The arc 2.999 is set aside for examples.
#
# pkilab serve --lab examples/policy-oids.yaml

authorities:
  - name: PolicyRoot
    subject: CN=Policy Root CA,O=Example

  - name: PolicyCA
    parent: PolicyRoot
    subject: CN=Policy CA,O=Example
    policies:
      - 2.999.1.1 # gold
      - 2.999.1.2 # silver
    requireExplicitPolicy: 0

profiles:
  - name: gold
    from: ipsec-gateway
    policies: [2.999.1.1]

  - name: silver
    from: ipsec-gateway
    policies: [2.999.1.2]

devices:
  - name: policy-hub
    authority: PolicyCA
    subject: CN=policy-hub,O=Example
    dns: policy-hub.example.net
    profile: gold
    address: 192.0.2.1
    junos:
      policyOids: [2.999.1.1]
      tunnelAddress: 10.255.0.1/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: gold-gw
    authority: PolicyCA
    subject: CN=gold-gw,O=Example
    dns: gold-gw.example.net
    profile: gold
    junos:
      hub: policy-hub
      tunnelAddress: 10.255.0.2/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: silver-gw
    authority: PolicyCA
    subject: CN=silver-gw,O=Example
    dns: silver-gw.example.net
    profile: silver
    junos:
      hub: policy-hub
      tunnelAddress: 10.255.0.3/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
