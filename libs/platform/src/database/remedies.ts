import { messageOf } from '@assay/problem-details';

/** By a pattern for the error's code and message. */
const REMEDIES: [RegExp, string][] = [
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/,
    "No authority that Node knows has signed its certificate. End DATABASE_URL with ?sslmode=verify-full&sslrootcert= and the path of your authority's certificate.",
  ],
  [/ERR_TLS_CERT_ALTNAME/, 'Use a host name in DATABASE_URL that the certificate lists.'],
  [/does not support SSL/, 'Turn on TLS in the server, or take sslmode out of DATABASE_URL.'],
  [/^ENOENT|^EACCES/, 'Mount that file, or correct its path in DATABASE_URL.'],
  [
    /no encryption|SSL off|SSL required/,
    'The server refuses this connection without TLS. Add sslmode=verify-full to DATABASE_URL, or allow it in pg_hba.conf.',
  ],
  [
    /^28|authentication failed|password must be|no such user/,
    'Check the user and the password in DATABASE_URL. Write a % in them as %25.',
  ],
  [/^3D000|no such database/, 'Create the database, or correct its name in DATABASE_URL.'],
  [
    /unsupported startup parameter/,
    'The pooler refuses that parameter. Take it out of DATABASE_URL.',
  ],
  [/^42501/, 'Give the role the grants in docs/postgresql.md.'],
  [/^53300|no more connections/, 'Raise max_connections, or lower DATABASE_POOL_SIZE.'],
];

/** What to change when a connection to the database cannot be made. */
export function remedyFor(error: unknown): string {
  const text = `${String((Object(error) as { code?: unknown }).code)} ${messageOf(error)}`;
  return (
    REMEDIES.find(([pattern]) => pattern.test(text))?.[1] ??
    'Check the host and the port in DATABASE_URL, and that the network lets this machine reach them.'
  );
}
