# yaml-language-server: $schema=../schemas/scenario.schema.json
name: common-criteria
title: Behaves as the X.509 tests for network devices require
note: >-
  This is a rehearsal, not an evaluation. The numbers are those of the supporting document to the
  Network Device collaborative Protection Profile, version 3.0e.

cases:
  - name: other-branch
    title: Accepts a whole chain
    reference: FIA_X509_EXT.1.1/Rev 1a
    steps:
      - probe: { as: other-branch }

  - name: missing-intermediate
    title: Refuses a chain that lacks its intermediate
    reference: FIA_X509_EXT.1.1/Rev 1b
    steps:
      - probe: { as: missing-intermediate }

  - name: expired
    title: Refuses an expired certificate
    reference: FIA_X509_EXT.1.1/Rev 2
    steps:
      - probe: { as: expired }

  - name: revoked
    title: Refuses a revoked peer
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked }

  - name: revoked-intermediate
    title: Refuses a peer under a revoked CA
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked-intermediate }

  - name: revoked-by-ocsp
    title: Refuses a revoked peer by OCSP alone
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked, by: ocsp }

  - name: revoked-by-crl
    title: Refuses a revoked peer by the CRL alone
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked, by: crl }

  - name: revoked-intermediate-by-ocsp
    title: Refuses a revoked CA by OCSP alone
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked-intermediate, by: ocsp }

  - name: revoked-intermediate-by-crl
    title: Refuses a revoked CA by the CRL alone
    reference: FIA_X509_EXT.1.1/Rev 3
    steps:
      - probe: { as: revoked-intermediate, by: crl }

  - name: signer-without-purpose
    title: Does not believe a responder without OCSPSigning
    reference: FIA_X509_EXT.1.1/Rev 4a
    steps:
      - probe: { by: ocsp, fault: signer-without-purpose, expect: distrusted }

  - name: issuer-without-crl-sign
    title: Does not believe a CRL whose signer lacks cRLSign
    reference: FIA_X509_EXT.1.1/Rev 4b
    needs: [revoked-by-crl]
    steps:
      - probe: { as: issuer-without-crl-sign, by: crl, expect: distrusted }

  - name: damaged-encoding
    title: Refuses a certificate whose first byte was changed
    reference: FIA_X509_EXT.1.1/Rev 5
    steps:
      - probe: { as: damaged-encoding }

  - name: bad-signature
    title: Refuses a certificate with a bad signature
    reference: FIA_X509_EXT.1.1/Rev 6
    steps:
      - probe: { as: bad-signature }

  - name: altered-key
    title: Refuses a certificate whose key was changed
    reference: FIA_X509_EXT.1.1/Rev 7
    steps:
      - probe: { as: altered-key }

  - name: ec-chain
    title: Accepts an ECDSA chain with named curves
    reference: FIA_X509_EXT.1.1/Rev 8a
    steps:
      - probe: { as: ec-chain }

  - name: explicit-curve-issuer
    title: Refuses an issuer whose key spells out its curve
    reference: FIA_X509_EXT.1.1/Rev 8b
    needs: [ec-chain]
    steps:
      - probe: { as: explicit-curve-issuer }

  - name: explicit-curve-in-trust-store
    title: Refuses to load a CA whose key spells out its curve
    reference: FIA_X509_EXT.1.1/Rev 8c
    steps:
      - manual:
          text: Load the file in the report as a trusted CA. The device must refuse it.
          issuerOf: explicit-curve-issuer

  - name: issuer-without-constraints
    title: Refuses an issuer with no basic constraints
    reference: FIA_X509_EXT.1.2/Rev 1
    steps:
      - probe: { as: issuer-without-constraints }

  - name: issuer-not-ca
    title: Refuses an issuer with CA:FALSE
    reference: FIA_X509_EXT.1.2/Rev 2
    steps:
      - probe: { as: issuer-not-ca }

  - name: no-status
    title: Does as it is configured to when no status can be had
    reference: FIA_X509_EXT.2 1
    steps:
      - probe: { by: none, expect: either }
