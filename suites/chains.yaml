# yaml-language-server: $schema=../schemas/scenario.schema.json
name: chains
title: Accepts each valid specimen, and refuses each defective one
note: The specimens with a defect in their status are in the suite revocation.

# A probe expects its specimen's verdict: see "pkilab specimen list".
cases:
  - name: good
    title: Accepts a sound certificate
    steps:
      - probe: { as: good }

  - name: no-key-usage
    title: Accepts a certificate with no key usage
    steps:
      - probe: { as: no-key-usage }

  - name: other-branch
    title: Accepts a peer under another intermediate of its root
    steps:
      - probe: { as: other-branch }

  - name: longest-chain
    title: Accepts a chain of 10 certificates
    steps:
      - probe: { as: longest-chain }

  - name: ec-chain
    title: Accepts an ECDSA chain with named curves
    steps:
      - probe: { as: ec-chain }

  - name: expired
    title: Refuses an expired certificate
    steps:
      - probe: { as: expired }

  - name: not-yet-valid
    title: Refuses a certificate that is not yet valid
    steps:
      - probe: { as: not-yet-valid }

  - name: untrusted-root
    title: Refuses a chain to a root that it does not trust
    steps:
      - probe: { as: untrusted-root }

  - name: bad-signature
    title: Refuses a certificate with a bad signature
    steps:
      - probe: { as: bad-signature }

  - name: altered-key
    title: Refuses a certificate whose key was changed
    steps:
      - probe: { as: altered-key }

  - name: damaged-encoding
    title: Refuses a certificate whose first byte was changed
    steps:
      - probe: { as: damaged-encoding }

  - name: wrong-key-usage
    title: A key usage that allows no signatures
    steps:
      - probe: { as: wrong-key-usage }

  - name: unknown-critical-extension
    title: Refuses an unknown critical extension
    steps:
      - probe: { as: unknown-critical-extension }

  - name: sha1-signature
    title: A certificate signed with SHA-1
    steps:
      - probe: { as: sha1-signature }

  - name: md5-signature
    title: A certificate signed with MD5
    steps:
      - probe: { as: md5-signature }

  - name: weak-key
    title: An RSA key of 1024 bits
    steps:
      - probe: { as: weak-key }

  - name: missing-intermediate
    title: Refuses a chain that lacks its intermediate
    steps:
      - probe: { as: missing-intermediate }

  - name: expired-intermediate
    title: Refuses a peer under an expired CA
    steps:
      - probe: { as: expired-intermediate }

  - name: issuer-not-ca
    title: Refuses an issuer with CA:FALSE
    steps:
      - probe: { as: issuer-not-ca }

  - name: issuer-without-constraints
    title: Refuses an issuer with no basic constraints
    steps:
      - probe: { as: issuer-without-constraints }

  - name: issuer-without-cert-sign
    title: Refuses an issuer without keyCertSign
    steps:
      - probe: { as: issuer-without-cert-sign }

  - name: issuer-without-crl-sign
    title: A CRL from an issuer without cRLSign
    steps:
      - probe: { as: issuer-without-crl-sign }

  - name: explicit-curve-issuer
    title: Refuses an issuer whose key spells out its curve
    needs: [ec-chain]
    steps:
      - probe: { as: explicit-curve-issuer }

  - name: path-length-exceeded
    title: Refuses a chain beyond a path length
    steps:
      - probe: { as: path-length-exceeded }

  - name: name-constraint-violated
    title: Refuses a name outside its issuer's constraints
    steps:
      - probe: { as: name-constraint-violated }

  - name: no-common-policy
    title: Refuses a chain that lacks a required policy
    steps:
      - probe: { as: no-common-policy }

  - name: issuer-name-encoding
    title: An issuer's name in another string type
    steps:
      - probe: { as: issuer-name-encoding }

  - name: chain-too-long
    title: A chain of 11 certificates
    needs: [longest-chain]
    steps:
      - probe: { as: chain-too-long }
