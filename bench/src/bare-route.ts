import fastify from 'fastify';

/** The baseline: parses the same request and serialises the same answer, and does nothing else. */
export async function serveBareRoute(): Promise<void> {
  const answer: unknown = JSON.parse(process.env.BENCH_BARE_ROUTE ?? '');
  const server = fastify().post('/api/v1/assignments', () => answer);
  process.once('disconnect', () => process.exit());
  process.send?.({ url: await server.listen({ host: '127.0.0.1', port: 0 }) });
}
