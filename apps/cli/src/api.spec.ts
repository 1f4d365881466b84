import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Api } from './api';

it('keeps a download whole if garbage is collected before it is read', async () => {
  const server = createServer((_request, response) => response.end('every row'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const { body } = await new Api(`http://127.0.0.1:${server.address().port}`, {}).download('/');
    setFlagsFromString('--expose-gc');
    for (let round = 0; round < 5; round++) {
      runInNewContext('gc')();
      await setImmediate();
    }
    expect(await text(body)).toBe('every row');
  } finally {
    server.close();
  }
});
