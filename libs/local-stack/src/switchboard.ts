import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/**
 * One port on loopback that leads to whichever server is `target`, as a managed database's address
 * does. A switch moves only new connections: the old ones stay where they are.
 */
export class Switchboard {
  private readonly lines = new Set<[Socket, Socket]>();
  private readonly server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: this.target, host: '127.0.0.1', noDelay: true });
    const line: [Socket, Socket] = [near, far];
    this.lines.add(line);
    for (const socket of line) {
      socket.on('error', () => undefined);
      socket.on('close', () => {
        if (this.lines.delete(line)) for (const end of line) end.destroySoon();
      });
    }
    near.pipe(far).pipe(near);
  });
  private readonly silenced: Socket[] = [];

  constructor(public target: number) {}

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  async start(port = 0): Promise<this> {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    return this;
  }

  /** The connections so far carry nothing more, and are not closed: the machine has vanished. */
  silence(): void {
    for (const [near, far] of this.lines) {
      near.unpipe().pause();
      far.unpipe().destroy();
      this.silenced.push(near);
    }
    this.lines.clear();
  }

  stop(): void {
    for (const socket of [...this.lines, this.silenced].flat()) socket.destroy();
    this.server.close();
  }
}
