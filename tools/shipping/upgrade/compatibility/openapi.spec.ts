import { openApiBreaks } from './openapi.fixtures';

const json = (name) => ({
  'application/json': { schema: { $ref: `#/components/schemas/${name}` } },
});

const thing = () => ({
  type: 'object',
  required: ['name'],
  properties: {
    name: { type: 'string', minLength: 1, maxLength: 10, pattern: '^a' },
    size: { type: ['number', 'null'], minimum: 0, maximum: 9 },
    kind: { type: 'string', enum: ['a', 'b'] },
    at: { type: 'string', format: 'date-time' },
    tags: { type: 'array', items: { type: 'string' }, maxItems: 3 },
    labels: { type: 'object', additionalProperties: { type: 'string' } },
    either: { oneOf: [{ type: 'string' }, { type: 'boolean' }] },
  },
});

function api() {
  const [input, output] = [thing(), thing()];
  output.properties.parent = { anyOf: [{ $ref: '#/components/schemas/Out' }, { type: 'null' }] };
  const operation = {
    'x-roles': ['sme', 'curator'],
    security: [{ bearer: [] }],
    parameters: [
      { name: 'limit', in: 'query', schema: { type: 'integer', default: 5 } },
      { name: 'If-Match', in: 'header', schema: { type: 'string' } },
    ],
    requestBody: { content: json('In') },
    responses: {
      200: { headers: { ETag: { schema: { type: 'string' } } }, content: json('Out') },
      412: {},
    },
  };
  const open = { responses: {} };
  const document = {
    paths: { '/a': { put: operation, get: open } },
    components: { schemas: { In: input, Out: output, Other: {} } },
  };
  const [takes, gives] = [input.properties, output.properties];
  return { document, operation, open, input, output, takes, gives };
}

function breaksAfter(change) {
  const today = api();
  change(today);
  return openApiBreaks(api().document, today.document);
}

const IN = 'PUT /a body application/json';
const OUT = 'PUT /a response 200 application/json';

