/** Each field that the messages have, with its topic, the message's type and its own. */
export function shapesOf(messages) {
  const fieldsOf = (value, path) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, each]) =>
          fieldsOf(each, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
        )
      : [`${path}: ${value === null ? 'null' : typeof value}`];
  return new Set(
    messages.flatMap(({ topic, headers, value }) =>
      fieldsOf({ headers, data: JSON.parse(value) }, `${topic} ${headers.ce_type} message`),
    ),
  );
}
