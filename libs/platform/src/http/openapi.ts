import { problemSchema } from '@assay/problem-details';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import type { ServiceDefinition } from '../service-definition';

export const ETAG_HEADER = {
  ETag: { description: 'The current version.', schema: { type: 'string' } },
};

function documentEtag(responses: Record<string, object | undefined>): void {
  for (const [status, response] of Object.entries(responses))
    if (Number(status) < 300) Object.assign(response ?? {}, { headers: ETAG_HEADER });
}

/** The OpenAPI document of the handlers that are really registered. */
export function describeApi(app: INestApplication, service: ServiceDefinition): OpenAPIObject {
  const builder = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle(`Assay ${service.name}`)
    .setDescription(service.description)
    .setVersion('1')
    .addBearerAuth({ type: 'http', description: 'A token, or an API key of this service.' });
  const document = SwaggerModule.createDocument(app, builder.build(), {
    operationIdFactory: (controller, method) =>
      `${controller.replace(/Controller$/, '')}_${method}`,
  });

  const schemas = { ...document.components?.schemas, Problem: problemSchema(service.errors) };
  document.components = { ...document.components, schemas };
  const problem = {
    description: 'An error',
    content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
  };
  const tenantHeader = {
    name: 'X-Tenant-Id',
    in: 'header' as const,
    required: true,
    schema: { type: 'string' },
  };
  for (const path of Object.values(document.paths)) {
    for (const operation of [path.get, path.put, path.post, path.patch, path.delete]) {
      if (!operation) continue;
      // The platform can refuse a request before its handler does, with the same status.
      for (const [status, response] of Object.entries(operation.responses)) {
        if (Number(status) >= 400 && response && 'description' in response)
          response.content = { ...response.content, ...problem.content };
      }
      if ('x-etag' in operation) documentEtag(operation.responses);
      Reflect.deleteProperty(operation, 'x-etag');
      operation.responses.default = problem;
      if (service.requiresTenantHeader && operation.security)
        (operation.parameters ??= []).push(tenantHeader);
    }
  }
  return document;
}

/** The document at `openapi.json`, and Swagger UI at `/docs`. */
export function serveApiDocs(
  app: INestApplication,
  service: ServiceDefinition,
  isProduction: boolean,
): void {
  let document: OpenAPIObject | undefined;
  const describe = () => (document ??= describeApi(app, service));
  const policy = { access: isProduction ? ('authenticated' as const) : ('public' as const) };
  const fastify = app.getHttpAdapter().getInstance() as FastifyInstance;
  fastify.get(`${service.basePath}/openapi.json`, { config: { policy } }, describe);
  // The UI embeds the document in a script, and a browser sends no token for that.
  if (!isProduction)
    SwaggerModule.setup('docs', app, describe, {
      raw: false,
      customSiteTitle: `Assay ${service.name}`,
    });
}
