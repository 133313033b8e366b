// What in the current interface would break a program that was written against the released one.

/** Such a line is a demand on the caller. Unlike a promise it may go, and may not be added. */
const isDemand = (line: string) => line.endsWith(' is required');

export function breaks(released: string[], current: string[]) {
  const [was, is] = [new Set(released), new Set(current)];
  const missing = released.filter(
    (line) => !isDemand(line) && !is.has(line) && !hasMoreServices(line, current),
  );
  // No released program makes a new call or sends a new object, so those may demand anything.
  const demands = current.filter(
    (line) => isDemand(line) && !was.has(line) && was.has(ownerOf(line)),
  );
  return [
    ...missing.map((line) => `missing: ${line}`),
    ...demands.map((line) => `newly required: ${line}`),
  ];
}

/** `serve` runs every service unless it is told otherwise, so that default may gain new ones. */
function hasMoreServices(line: string, current: string[]) {
  const servicesIn = (each: string) =>
    /^cli pkilab serve: --services defaults to (.*)/.exec(each)?.[1].split(',');
  const now = current.map(servicesIn).find(Boolean) ?? [];
  return servicesIn(line)?.every((service) => now.includes(service)) ?? false;
}

/** The line that declares the command or object of which something is demanded. */
function ownerOf(demand: string) {
  if (demand.startsWith('cli ')) return demand.replace(/: .*/, ': is a command');
  return demand.replace(/\.\w+ is required$/, ' is object');
}
