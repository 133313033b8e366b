import type { VNode } from 'preact';
import { stillVerifies } from '../../lib/client/standing.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { useQuery } from '../api/query.js';
import { Badge, Foreign } from '../ui/badge.js';
import { AuthorityLink } from '../ui/links.js';
import { Empty, Loaded } from '../ui/states.js';
import { RelativeTime } from '../ui/time.js';
import { ALL } from './authority-choice.js';
import { AUTHORITY_STATES } from './looks.js';

export function Hierarchy(): VNode {
  return (
    <Loaded query={useQuery('listAuthorities', ALL)}>
      {({ authorities }) =>
        authorities.length > 0 ? (
          <div class="tree">
            <Branch all={authorities} />
          </div>
        ) : (
          <Empty icon="authorities" title="No authorities yet">
            Create a root to begin.
          </Empty>
        )
      }
    </Loaded>
  );
}

function Branch({ all, parent }: { all: AuthorityView[]; parent?: string }): VNode | null {
  const children = all.filter((authority) => authority.parent === parent);
  if (children.length === 0) return null;
  return (
    <ul>
      {children.map((authority) => (
        <li key={authority.name}>
          <div class="tree-node">
            <strong>
              <AuthorityLink name={authority.name} />
            </strong>
            <AuthorityBadges authority={authority} />
            <small>
              <Foreign>{authority.subject}</Foreign> · {authority.key}
              {authority.notAfter && (
                <>
                  {authority.state === 'expired' ? ' · expired ' : ' · expires '}
                  <RelativeTime time={authority.notAfter} />
                </>
              )}
            </small>
          </div>
          <Branch all={all} parent={authority.name} />
        </li>
      ))}
    </ul>
  );
}

export function AuthorityBadges({ authority }: { authority: AuthorityView }): VNode {
  return (
    <span class="badges">
      <Badge {...AUTHORITY_STATES[authority.state]} />
      {stillVerifies(authority) && <Badge label="Still verifies" tone="warn" />}
      {authority.default && <Badge label="Default" tone="info" />}
    </span>
  );
}
