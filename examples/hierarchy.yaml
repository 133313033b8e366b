# A root with two branches. A spoke under Dev and one under Sales trust each other through Root.
#
#   Root ─┬─ Eng ── Dev
#         └─ Sales
#
# pkilab serve --lab examples/hierarchy.yaml

authorities:
  - name: Root
    subject: CN=Root CA,O=Example,C=US
    pathLength: 2

  - name: Eng
    parent: Root
    subject: CN=Eng CA,OU=Eng,O=Example,C=US

  - name: Dev
    parent: Eng
    subject: CN=Dev CA,OU=Dev,O=Example,C=US
    ocsp:
      signer: delegated

  - name: Sales
    parent: Root
    subject: CN=Sales CA,OU=Sales,O=Example,C=US
    pathLength: 0
    scep:
      useRa: true

profiles:
  - name: spoke
    from: ipsec-gateway
    description: A branch gateway.
    lifetime: 90d
    revokeReplaced: true

# Secrets are made at random. "pkilab credential secret NAME" prints one.
credentials:
  - name: dev-spokes
    authority: Dev
    profile: spoke
    triggerPercent: 20

  - name: sales-spokes
    authority: Sales
    profile: spoke
    approval: manual

# "pkilab junos NAME" prints what to paste into each.
devices:
  - name: hub
    authority: Eng
    subject: CN=hub,OU=Eng,O=Example,C=US
    dns: hub.example.net
    ip: 192.0.2.1
    triggerPercent: 20

  - name: dev-spoke
    authority: Dev
    subject: CN=dev-spoke,OU=Dev,O=Example,C=US
    dns: dev-spoke.example.net
    profile: spoke
    triggerPercent: 20

  - name: sales-spoke
    authority: Sales
    subject: CN=sales-spoke,OU=Sales,O=Example,C=US
    dns: sales-spoke.example.net
    profile: spoke
    triggerPercent: 20
