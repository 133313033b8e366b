// The admin port as any program sees it. Our own client changes along with the server.
import type { Lab } from '../support/lab.js';

export function callRest(lab: Lab, path: string, { method = 'GET', token = lab.token } = {}) {
  return fetch(`${lab.adminUrl}${path}`, { method, headers: { authorization: `Bearer ${token}` } });
}

/** The JSON at a path below /api/v1, be it an answer or a problem. */
export async function answerAt(lab: Lab, path: string, token?: string) {
  return (await callRest(lab, `/api/v1${path}`, { token })).json();
}
