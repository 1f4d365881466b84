import { connect } from 'node:net';
import type pg from 'pg';

const CANCEL_REQUEST_CODE = 80877102;

/**
 * Stops the client's running statement. Closing its connection would not: PostgreSQL notices that
 * only once it has something to send. The protocol's CancelRequest needs no login and no place in a
 * pool: https://www.postgresql.org/docs/current/protocol-flow.html#PROTOCOL-FLOW-CANCELING-REQUESTS
 * pg's own `cancel` leaves the errors of its socket unhandled, which would end the process.
 */
export function cancelQuery(client: pg.Client): Promise<void> {
  const { host, port, processID, secretKey } = client as pg.Client & {
    processID: number;
    secretKey: number;
  };
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((word, index) =>
    request.writeInt32BE(word, index * 4),
  );
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  // If the request is lost, the statement still ends at its time limit.
  socket.on('error', () => undefined).setTimeout(2000, () => socket.destroy());
  socket.unref().resume().write(request);
  return new Promise((resolve) => socket.once('close', () => resolve()));
}
