# Two gateways that check each other by OCSP, with a delegated responder. If that does not answer,
# peer-a falls back on the CRL, and peer-b refuses the tunnel.
#
# pkilab serve --lab examples/ocsp.yaml

authorities:
  - name: OcspRoot
    subject: CN=OCSP Root CA,O=Example
    ocsp:
      signer: delegated

devices:
  - name: peer-a
    authority: OcspRoot
    subject: CN=peer-a,O=Example
    dns: peer-a.example.net
    address: 192.0.2.1
    junos:
      revocation: ocsp
      fallbackCrl: true
      peer: peer-b
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1

  - name: peer-b
    authority: OcspRoot
    subject: CN=peer-b,O=Example
    dns: peer-b.example.net
    address: 192.0.2.2
    junos:
      revocation: ocsp
      peer: peer-a
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
