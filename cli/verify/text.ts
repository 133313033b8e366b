import { details, section } from '../output/layout.js';
import type { About, Link, Report } from './report.js';

const RULE_SETS = { rfc5280: 'RFC 5280', junos: 'the rules that Juniper documents for an SRX' };

export function reportLines(report: Report): string[] {
  const identities = report.ikeIds.map(
    ({ type, value, matches }) => `${type} ${value} ${matches ? 'matches' : 'does not match'}`,
  );
  return [
    headline(report),
    ...section('Chain', report.chain.flatMap(linkLines)),
    ...section('Policies', report.policies),
    ...section('IKE identity', identities),
    ...section(
      'Warnings',
      report.warnings.map((warning) => `${naming(warning)}: ${warning.message}`),
    ),
    ...report.failures.flatMap((failure) =>
      section(
        'Failure',
        details([
          ['Certificate', naming(failure)],
          ['Rule', `${failure.rule} (${failure.reference})`],
          ['Problem', failure.problem],
          ['Fix', failure.fix],
        ]),
      ),
    ),
  ];
}

function headline({ valid, rules, revocationChecked, chain }: Report): string {
  const verdict = `${valid ? 'Valid' : 'Not valid'} by ${RULE_SETS[rules]}.`;
  if (!valid || revocationChecked) return verdict;
  if (chain.length === 1) return `${verdict} It is itself among the trusted certificates.`;
  return `${verdict} Revocation was not checked: add --crl or --online.`;
}

function linkLines(link: Link, depth: number): string[] {
  const { revocation } = link;
  const facts = details([
    ['Names', link.altNames.join(', ')],
    ['Serial', link.serial],
    ['Key', link.key],
    ['Valid', `${link.notBefore} to ${link.notAfter}`],
    ['From', link.source],
    ['Status', revocation && [revocation.status, ...revocation.sources].join(', by ')],
  ]);
  const title = `[${depth}] ${link.subject || '(no subject)'}${link.trusted ? ' (trusted)' : ''}`;
  return [title, ...facts.map((line) => `    ${line}`)];
}

function naming({ depth, certificate }: About): string {
  return `[${depth}] ${certificate}`;
}
