/** A separator counts unless a backslash escapes it. */
const HOST_NAME_ATTRIBUTE = /(^|(?<!\\)(\\\\)*[,+])unstructuredName=/;

/**
 * Cisco IOS adds its host name to a subject as unstructuredName, which no SRX can send. It takes the
 * subject as the API shows it, which cannot always be parsed again.
 */
export function isCiscoShaped(subject: string): boolean {
  return HOST_NAME_ATTRIBUTE.test(subject);
}
