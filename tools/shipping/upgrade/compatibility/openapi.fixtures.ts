// Written here because the differs on npm know nothing of `x-roles`, and the settings need the
// same comparison of schemas.
import { resolve, schemaComparison } from './schemas.fixtures';

const METHODS = ['get', 'put', 'post', 'delete', 'patch', 'head', 'options'];

/** Compares the entries that both have, and reports those that only the release has. */
const pairwise = (released, today, label, compare = () => []) =>
  Object.entries(released ?? {}).flatMap(([key, was]) =>
    today?.[key] ? compare(was, today[key], `${label}${key}`) : [`${label}${key}: dropped`],
  );

const mapEntries = (object, change) =>
  Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => change(key, value)));

function operationsOf(document) {
  const follow = (node) => resolve(node, document);
  const operations = {};
  for (const [path, item] of Object.entries(document.paths))
    for (const method of METHODS.filter((each) => item[each])) {
      const { parameters = [], requestBody, responses, security, ...rest } = item[method];
      operations[`${method.toUpperCase()} ${path}`] = {
        roles: rest['x-roles'],
        security: security ?? document.security ?? [],
        body: follow(requestBody),
        parameters: mapEntries([...(item.parameters ?? []), ...parameters], (_index, node) => {
          const each = follow(node);
          return [`${each.in} ${each.in === 'header' ? each.name.toLowerCase() : each.name}`, each];
        }),
        responses: mapEntries(responses, (status, node) => {
          const { content, headers } = follow(node);
          const named = mapEntries(headers, (name, header) => [name.toLowerCase(), follow(header)]);
          return [status, { content, headers: named }];
        }),
      };
    }
  return operations;
}

function lostAccess(was, is, at) {
  const schemesOf = ({ security }) => security.map((each) => Object.keys(each).join(' and '));
  if (was.security.length === 0 && is.security.length > 0) return [`${at}: now needs a token`];
  if (!was.roles && is.roles) return [`${at}: now needs a role`];
  const lost = (a, b, what) =>
    a.filter((each) => !b.includes(each)).map((each) => `${at} ${what} ${each}: dropped`);
  return is.security.length === 0
    ? []
    : [
        ...lost(was.roles ?? [], is.roles ?? [], 'role'),
        ...lost(schemesOf(was), schemesOf(is), 'scheme'),
      ];
}

/** What today's document drops or tightens of the released one, a line for each. */
export function openApiBreaks(released, today) {
  const { input, output } = schemaComparison(released, today);
  const bySchema = (compare) => (was, is, at) => compare(was.schema, is.schema, at);

  const request = (was, is, at) => [
    ...pairwise(was.parameters, is.parameters, `${at} `, bySchema(input)),
    ...Object.keys(is.parameters)
      .filter((name) => is.parameters[name].required && !was.parameters[name]?.required)
      .map((name) => `${at} ${name}: now required`),
    ...pairwise(was.body?.content, is.body?.content, `${at} body `, bySchema(input)),
    ...(is.body?.required && !was.body?.required ? [`${at} body: now required`] : []),
  ];
  const header = (was, is, at) => [
    ...output(was.schema, is.schema, at),
    ...(was.required && !is.required ? [`${at}: now optional`] : []),
  ];
  const response = (was, is, at) => [
    ...pairwise(was.headers, is.headers, `${at} header `, header),
    ...pairwise(was.content, is.content, `${at} `, bySchema(output)),
  ];

  return [
    ...pairwise(operationsOf(released), operationsOf(today), '', (was, is, at) => [
      ...lostAccess(was, is, at),
      ...request(was, is, at),
      ...pairwise(was.responses, is.responses, `${at} response `, response),
    ]),
    // The package exports them by name, as in `AssignmentSchemas['Results']`.
    ...pairwise(released.components?.schemas, today.components?.schemas, 'schema '),
  ];
}
