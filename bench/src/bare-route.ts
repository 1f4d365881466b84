import fastify from 'fastify';

/** The baseline: parses the same request and serialises the same answer, and does nothing else. */
export async function serveBareRoute(): Promise<void> {
  const { answer, headers } = JSON.parse(process.env.BENCH_BARE_ROUTE ?? '') as {
    answer: unknown;
    headers: Record<string, string>;
  };
  const server = fastify()
    .post('/api/v1/assignments', () => answer)
    // What the required headers alone cost: the ceiling for any service that sends them.
    .post('/with-headers', (_request, reply) => reply.headers(headers).send(answer));
  process.once('disconnect', () => process.exit());
  process.send?.({ url: await server.listen({ host: '127.0.0.1', port: 0 }) });
}
