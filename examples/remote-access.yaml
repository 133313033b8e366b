# A gateway for people. It lets in every certificate of its CA with OU=Remote, and asks OCSP each
# time, so that a revoked user is refused at once. "pkilab cert generate" makes a user's file.
#
# pkilab serve --lab examples/remote-access.yaml

authorities:
  - name: Access
    subject: CN=Remote Access CA,O=Example

devices:
  - name: access-gw
    authority: Access
    subject: CN=access-gw,O=Example
    dns: access-gw.example.net
    address: 192.0.2.1
    junos:
      revocation: ocsp
      match: wildcard:OU=Remote
      tunnelAddress: 10.255.0.1/24
      externalInterface: ge-0/0/0.0
      zone: untrust
      tunnelUnit: 1
