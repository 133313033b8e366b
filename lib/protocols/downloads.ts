// The files that an authority offers for download, and the paths that lead to each.
const FOLDERS = /^\/+(crl|ca)(\/|$)/i;
const CRL_PATH = /^\/+crl\/([\w-]+)(\.delta)?\.(crl|pem|crl\.pem)$/i;
const CERTIFICATE_PATH = /^\/+ca\/([\w-]+)\.(crt|cer|pem|crt\.pem)$/i;
const PEM_ENDING = /\.pem$/i;

export type Content = 'complete' | 'delta' | 'certificate';

/** Something to download. */
export interface File {
  authority: string;
  content: Content;
  isPem?: boolean;
}

interface Publisher {
  name: string;
  settings: {
    extraIssuerPaths: string[];
    crl: { extraPaths: string[]; extraDeltaPaths: string[] };
  };
}

export function isDownloadPath(path: string): boolean {
  return FOLDERS.test(path);
}

/** The file that a built-in path names, whether or not there is such an authority. */
export function fileAt(path: string): File | undefined {
  const isPem = PEM_ENDING.test(path);
  const [, issuer, delta] = CRL_PATH.exec(path) ?? [];
  if (issuer) return { authority: issuer, content: delta ? 'delta' : 'complete', isPem };
  const [, authority] = CERTIFICATE_PATH.exec(path) ?? [];
  return authority ? { authority, content: 'certificate', isPem } : undefined;
}

/** A CRL is DER at any extra path, as RFC 5280 §4.2.1.13 has it for a distribution point. */
export function extraFilesOf({ name, settings }: Publisher): [path: string, file: File][] {
  const filesAt = (paths: string[], content: Content) =>
    paths.map((path): [string, File] => {
      const isPem = content === 'certificate' && PEM_ENDING.test(path);
      return [path, { authority: name, content, isPem }];
    });
  return [
    ...filesAt(settings.crl.extraPaths, 'complete'),
    ...filesAt(settings.crl.extraDeltaPaths, 'delta'),
    ...filesAt(settings.extraIssuerPaths, 'certificate'),
  ];
}
