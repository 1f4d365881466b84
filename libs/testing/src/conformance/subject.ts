import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Role } from '@assay/auth';
import type { ServiceDefinition } from '@assay/platform';
import type { Response, Test } from 'supertest';
import type { ApiClient } from '../api-client';
import { appFolder } from '../processes';
import type { TestService } from '../test-service';

/** What the conformance suite needs to be told about a service. */
export interface Subject {
  definition: ServiceDefinition;
  /** A valid request that adds one item to `list`. It is sent as an admin, once in each tenant. */
  create: { method?: 'post' | 'put'; path: string; body: object; headers?: Record<string, string> };
  /** The path of a paginated list. */
  list: string;
  /**
   * For each operation but a GET, as `POST /path/{parameter}`: sets up a new tenant, and gives a
   * request that an admin can then make with success.
   */
  writes: Record<string, (service: TestService) => Example | Promise<Example>>;
  /** Those of `writes` that must not wait for heavy work. */
  servingWrites: string[];
  /** The released tables that hold audit rows beside `audit_entries`. */
  auditTables?: string[];
}

export interface Example {
  path: string;
  /** Sent as JSON, unless it is a file's bytes. */
  body?: object;
  headers?: Record<string, string>;
}

export interface Operation {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** With its parameters filled in. */
  path: string;
  roles: Role[] | undefined;
  /** As `POST /path/{parameter}`. */
  name: string;
  parameters: string[];
  storesNothing: boolean;
}

interface Described {
  'x-roles'?: Role[];
  'x-stores-nothing'?: boolean;
  parameters: { name: string }[];
}

export const committedDocument = ({ name }: ServiceDefinition): unknown =>
  JSON.parse(readFileSync(join(appFolder(name), 'openapi.json'), 'utf8'));

export function operationsOf(definition: ServiceDefinition, parameter = 'x'): Operation[] {
  const { paths } = committedDocument(definition) as {
    paths: Record<string, Record<string, Described>>;
  };
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      method: method as Operation['method'],
      path: path.replace(/\{\w+\}/g, parameter),
      roles: operation['x-roles'],
      name: `${method.toUpperCase()} ${path}`,
      parameters: operation.parameters.map(({ name }) => name),
      storesNothing: operation['x-stores-nothing'] === true,
    })),
  );
}

export const create = (
  client: ApiClient,
  { create }: Subject,
  body: object | string = create.body,
): Test => client.request(create.method ?? 'post', create.path, body).set(create.headers ?? {});

export function expectProblem(response: Response, status: number): void {
  const text = expect.stringMatching(/./) as string;
  expect({
    status: response.status,
    type: response.type,
    body: response.body as unknown,
  }).toMatchObject({
    status,
    type: 'application/problem+json',
    body: { type: text, title: text, status, detail: text, instance: text, traceId: text },
  });
}
