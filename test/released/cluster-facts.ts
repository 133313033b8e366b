import { connect } from '../../lib/store/database.js';

/** What a server must agree with to open the Postgres files of a data directory. */
export async function clusterFacts(url: string) {
  const database = connect(url, { max: 1 });
  try {
    const [facts] = await database`
      select current_setting('server_version_num')::integer / 10000 as major,
        current_user as user, current_database() as database`;
    return { ...facts };
  } finally {
    await database.end();
  }
}
