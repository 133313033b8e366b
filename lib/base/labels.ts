// Labels say what a device is, such as its model or site, and choose devices by that.

export type Labels = Record<string, string>;

/** Takes `KEY=VALUE` apart. A key has no "=", and a value may. */
export function splitLabel(text: string): [key: string, value: string] {
  const [key = '', ...rest] = text.split('=');
  return [key, rest.join('=')];
}

/** Each as `KEY=VALUE`, in order of key. */
export function formatLabels(labels: Labels): string[] {
  return Object.keys(labels)
    .sort()
    .map((key) => `${key}=${labels[key]}`);
}
