import type { TestService } from '../test-service';
import { committedDocument, create, type Subject } from './subject';

export function describeObservability(service: TestService, subject: Subject): void {
  const { basePath } = subject.definition;

  describe('observability', () => {
    const trace = {
      'x-request-id': 'request-1',
      'x-correlation-id': 'checkout-7',
      traceparent: `00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-01`,
    };

    it('echoes and logs the correlation headers, on errors too', async () => {
      const response = await service.anonymous.get(subject.list).set(trace);
      expect(response.headers).toMatchObject(trace);
      expect(response.body).toHaveProperty('traceId', 'ab'.repeat(16));
      expect(service.logs).toContainEqual(
        expect.objectContaining({
          status: 401,
          requestId: 'request-1',
          correlationId: 'checkout-7',
        }),
      );
    });

    it('makes them up when they are absent or malformed', async () => {
      await service.anonymous
        .get(`${basePath}/healthz`)
        .set('traceparent', 'nonsense')
        .expect(200)
        .expect('x-request-id', /^[\da-f-]{36}$/)
        .expect('x-correlation-id', /^[\da-f-]{36}$/)
        .expect('traceparent', /^00-[\da-f]{32}-[\da-f]{16}-00$/);
    });

    it('logs neither tokens nor payloads', async () => {
      const admin = service.as('admin');
      await create(admin, subject, { ...subject.create.body, note: 'confidential' });
      await admin.get(subject.list).query({ q: 'confidential' });
      expect(JSON.stringify(service.logs)).not.toMatch(/confidential|eyJhbGci/);
    });

    it('counts requests by route for Prometheus', async () => {
      await service.anonymous.get(`${basePath}/readyz`).expect(200);
      const { text } = await service.anonymous.get('/metrics').expect(200);
      expect(text).toContain(
        `http_request_duration_seconds_count{method="GET",route="${basePath}/readyz",status="200"}`,
      );
    });

    it('serves the committed OpenAPI document (`npm run openapi` rewrites it), and Swagger UI', async () => {
      const { body } = (await service.anonymous.get(`${basePath}/openapi.json`).expect(200)) as {
        body: unknown;
      };
      expect(body).toEqual(committedDocument(subject.definition));
      await service.anonymous.get('/docs').expect(200, /swagger-ui/);
      await service.anonymous.get('/docs/swagger-ui-bundle.js').expect(200);
    });

    it('keeps the document behind a token in production', async () => {
      const production = await service.replica({
        NODE_ENV: 'production',
        EVENT_TRANSPORT: 'postgres',
      });
      await production.anonymous.get(`${basePath}/openapi.json`).expect(401);
      await production.anonymous.get('/docs/swagger-ui-init.js').expect(404);
      await production.as([]).get(`${basePath}/openapi.json`).expect(200);
    });
  });
}
