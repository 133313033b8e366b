# Where strongSwan 5.9.8 really deviates, so that a run fails only on something new.
deviations:
  - case: chains/longest-chain
    result: inconclusive
    reason: strongSwan drops an IKE message of more than 10,000 bytes, as this chain makes it.
  - case: chains/issuer-without-cert-sign
    reason: strongSwan does not require keyCertSign of a CA.
  - case: chains/no-common-policy
    reason: strongSwan accepts a peer that lacks the policy which its issuer requires.
  - case: chains/explicit-curve-issuer
    reason: &curve strongSwan takes a key that spells out its curve.
  - case: common-criteria/explicit-curve-issuer
    reason: *curve
  - case: common-criteria/issuer-without-crl-sign
    reason: strongSwan believes the CRL of a CA that lacks cRLSign.

# This is the operator's choice. The demo's gateways, which have this label, are meant to fail closed.
expect:
  - case: revocation/no-status
    labels: { model: strongSwan }
    result: refused
