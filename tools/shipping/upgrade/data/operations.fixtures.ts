import { openApiOf } from '../releases.fixtures';
import { SERVICES } from './services.fixtures';

/** Each operation in the OpenAPI documents of a build. */
export async function operationsOf(tree) {
  const documents = await Promise.all(SERVICES.map(({ app }) => openApiOf(tree, app)));
  return SERVICES.flatMap(({ name: service }, index) =>
    Object.entries(documents[index].paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => ({ service, method: method.toUpperCase(), path })),
    ),
  );
}

const parametersIn = ({ path }) => path.split('{').length;

/** As a router would choose: `/assignments/compliance-report` is not an `/assignments/{id}`. */
function operationOf(operations, { service, method, path }) {
  return operations
    .filter((each) => each.service === service && each.method === method)
    .filter((each) => new RegExp(`^${each.path.replace(/{\w+}/g, '[^/?]+')}(\\?|$)`).test(path))
    .sort((a, b) => parametersIn(a) - parametersIn(b))[0];
}

/** The operations that none of the exchanges used with success. */
export function unused(operations, exchanges) {
  const used = new Set(
    exchanges
      .filter(({ answer }) => answer.status < 300)
      .map(({ request }) => operationOf(operations, request)),
  );
  return operations
    .filter((operation) => !used.has(operation))
    .map(({ service, method, path }) => `${service}: ${method} ${path}`);
}
