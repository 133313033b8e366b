# Where strongSwan 5.9 really deviates, so that a run fails only on something new.
deviations:
  - case: chains/longest-chain
    reason: strongSwan reads at most eight certificates in a message.
