import { connect } from 'node:net';
import { text } from 'node:stream/consumers';

/** As Python's clients do, reads nothing until it has written everything. Gives the answer's status. */
export async function sendThenRead(
  url: string,
  head: string[],
  ...body: (string | Buffer)[]
): Promise<number> {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).pause();
  const bytes = [`${head.join('\r\n')}\r\n\r\n`, ...body].map((part) => Buffer.from(part));
  await new Promise((resolve, reject) =>
    socket
      .on('error', reject)
      .write(Buffer.concat(bytes), (error) => (error ? reject(error) : resolve(undefined))),
  );
  return Number((await text(socket)).split(' ')[1]);
}
