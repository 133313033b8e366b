import { element, escape, seconds, xmlDocument } from '../../lib/reports/xml.js';
import { describeRenewal } from '../../lib/client/renewal-wording.js';
import type { DeviceResult, WaitReport } from './report.js';

/**
 * One test case for each device. An error that stopped the wait is a case too, so that CI never
 * gets an empty report.
 */
export function junitXml(
  suiteName: string,
  { devices, error, startedAt, endedAt }: WaitReport,
): string {
  const count = (outcome: string) => devices.filter((each) => each.outcome === outcome).length;
  const errors = error === undefined ? [] : [element('error', { message: error })];
  const totals = {
    name: suiteName,
    tests: devices.length + errors.length,
    failures: count('failed'),
    errors: errors.length,
    time: seconds((Date.parse(endedAt) - Date.parse(startedAt)) / 1000),
  };
  const cases = [
    ...devices.map(testCase),
    ...errors.map((each) => element('testcase', { classname: 'pkilab', name: 'wait' }, each)),
  ];
  const suite = { ...totals, skipped: count('skipped'), timestamp: startedAt.slice(0, 19) };
  return xmlDocument(element('testsuites', totals, element('testsuite', suite, cases.flat())));
}

function testCase(device: DeviceResult): string[] {
  const { name, authority, outcome, reason, renewals, warnings } = device;
  const history = [
    // A pass has no message of its own in JUnit, and its reason says what it rests on.
    ...(outcome === 'passed' ? [reason] : []),
    ...renewals.map((each) => `${each.at} ${describeRenewal(each)}`),
    ...warnings.map((warning) => `warning: ${warning}`),
  ].map(escape);
  const attributes = {
    classname: authority ? `pkilab.${authority}` : 'pkilab',
    name,
    time: seconds(device.seconds),
  };
  return element('testcase', attributes, [
    ...(outcome === 'failed' ? element('failure', { message: reason }, [escape(reason)]) : []),
    ...(outcome === 'skipped' ? element('skipped', { message: reason }) : []),
    ...(history.length > 0 ? element('system-out', {}, history) : []),
  ]);
}
