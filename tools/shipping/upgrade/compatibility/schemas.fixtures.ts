// Compares two JSON Schemas. Input may only widen, and output may only narrow or gain fields.

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
/** No rule says whether one of these is wider than another, so any new value is reported. */
const OPAQUE = ['pattern', 'format', 'multipleOf', 'uniqueItems', 'not', 'if', 'propertyNames'];

export const resolve = (node, document) =>
  node?.$ref
    ? resolve(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], document),
        document,
      )
    : node;

const merge = (a, b) => ({
  ...a,
  ...b,
  ...((a.properties || b.properties) && { properties: { ...a.properties, ...b.properties } }),
  required: [...(a.required ?? []), ...(b.required ?? [])],
});

/** A schema as a list of plain ones, each of one type, however its unions were spelled. */
function alternativesOf(schema, document) {
  const { allOf = [], oneOf, anyOf, nullable, const: only, ...own } = resolve(schema, document);
  if (only !== undefined) own.enum = [only];
  const expand = (each) => alternativesOf(each, document);
  const unions = [oneOf, anyOf].filter(Boolean).map((union) => union.flatMap(expand));
  const combined = [...allOf.map(expand), ...unions].reduce(
    (sofar, choices) => sofar.flatMap((a) => choices.map((b) => merge(a, b))),
    [own.type].flat().map((type) => ({ ...own, type })),
  );
  return nullable ? [...combined, { type: 'null' }] : combined;
}

const covers = (wide, narrow) =>
  !wide.type || wide.type === narrow.type || (wide.type === 'number' && narrow.type === 'integer');

const fewest = (lists) => lists.toSorted((a, b) => a.length - b.length)[0];

function tighterLimits(was, is, path) {
  const lowest = (key) => was[key] ?? (/Length|Items|Properties/.test(key) ? 0 : -Infinity);
  return [
    ...LOWER_BOUNDS.filter((key) => is[key] > lowest(key)),
    ...UPPER_BOUNDS.filter((key) => is[key] < (was[key] ?? Infinity)),
    ...OPAQUE.filter((key) => is[key] && JSON.stringify(is[key]) !== JSON.stringify(was[key])),
    ...('default' in was && JSON.stringify(is.default) !== JSON.stringify(was.default)
      ? ['default']
      : []),
  ].map((key) => `${path}: ${key} was ${was[key] ?? 'not set'}, is ${is[key] ?? 'not set'}`);
}

/** Gives `input` and `output`, which each list what today's schema takes from the released one. */
export function schemaComparison(releasedDocument = {}, todayDocument = {}) {
  const underWay = [];
  /** A schema may refer to itself. */
  const guarded = (compare) => (released, today, path) => {
    if (underWay.some(([a, b]) => a === released && b === today)) return [];
    underWay.push([released, today]);
    const found = compare(
      alternativesOf(released ?? {}, releasedDocument),
      alternativesOf(today ?? {}, todayDocument),
      path,
    );
    underWay.pop();
    return [...new Set(found)];
  };

  function members(was, is, path, compare) {
    const { additionalProperties: wasRest } = was;
    const { additionalProperties: isRest } = is;
    const schemaOf = (rest) => (typeof rest === 'object' ? rest : {});
    return [
      ...Object.entries(was.properties ?? {}).flatMap(([name, schema]) =>
        is.properties?.[name]
          ? compare(schema, is.properties[name], `${path}.${name}`)
          : [`${path}.${name}: dropped`],
      ),
      ...(was.items || is.items ? compare(was.items, is.items, `${path}[]`) : []),
      ...(typeof wasRest === 'object' || typeof isRest === 'object'
        ? compare(schemaOf(wasRest), schemaOf(isRest), `${path}.*`)
        : []),
    ];
  }

  const onlyIn = (a, b) => (a ?? []).filter((each) => !b?.includes(each));

  function narrowed(was, is, path) {
    if (was.type === 'null') return [];
    const found = [...tighterLimits(was, is, path), ...members(was, is, path, input)];
    if (is.enum && !was.enum) found.push(`${path}: now only one of ${is.enum.join(', ')}`);
    if (is.enum)
      found.push(...onlyIn(was.enum, is.enum).map((value) => `${path}: no longer takes ${value}`));
    if (is.additionalProperties === false && was.additionalProperties !== false)
      found.push(`${path}: no longer takes other fields`);
    return [
      ...found,
      ...onlyIn(is.required, was.required).map((name) => `${path}.${name}: now required`),
    ];
  }

  const input = guarded((released, today, path) =>
    released
      // Each value by itself, since an enum may have been split over several alternatives.
      .flatMap((was) => was.enum?.map((value) => ({ ...was, enum: [value] })) ?? [was])
      .flatMap(
        (was) =>
          fewest(today.filter((is) => covers(is, was)).map((is) => narrowed(was, is, path))) ?? [
            `${path}: no longer takes ${was.type ?? 'any type'}`,
          ],
      ),
  );

  const weakened = (was, is, path) => [
    ...members(was, is, path, output),
    ...onlyIn(was.required, is.required)
      .filter((name) => is.properties?.[name])
      .map((name) => `${path}.${name}: now optional`),
    ...(was.format && was.format !== is.format ? [`${path}: is no longer a ${was.format}`] : []),
  ];

  const output = guarded((released, today, path) => [
    ...today.flatMap(
      (is) =>
        fewest(released.filter((was) => covers(was, is)).map((was) => weakened(was, is, path))) ?? [
          `${path}: may now be ${is.type ?? 'of any type'}`,
        ],
    ),
    ...(today.every(({ type }) => type === 'null') && released.some(({ type }) => type !== 'null')
      ? [`${path}: now always null`]
      : []),
  ]);

  return { input, output };
}
