# yaml-language-server: $schema=../schemas/scenario.schema.json
name: renewal
title: Renews at its trigger, uses the new certificate, and tries again after trouble
note: Each case takes one renewal, so the device needs a trigger and a short dueIn.

cases:
  - name: on-time
    title: Renews at its trigger
    steps:
      - wait: { for: renewal, verdicts: [onTime] }

  - name: uses-new-certificate
    title: Presents the new certificate
    needs: [on-time]
    withoutAddress: skip
    steps:
      - wait: { for: inUse }

  - name: after-outage
    title: Tries again after the CA answers HTTP 503
    steps:
      - fault: { kind: http-error, times: 1 }
      - wait: { for: fault }
      - wait: { for: renewal }

  - name: after-lost-reply
    title: Tries again after the reply is lost
    steps:
      - fault: { kind: drop-reply, times: 1 }
      - wait: { for: fault }
      - wait: { for: renewal }

  - name: after-pending
    title: Asks again after a pending answer
    steps:
      - fault: { kind: pending, polls: 0, times: 1 }
      - wait: { for: fault }
      - wait: { for: renewal }

  # This comes last, since a device may rightly stop trying after it.
  - name: keeps-old-certificate
    title: Keeps its old certificate when the new one is spoiled
    withoutAddress: skip
    # A device that loads no new certificate at all would pass it for nothing.
    needs: [uses-new-certificate]
    steps:
      - fault: { kind: expired-certificate }
      - wait: { for: fault }
      - wait: { for: keptInUse }
