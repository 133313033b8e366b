/** How many clients ask at once. */
export const CLIENTS = 16;

/** Works through the items, several at once. The results are in the items' order. */
export async function inCrowd<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
  clients = CLIENTS,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = items.entries();
  const client = async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: clients }, client));
  return results;
}
