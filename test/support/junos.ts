// The Junos syntax that pkilab may print, from Juniper's schema. It is no SRX.
const NAME = String.raw`[\w-]{1,32}`;
const QUOTED = String.raw`"[ !#-\[\]-~]+"`;
const VALUE = String.raw`(${QUOTED}|[\w.:/@-]+)`;
const ALT_NAMES = ['domain-name', 'email', 'ip-address', 'ipv6-address']
  .map((keyword) => `( ${keyword} ${VALUE})?`)
  .join('');

const PROFILE = `set security pki ca-profile ${NAME}`;
const RENEWAL = `set security pki auto-re-enrollment (scep|cmpv2) certificate-id ${NAME}`;
const ENROLL = 'request security pki local-certificate enroll';
const IDS = `ca-profile ${NAME} certificate-id ${NAME}`;

const SYNTAX = [
  `delete security pki (ca-profile|auto-re-enrollment (scep|cmpv2) certificate-id) ${NAME}`,
  `request security pki ca-certificate load ca-profile ${NAME} filename ${VALUE}`,
  `${PROFILE} ca-identity ${NAME}`,
  `${PROFILE} enrollment (url ${VALUE}|retry \\d+|retry-interval \\d+)`,
  `${PROFILE} revocation-check (use-crl|use-ocsp|(crl|ocsp) url ${VALUE})`,
  `${PROFILE} revocation-check ocsp disable-responder-revocation-check`,
  `${RENEWAL} (ca-profile-name ${NAME}|re-generate-keypair)`,
  `${RENEWAL} (re-enroll-trigger-time-percentage [1-9]\\d?|re-enroll-time (days|hours) \\d+)`,
  `set security pki auto-re-enrollment scep certificate-id ${NAME} challenge-password ${QUOTED}`,
  `request security pki ca-certificate enroll ca-profile ${NAME}`,
  `request security pki generate-key-pair certificate-id ${NAME} type (rsa|dsa|ecdsa) size \\d+`,
  `${ENROLL} scep ${IDS} challenge-password ${QUOTED} subject ${QUOTED}${ALT_NAMES} digest sha-256`,
  `${ENROLL} cmpv2 ${IDS} ca-reference ${VALUE} ca-secret ${QUOTED} subject ${QUOTED} ca-dn ${QUOTED}${ALT_NAMES}`,
  `request security pki local-certificate verify certificate-id ${NAME}`,
  `show security pki local-certificate certificate-id ${NAME} detail`,
  String.raw`(#\P{Cc}*)?`,
].map((pattern) => new RegExp(`^${pattern}$`, 'u'));

/** The lines of a text that are neither a known command nor a comment. */
export function strangeLines(text: string) {
  return text.split('\n').filter((line) => !SYNTAX.some((pattern) => pattern.test(line)));
}

/** The value after these keywords, in the first command that has them. */
export function valueAfter(text: string, keywords: string) {
  const [, quoted, plain] = new RegExp(`^[^#\n]*? ${keywords} (?:"(.*?)"|(\\S+))`, 'm').exec(text)!;
  return (quoted ?? plain)!;
}
