import type { FastifyReply } from 'fastify';
import { PkilabError } from '../../../../../lib/base/errors.js';
import type { FileView } from '../../../../../lib/contract/certificates.js';
import {
  fieldsOf,
  findField,
  isMessage,
  messageName,
  type Message,
} from '../../../../../lib/wire/fields.js';
import type { WireOperation } from '../../../../../lib/wire/operations.js';

/** Whether the response is a File or holds one, which `?download` then sends as it is. */
export function offersDownload(operation: WireOperation): boolean {
  return messageName(operation.response) === 'File' || fileField(operation) !== undefined;
}

/** A password that the server makes up comes only in the JSON, and the file is useless without. */
export function checkDownloadable({ response }: WireOperation, request: Message): void {
  if (!findField(response, 'password') || request.password !== undefined) return;
  throw new PkilabError('invalidArgument', 'A download has no room for a generated password.', {
    hint: 'Give a "password", or leave out ?download.',
  });
}

export function fileIn(operation: WireOperation, response: Message): FileView | undefined {
  const name = fileField(operation);
  const file = name === undefined ? response : response[name];
  return isMessage(file) ? (file as FileView) : undefined;
}

export function sendFile(reply: FastifyReply, file: FileView): FastifyReply {
  const fileName = file.fileName.replace(/[^\w.@-]/g, '_');
  return reply
    .type(file.contentType)
    .header('content-disposition', `attachment; filename="${fileName}"`)
    .send(file.content);
}

function fileField({ response }: WireOperation): string | undefined {
  return fieldsOf(response).find(
    ({ type, container }) =>
      container === 'single' && type.kind === 'message' && messageName(type.schema) === 'File',
  )?.name;
}
