const OFFSETS = { assignment: 1, ingestion: 2, groundTruth: 4 };

/**
 * Calls a service of `npm start` with the token in TOKEN.
 * @param {keyof typeof OFFSETS} service
 * @param {string} path
 * @param {{ method?: string, body?: object, headers?: Record<string, string> }} request
 * @returns {Promise<unknown>}
 */
export async function call(service, path, { method = 'POST', body, headers }) {
  const port = Number(process.env.PORT_BASE ?? 3000) + OFFSETS[service];
  const response = await fetch(`http://127.0.0.1:${port}${path}`, {
    method,
    headers: {
      authorization: `Bearer ${process.env.TOKEN}`,
      'content-type': 'application/json',
      ...headers,
    },
    body: JSON.stringify(body),
  });
  if (response.status !== 200) throw new Error(`${path}: ${await response.text()}`);
  return response.json();
}
