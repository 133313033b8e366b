export interface ServerSentEvent {
  event?: string;
  id?: string;
  data?: string;
}

/** Reads the subset of text/event-stream that the server writes: one line for each field. */
export async function* readServerSentEvents(
  body: AsyncIterable<Uint8Array>,
): AsyncGenerator<ServerSentEvent> {
  const decoder = new TextDecoder();
  let unfinished = '';
  for await (const chunk of body) {
    const blocks = (unfinished + decoder.decode(chunk, { stream: true })).split('\n\n');
    unfinished = blocks.pop() ?? '';
    yield* blocks.map(readBlock);
  }
}

function readBlock(block: string): ServerSentEvent {
  const fields: ServerSentEvent = {};
  for (const line of block.split('\n')) {
    const [, name, value] = /^(event|id|data): (.*)$/s.exec(line) ?? [];
    if (name) fields[name as keyof ServerSentEvent] = value;
  }
  return fields;
}
