/**
 * Runs `send` while a table refuses the rows that meet `condition`. Two of the consumers accept
 * every event that ingestion does, so nothing sent over HTTP alone would become a dead letter.
 */
export async function whileRefusing({ sql, settle }, table, condition, send) {
  await sql(`ALTER TABLE ${table} ADD CONSTRAINT refused CHECK (NOT (${condition})) NOT VALID`);
  try {
    await send();
    await settle();
  } finally {
    await sql(`ALTER TABLE ${table} DROP CONSTRAINT refused`);
  }
}

/** Of the three dead letters that a service must have, replays one, discards one and returns one. */
export async function workOffDeadLetters(api, mend = (body) => body) {
  const letters = await api.list('/dead-letters');
  expect(letters.map(({ reason }) => reason)).toHaveLength(3);
  const [replayed, discarded, kept] = letters;
  await api.post(`/dead-letters/${replayed.id}/replay`, { body: mend(replayed.body) });
  await api.delete(`/dead-letters/${discarded.id}`);
  return { id: kept.id, body: mend(kept.body) };
}

export async function readDeadLetters(api) {
  for (const { id } of await api.list('/dead-letters')) await api.get(`/dead-letters/${id}`);
}

export async function replayLastDeadLetter(api, { id, body }) {
  await api.post(`/dead-letters/${id}/replay`, { body });
  expect(await api.list('/dead-letters')).toEqual([]);
}
