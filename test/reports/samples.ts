// Made-up reports, of a size and a mix of results that a real run has.
import type { DeviceCertificate, DeviceView } from '../../lib/contract/devices.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { CaseReport, RunReport } from '../../lib/contract/run-report.js';

export const REHEARSAL = 'This is a rehearsal, not an evaluation.';
/** Markup, a terminal's escape, a line break, a change of direction, and what XML cannot hold. */
export const HOSTILE =
  '"><img src=x onerror=alert(1)></title>]]>&lt;\u001b[2J\n\u202e\0\ud800\uffff';

const START = Date.parse('2027-01-31T14:05:00Z');
export const after = (seconds: number) => new Date(START + seconds * 1000).toISOString();

export function aCase(facts: Partial<CaseReport> = {}): CaseReport {
  return {
    suite: 'chains',
    name: 'expired',
    device: 'gw1',
    result: 'passed',
    expected: 'It refuses the peer.',
    seen: 'It refused the peer.',
    judged: true,
    steps: [],
    exchanges: [],
    files: [],
    warnings: [],
    seconds: 0.25,
    ...facts,
  };
}

export function anExchange(facts: Partial<ExchangeSummary> = {}): ExchangeSummary {
  return {
    id: '4711',
    at: after(70),
    protocol: 'ocsp',
    operation: 'status',
    source: '192.0.2.7',
    outcome: 'ok',
    summary: '5f3a9c01d2e47b68 is revoked (keyCompromise).',
    algorithms: ['SHA-1'],
    warnings: [],
    milliseconds: 2,
    skipped: 0,
    ...facts,
  };
}

/** It renews on time, then late after a spoiled attempt, and is seen to use only the first. */
export function aDevice(name: string, facts: Partial<DeviceView> = {}, shift = 0): DeviceView {
  const certificate = (serial: string, second: number): DeviceCertificate => ({
    authority: 'lab',
    serial,
    status: 'valid',
    usable: true,
    issuedAt: after(second + shift),
    notBefore: after(second + shift),
    notAfter: after(second + shift + 40),
    dueAt: after(second + shift + 20),
    evidence: 'issuedOnly',
    warnings: [],
  });
  const renewal = { percentLeft: 50, keyChanged: true, protocol: 'scep' as const, warnings: [] };
  return {
    name,
    authority: 'lab',
    subject: `CN=${name}`,
    dns: [],
    email: [],
    ip: [],
    labels: { model: 'SRX345', firmware: '23.4R2' },
    state: 'current',
    disabled: false,
    hasSecret: true,
    triggerPercent: 50,
    failedAttempts: 0,
    renewalCount: 2,
    renewals: [
      {
        ...renewal,
        at: after(21 + shift),
        verdict: 'onTime',
        secondsFromDue: 1,
        failedAttempts: 0,
        serial: 'b',
        previousSerial: 'a',
        evidence: 'inUse',
      },
      {
        ...renewal,
        at: after(50 + shift),
        verdict: 'late',
        secondsFromDue: 9,
        failedAttempts: 1,
        serial: 'd',
        previousSerial: 'b',
        evidence: 'issuedOnly',
      },
    ],
    certificates: [
      certificate('a', 0),
      { ...certificate('b', 21), evidence: 'inUse', seenAt: after(22 + shift) },
      { ...certificate('c', 42), fault: 'wrong-key' },
      certificate('d', 50),
    ],
    createdAt: after(0),
    ...facts,
  };
}

export function aReport(cases: CaseReport[], facts: Partial<RunReport> = {}): RunReport {
  const noteOf = (name: string) => (name === 'common-criteria' ? REHEARSAL : undefined);
  return {
    passed: cases.every(
      (each) => ['passed', 'skipped'].includes(each.result) || each.knownDeviation,
    ),
    summary: 'The run has ended.',
    version: '0.1.0',
    startedAt: after(0),
    endedAt: after(154),
    suites: [...new Set(cases.map(({ suite }) => suite))].map((name) => ({
      name,
      title: `What the suite ${name} shows of a device.`,
      note: noteOf(name),
    })),
    devices: [...new Set(cases.map(({ device }) => device))].map((name, index) =>
      aDevice(name, {}, index % 7),
    ),
    cases,
    warnings: [],
    ...facts,
  };
}

/** One case of each grade. */
export function mixedCases(device = 'gw1'): CaseReport[] {
  const cases: Partial<CaseReport>[] = [
    { name: 'expired', title: 'A peer whose certificate has expired' },
    {
      suite: 'revocation',
      name: 'revoked',
      title: 'A peer whose certificate is revoked',
      result: 'failed',
      seen: 'It accepted the revoked peer.',
      steps: ['The control was accepted.', 'The revoked peer was accepted.'],
      exchanges: [anExchange({ askedBy: device })],
    },
    { suite: 'revocation', name: 'on-hold', result: 'inconclusive', seen: 'It did not answer.' },
    {
      suite: 'revocation',
      name: 'responder-down',
      judged: false,
      behaviour: 'accepted',
      seen: 'It accepted the peer without a status.',
    },
    {
      name: 'explicit-curve',
      result: 'failed',
      seen: 'It accepted the curve.',
      knownDeviation: 'Reported to the vendor.',
    },
    {
      suite: 'common-criteria',
      name: 'trust-store',
      reference: 'FIA_X509_EXT.1.1/Rev 8c',
      result: 'skipped',
      seen: 'This step is done by hand.',
      files: [
        {
          name: 'issuer.pem',
          content: '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n',
        },
      ],
    },
  ];
  return cases.map((facts) => aCase({ device, ...facts }));
}

/** Ninety passes for each device. */
export function fleetCases(devices: number, facts: Partial<CaseReport> = {}): CaseReport[] {
  const suites = ['renewal', 'revocation', 'chains', 'rollover', 'common-criteria'];
  return Array.from({ length: devices * 90 }, (_, index) =>
    aCase({
      device: `spoke${Math.floor(index / 90) + 1}`,
      suite: suites[Math.floor((index % 90) / 18)],
      name: `case-${index % 90}`,
      ...facts,
    }),
  );
}

/** Every text that a device or a scenario's author chooses is hostile. */
export function hostileReport(): RunReport {
  const text = HOSTILE;
  const words = {
    suite: text,
    title: text,
    reference: text,
    expected: text,
    seen: text,
    behaviour: text,
  };
  const lists = { steps: [text], warnings: [text], files: [{ name: text, content: text }] };
  const cases = mixedCases().map((each) => ({
    ...each,
    ...words,
    ...lists,
    name: `${each.name}${text}`,
    knownDeviation: each.knownDeviation && text,
  }));
  return aReport(cases, {
    suites: [{ name: text, title: text, note: text }],
    devices: [aDevice('gw1', { subject: text, labels: { model: text }, secret: 'top-secret' })],
    error: text,
    warnings: [text],
  });
}
