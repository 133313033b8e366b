import { when } from '../../lib/base/wording.js';
import type { ProbeResult } from '../../testbench/probes/attempt.js';
import type { Peer } from '../../testbench/probes/peer.js';
import type { ProbeReport } from '../../testbench/probes/report.js';
import { details, section, table } from '../output/layout.js';

const RESULTS: Record<ProbeResult, string> = {
  accepted: 'accepted',
  refused: 'refused',
  noProposal: 'no common proposal',
  noAnswer: 'no answer',
};

export function reportLines(report: ProbeReport): string[] {
  const { passed, result, expected, specimen, negotiated, attempts, control, peer, inUse } = report;
  const facts = {
    Result: RESULTS[result],
    Why: report.reason,
    // The fix is for getting accepted, which a specimen that deserves refusal is not meant to be.
    Fix: result === expected ? undefined : report.fix,
    Specimen: `${specimen.kind}, ${specimen.key}, ${specimen.serial}, from "${specimen.authority}"`,
    Expected:
      expected ??
      `either. ${specimen.caveat ?? 'RFC 5280 accepts it, and Junos does not: see --junos.'}`,
    Control: control && `a sound specimen got: ${RESULTS[control]}`,
    Agreed: Object.entries(negotiated)
      .map(([name, value]) => `${name} ${value}`)
      .join(', '),
    'In use': inUse?.serial,
    Warning: report.warnings,
  };
  const tried = table(attempts, {
    specimen: ({ kind }) => kind,
    key: ({ key }) => key,
    signature: ({ signature }) => signature,
    result: (attempt) => RESULTS[attempt.result],
  });
  const verdict = passed
    ? [`PASS  ${report.address}  The ${specimen.kind} specimen was ${result}.`]
    : report.failures.map((failure) => `FAIL  ${report.address}  ${failure}`);
  return [
    ...details(Object.entries(facts)),
    ...section("The device's certificate", peer ? peerLines(peer) : []),
    ...section('Attempts', attempts.length > (control ? 2 : 1) ? tried : []),
    ...section('Status requests', statusLines(report)),
    '',
    ...verdict,
  ];
}

function peerLines(peer: Peer): string[] {
  const { subject, issuer, serial, notAfter, device, valid } = peer;
  const facts = {
    Subject: subject,
    Issuer: issuer,
    Serial: serial,
    Expires: when(notAfter),
    Device: device,
    Valid: valid,
  };
  return details(Object.entries(facts));
}

function statusLines({ statusRequests, result }: ProbeReport): string[] {
  if (statusRequests.length === 0) {
    const hasJudged = result === 'accepted' || result === 'refused';
    return hasJudged ? ['None. It went by what it had cached, or checked no status.'] : [];
  }
  return table(statusRequests, {
    exchange: ({ id }) => id,
    protocol: ({ protocol }) => protocol,
    from: ({ askedBy, source }) => askedBy ?? source,
    ca: ({ authority }) => authority,
    fault: ({ fault }) => fault,
    summary: ({ summary }) => summary,
  });
}
