import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { PkilabError } from '../../../../../lib/base/errors.js';

const CONTENT_TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.ico', 'image/x-icon'],
  ['.woff2', 'font/woff2'],
]);

/** No name starts with a dot or holds a slash, so none can leave the folder. */
const FILE_NAME = /^\w[\w.-]*$/;

/** Serves the console's files. They hold nothing of the lab, so they need no token. */
export function addConsole(app: FastifyInstance, folder: string): void {
  const method = ['GET', 'HEAD'];
  const serve = (url: string, subfolder: string) =>
    app.route<{ Params: { file?: string } }>({
      method,
      url,
      handler: ({ params }, reply) =>
        sendAsset(reply, join(folder, subfolder), params.file || 'index.html'),
    });
  serve('/', '');
  serve('/:file(^.+\\.\\w+$)', '');
  serve('/assets/:file', 'assets');
}

async function sendAsset(reply: FastifyReply, folder: string, name: string): Promise<FastifyReply> {
  const contentType = FILE_NAME.test(name) && CONTENT_TYPES.get(extname(name));
  const content = contentType && (await readFile(join(folder, name)).catch(() => undefined));
  if (content) return reply.type(contentType).send(content);
  throw new PkilabError('notFound', 'The console has no such file.', {
    layer: 'http',
    hint: name === 'index.html' ? 'Build it with: npm run build' : undefined,
  });
}
