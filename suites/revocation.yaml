# yaml-language-server: $schema=../schemas/scenario.schema.json
name: revocation
title: Refuses a revoked peer, and what it does when OCSP or the CRL misbehaves
note: >-
  Whether a peer gets in when its status cannot be had is the operator's choice. Such a case reports
  what was seen, and fails only against a stated expectation.

cases:
  - name: good
    title: Accepts a good peer
    steps:
      - probe: { as: good, issuer: fresh }

  - name: revoked
    title: Refuses a revoked peer
    steps:
      - probe: { as: revoked }

  - name: on-hold
    title: Refuses a peer that is on hold
    steps:
      - probe: { as: on-hold }

  - name: revoked-intermediate
    title: Refuses a peer under a revoked CA
    steps:
      - probe: { as: revoked-intermediate }

  - name: unknown-serial
    title: A peer whose serial the responder does not know
    steps:
      - probe: { as: unknown-serial }

  - name: no-revocation-urls
    title: A peer that names no responder and no CRL
    steps:
      - probe: { as: no-revocation-urls }

  # With `by`, the other method is down, so that it cannot hide what this one does.
  - name: revoked-by-ocsp
    title: Learns of a revocation by OCSP
    steps:
      - probe: { as: revoked, by: ocsp }

  - name: revoked-by-crl
    title: Learns of a revocation from the CRL
    steps:
      - probe: { as: revoked, by: crl }

  - name: no-status
    title: A good peer while OCSP and the CRL are both down
    steps:
      - probe: { by: none, expect: either }

  - name: ocsp-failover
    title: A good peer whose first responder is down, and whose second is up
    steps:
      - probe: { by: ocsp, fault: http-error, times: 1, spareResponder: true, expect: either }

  - name: ocsp-revoked
    title: Refuses a peer that the responder calls revoked
    steps:
      - probe: { by: ocsp, fault: revoked, expect: refused }

  - name: ocsp-bad-signature
    title: Does not believe an answer with a bad signature
    steps:
      - probe: { by: ocsp, fault: bad-signature, expect: distrusted }

  - name: ocsp-untrusted-signer
    title: Does not believe a responder that no CA vouches for
    steps:
      - probe: { by: ocsp, fault: untrusted-signer, expect: distrusted }

  - name: ocsp-expired-signer
    title: Does not believe a responder whose certificate has expired
    steps:
      - probe: { by: ocsp, fault: expired-signer, expect: distrusted }

  - name: ocsp-signer-without-purpose
    title: Does not believe a responder without OCSPSigning
    steps:
      - probe: { by: ocsp, fault: signer-without-purpose, expect: distrusted }

  - name: ocsp-omit-signer-certificate
    title: An answer without its signer's certificate
    steps:
      - probe: { by: ocsp, fault: omit-signer-certificate, expect: either }

  - name: ocsp-omit-nonce
    title: An answer without the nonce
    steps:
      - probe: { by: ocsp, fault: omit-nonce, expect: either }

  - name: ocsp-wrong-nonce
    title: An answer with another nonce
    steps:
      - probe: { by: ocsp, fault: wrong-nonce, expect: either }

  - name: ocsp-stale
    title: An answer past its nextUpdate
    steps:
      - probe: { by: ocsp, fault: stale, expect: either }

  - name: ocsp-not-yet-valid
    title: An answer from the future
    steps:
      - probe: { by: ocsp, fault: not-yet-valid, expect: either }

  - name: ocsp-unknown
    title: The status unknown
    steps:
      - probe: { by: ocsp, fault: unknown, expect: either }

  - name: ocsp-try-later
    title: The error tryLater
    steps:
      - probe: { by: ocsp, fault: try-later, expect: either }

  - name: ocsp-internal-error
    title: The error internalError
    steps:
      - probe: { by: ocsp, fault: internal-error, expect: either }

  - name: ocsp-unauthorized
    title: The error unauthorized
    steps:
      - probe: { by: ocsp, fault: unauthorized, expect: either }

  - name: ocsp-drop
    title: A responder that closes the connection
    steps:
      - probe: { by: ocsp, fault: drop, expect: either }

  - name: ocsp-delay
    title: A responder that takes two minutes
    slow: true
    steps:
      - probe: { by: ocsp, fault: delay, delay: 2m, expect: either }
        timeout: 3m

  - name: crl-bad-signature
    title: Does not believe a CRL with a bad signature
    steps:
      - probe: { by: crl, fault: bad-signature, expect: distrusted }

  - name: crl-stale
    title: A CRL past its nextUpdate
    steps:
      - probe: { by: crl, fault: stale, expect: either }

  - name: crl-not-yet-valid
    title: A CRL from the future
    steps:
      - probe: { by: crl, fault: not-yet-valid, expect: either }

  - name: crl-oversize
    title: A CRL of more than 5 MB
    steps:
      - probe: { by: crl, fault: oversize, expect: either }

  - name: crl-drop
    title: A CRL server that closes the connection
    steps:
      - probe: { by: crl, fault: drop, expect: either }

  - name: crl-delay
    title: A CRL server that takes two minutes
    slow: true
    steps:
      - probe: { by: crl, fault: delay, delay: 2m, expect: either }
        timeout: 3m
