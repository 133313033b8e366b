const LARGEST_PAGE = 1000;

export interface PageRequest {
  pageSize: number;
  pageToken?: string;
}

/** Reads a list to its end, or to `limit` rows. `rowsOf` picks the rows out of a reply. */
export async function readPages<Page extends { nextPageToken: string }, Row>(
  readPage: (request: PageRequest) => Promise<Page>,
  rowsOf: (page: Page) => Row[],
  { limit = Infinity, pageToken }: { limit?: number; pageToken?: string } = {},
): Promise<{ rows: Row[]; nextPageToken: string }> {
  const rows: Row[] = [];
  do {
    const page = await readPage({
      pageSize: Math.min(limit - rows.length, LARGEST_PAGE),
      pageToken,
    });
    rows.push(...rowsOf(page));
    pageToken = page.nextPageToken;
  } while (pageToken && rows.length < limit);
  return { rows, nextPageToken: pageToken };
}
