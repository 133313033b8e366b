import { useState } from 'preact/hooks';

export interface Paging {
  /** To spread into a list request. */
  request: { pageSize: number; pageToken?: string };
  number: number;
  forward: (nextPageToken: string) => void;
  back: () => void;
}

/** Only one page is ever loaded, however long the list. A change of filter starts again. */
export function usePaging(filter: object, pageSize = 50): Paging {
  const key = JSON.stringify(filter);
  const [trail, setTrail] = useState({ key, tokens: [] as string[] });
  const tokens = trail.key === key ? trail.tokens : [];
  return {
    request: { pageSize, pageToken: tokens.at(-1) },
    number: tokens.length + 1,
    forward(next) {
      if (next !== tokens.at(-1)) setTrail({ key, tokens: [...tokens, next] });
    },
    back: () => setTrail({ key, tokens: tokens.slice(0, -1) }),
  };
}
