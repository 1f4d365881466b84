import { setImmediate } from 'node:timers/promises';

/** Cuts a file at fixed places, so that nothing read from it depends on how it happened to arrive. */
export async function* inBlocks(
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>,
  size: number,
): AsyncGenerator<Buffer> {
  let [block, filled] = [Buffer.alloc(size), 0];
  for await (const chunk of bytes)
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(block, filled, at);
      at += copied;
      filled += copied;
      if (filled < size) continue;
      yield block;
      [block, filled] = [Buffer.alloc(size), 0];
    }
  yield block.subarray(0, filled);
}

const PIECE_SIZE = 8 * 1024;

/** Lets other requests run between pieces: a piece of short, bad rows costs a hundred times the usual. */
export async function* inPieces(text: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const chunk of text)
    for (let at = 0; at < chunk.length;) {
      const endsInPair = (chunk.codePointAt(at + PIECE_SIZE - 1) ?? 0) > 0xffff;
      yield chunk.slice(at, (at += PIECE_SIZE + Number(endsInPair)));
      await setImmediate();
    }
}
