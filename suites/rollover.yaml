# yaml-language-server: $schema=../schemas/scenario.schema.json
name: rollover
title: Still authenticates through a rollover of its CA
note: The CA is made for this test, and no authority that is in use is rolled over.

# Give each as --hook NAME=COMMAND. On a terminal you are asked to do those that have no command.
hooks:
  enroll: >-
    Have the device trust the CA in $PKILAB_CA_FILE, enroll at $PKILAB_ENROLLMENT_URL as
    "$PKILAB_DEVICE_SUBJECT" with the secret $PKILAB_DEVICE_SECRET, which has the name
    $PKILAB_DEVICE_REFERENCE, and use that certificate.
  trust-successor: >-
    Have the device trust the CA in $PKILAB_SUCCESSOR_FILE too. That CA is at
    $PKILAB_SUCCESSOR_ENROLLMENT_URL.
  renew: Have the device renew that certificate now, and use the new one.
  restore: Give the device its former certificate and CAs back.

setup:
  - make: testCa

cases:
  - name: before
    title: Authenticates under the old CA
    steps:
      - hook: enroll
      - wait: { for: enrollment }
      - wait: { for: inUse }
      - probe: { under: testCa }

  - name: both-cas
    title: Accepts peers of both CAs, which have one name and two keys
    needs: [before]
    steps:
      - rollover: announce
      - hook: trust-successor
      - probe: { under: testCa }
      - probe: { under: successor }

  - name: after-switch
    title: Goes on with its old certificate once the new CA issues
    needs: [both-cas]
    steps:
      - rollover: switch
      - wait: { for: inUse }
      - probe: { under: testCa }

  - name: renews
    title: Renews under the new CA, and uses that certificate
    needs: [after-switch]
    steps:
      - hook: renew
      - wait: { for: renewal, prompted: true }
      - wait: { for: inUse }

  - name: old-peers
    title: Still accepts peers of the old CA, and refuses its revoked ones
    needs: [renews]
    steps:
      - probe: { under: testCa }
      - probe: { under: testCa, as: revoked }

  - name: new-peers
    title: Accepts peers of the new CA, and refuses its revoked ones
    needs: [renews]
    steps:
      - probe: { under: successor }
      - probe: { under: successor, as: revoked }

teardown:
  - hook: restore