it.each([
  ['GET /a: dropped', ({ document }) => delete document.paths['/a'].get],
  ['schema Other: dropped', ({ document }) => delete document.components.schemas.Other],
  ['GET /a: now needs a token', ({ open }) => (open.security = [{ bearer: [] }])],
  ['GET /a: now needs a role', ({ open }) => (open['x-roles'] = ['sme'])],
  ['PUT /a role curator: dropped', ({ operation }) => operation['x-roles'].pop()],
  ['PUT /a scheme bearer: dropped', ({ operation }) => (operation.security = [{ basic: [] }])],
  ['PUT /a header if-match: dropped', ({ operation }) => operation.parameters.pop()],
  ['PUT /a query limit: now required', ({ operation: o }) => (o.parameters[0].required = true)],
  [
    'PUT /a query q: now required',
    ({ operation }) => operation.parameters.push({ name: 'q', in: 'query', required: true }),
  ],
  [
    'PUT /a query limit: default was 5, is 6',
    ({ operation }) => (operation.parameters[0].schema.default = 6),
  ],
  ['PUT /a body: now required', ({ operation }) => (operation.requestBody.required = true)],
  [`${IN}: dropped`, ({ operation }) => delete operation.requestBody],
  [`${IN}.kind: dropped`, ({ takes }) => delete takes.kind],
  [`${IN}.kind: now required`, ({ input }) => input.required.push('kind')],
  [`${IN}: no longer takes other fields`, ({ input }) => (input.additionalProperties = false)],
  [`${IN}.size: no longer takes null`, ({ takes }) => (takes.size.type = 'number')],
  [`${IN}.size: no longer takes number`, ({ takes }) => (takes.size.type = ['integer', 'null'])],
  [`${IN}.either: no longer takes boolean`, ({ takes }) => takes.either.oneOf.pop()],
  [`${IN}.kind: no longer takes b`, ({ takes }) => takes.kind.enum.pop()],
  [`${IN}.name: now only one of a`, ({ takes }) => (takes.name.enum = ['a'])],
  [`${IN}.size: minimum was 0, is 1`, ({ takes }) => (takes.size.minimum = 1)],
  [`${IN}.size: maximum was 9, is 8`, ({ takes }) => (takes.size.maximum = 8)],
  [`${IN}.name: minLength was 1, is 2`, ({ takes }) => (takes.name.minLength = 2)],
  [`${IN}.name: pattern was ^a, is ^ab`, ({ takes }) => (takes.name.pattern = '^ab')],
  [`${IN}.name: format was not set, is uuid`, ({ takes }) => (takes.name.format = 'uuid')],
  [`${IN}.tags: maxItems was 3, is 2`, ({ takes }) => (takes.tags.maxItems = 2)],
  [`${IN}.tags[]: maxLength was not set, is 5`, ({ takes }) => (takes.tags.items.maxLength = 5)],
  [
    `${IN}.labels.*: no longer takes string`,
    ({ takes }) => (takes.labels.additionalProperties.type = 'number'),
  ],
  ['PUT /a response 412: dropped', ({ operation }) => delete operation.responses[412]],
  [
    'PUT /a response 200 header etag: dropped',
    ({ operation }) => delete operation.responses[200].headers,
  ],
  [`${OUT}: dropped`, ({ operation }) => (operation.responses[200].content = { 'text/csv': {} })],
  [`${OUT}.kind: dropped`, ({ gives }) => delete gives.kind],
  [`${OUT}.name: now optional`, ({ output }) => output.required.pop()],
  [`${OUT}.name: may now be null`, ({ gives }) => (gives.name.type = ['string', 'null'])],
  [`${OUT}.at: may now be null`, ({ gives }) => (gives.at.nullable = true)],
  [`${OUT}.at: is no longer a date-time`, ({ gives }) => (gives.at.format = 'date')],
  [`${OUT}.size: now always null`, ({ gives }) => (gives.size.type = 'null')],
  [`${OUT}.tags[]: may now be number`, ({ gives }) => (gives.tags.items.type = 'number')],
])('reports %s', (finding, change) => {
  // The output holds itself as `parent`, where the same change shows again.
  expect(breaksAfter(change).filter((line) => !line.includes('.parent'))).toEqual([finding]);
});

it.each([
  ['no change', () => undefined],
  ['a new route', ({ document, open }) => (document.paths['/b'] = { get: open })],
  ['a new role', ({ operation }) => operation['x-roles'].push('auditor')],
  ['a new status', ({ operation }) => (operation.responses[429] = {})],
  ['an optional parameter', ({ operation: o }) => o.parameters.push({ name: 'q', in: 'query' })],
  ['a header in other case', ({ operation }) => (operation.parameters[1].name = 'if-match')],
  ['an optional input', ({ takes }) => (takes.more = { type: 'string' })],
  ['an input that becomes optional', ({ input }) => input.required.pop()],
  ['wider limits', ({ takes }) => (takes.name = { type: ['string', 'null'], maxLength: 11 })],
  ['a number for an integer', ({ operation: o }) => (o.parameters[0].schema.type = 'number')],
  ['new values', ({ takes, gives }) => [takes, gives].map(({ kind }) => kind.enum.push('c'))],
  [
    'an enum spelled as a union',
    ({ takes }) => (takes.kind = { type: 'string', oneOf: [{ const: 'a' }, { const: 'b' }] }),
  ],
  ['a schema inside allOf', ({ takes }) => (takes.name = { allOf: [takes.name] })],
  ['a new output', ({ gives }) => (gives.more = { type: 'string' })],
  ['an output that is never null', ({ gives }) => (gives.size.type = 'integer')],
])('allows %s', (_name, change) => {
  expect(breaksAfter(change)).toEqual([]);
});
