// Enrollment with files, for an SRX that cannot reach the lab or must not enroll by itself.
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { hasOpenSerialNumber } from '../../../../lib/pkix/open-serial-number.js';
import { keyShapeOf } from '../choices.js';
import { clearStep, keyStep, profileStep, verifyStep } from './enrollment.js';
import type { Plan } from './plan.js';
import { FOLDER, loadStep, usesCrl, type CaProfile } from './profiles.js';
import { operate, type Printout } from './steps.js';
import { altNameWords, subjectWord } from './words.js';

export function manualSteps(plan: Plan, terms: RenewalTerms): Printout {
  const chain = [...plan.above, plan.issuer];
  const steps = [
    profileStep(plan),
    clearStep(plan),
    keyStep(plan),
    ...chain.map(loadStep),
    ...crlSteps(plan, chain),
    ...fileSteps(plan, terms),
    verifyStep(plan),
  ];
  return { steps, warnings: [] };
}

/** The request, and the certificate that answers it. */
export function fileSteps(plan: Plan, { profile, lifetime }: RenewalTerms): JunosStep[] {
  const { certificateId: id, device, issuer, key } = plan;
  const request = [
    `request security pki generate-certificate-request certificate-id ${id}`,
    `subject ${subjectWord(device.subject)}`,
    ...altNameWords(device.altNames),
    // The default is SHA-1, and DSA has no other.
    ...(keyShapeOf(key).type === 'dsa' ? [] : ['digest sha-256']),
    `filename ${FOLDER}/${id}.csr`,
  ];
  const issue = [
    `pkilab cert issue --ca ${issuer.authority?.name} --csr ${id}.csr --out ${id}.pem`,
    ...(profile ? [`--profile ${profile}`] : []),
    ...(lifetime ? [`--lifetime ${lifetime}`] : []),
  ];
  const load = `request security pki local-certificate load certificate-id ${id} filename ${FOLDER}/${id}.pem`;
  const serialNumberNote = `A file does not fill in the bare SN. For the lab to know this certificate as the device's, give it the certificate's subject: pkilab device update ${device.name} --subject SUBJECT`;
  return [
    operate('Make the request', [request.join(' ')], {
      afterwards: `copy ${FOLDER}/${id}.csr to the lab, or save what Junos prints under that name.`,
    }),
    operate('Load the certificate', [load], {
      notes: [
        `On the lab, run "${issue.join(' ')}", and copy that file to ${FOLDER}.`,
        'It does not renew by itself.',
        ...(hasOpenSerialNumber(device.subject) ? [serialNumberNote] : []),
      ],
    }),
  ];
}

export function crlSteps({ choices }: Plan, profiles: readonly CaProfile[]): JunosStep[] {
  const ours = profiles.filter(({ authority }) => authority);
  if (!usesCrl(choices) || ours.length === 0) return [];
  const notes = ours.map(
    ({ name, authority }) =>
      `Download ${authority?.urls.crl}, and copy it to ${FOLDER}/${name}.crl.`,
  );
  const lines = ours.map(
    ({ name }) => `request security pki crl load ca-profile ${name} filename ${FOLDER}/${name}.crl`,
  );
  return [operate('Only if the SRX cannot reach the lab: load the CRLs', lines, { notes })];
}
