import { formatTime } from '../../../../lib/base/clock.js';
import type { ProfileView } from '../../../../lib/contract/profiles.js';
import type { Profile } from '../../../../lib/store/catalog.js';

export function profileView(
  { name, settings, createdAt }: Profile,
  warnings: string[] = [],
): ProfileView {
  return { name, ...settings, createdAt: formatTime(createdAt), warnings };
}
