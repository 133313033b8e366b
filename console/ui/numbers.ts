export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

/** Such as "1 device" or "2,000 devices". */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
