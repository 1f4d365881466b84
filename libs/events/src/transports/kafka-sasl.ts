import { ClientCredentials } from '@assay/auth';
import type { Clock } from '@assay/platform';
import type { KafkaConfig, Mechanism, SASLOptions } from 'kafkajs';
import Encoder from 'kafkajs/src/protocol/encoder';
import type { BusSettings } from '../bus-settings';

const TOKEN_TIMEOUT_MS = 5000;

/**
 * RFC 7628. A broker refuses a token by answering with the reason and no error code. kafkajs's own
 * mechanism takes that for success, and then reports only that the connection was closed.
 */
const oauthBearer = (token: () => Promise<string>): Mechanism => ({
  mechanism: 'oauthbearer',
  authenticationProvider: ({ saslAuthenticate }) => ({
    async authenticate() {
      const greeting = Buffer.from(`n,,\x01auth=Bearer ${await token()}\x01\x01`);
      const refusal = await saslAuthenticate({
        request: { encode: () => new Encoder().writeBytes(greeting).buffer },
        // The answer starts with its length.
        response: { decode: (bytes) => bytes.subarray(4), parse: (bytes) => bytes.toString() },
      });
      if (refusal) throw new Error(`The broker refused the OAuth token: ${refusal}`);
    },
  }),
});

export function saslOf(settings: BusSettings, clock: Clock): KafkaConfig['sasl'] {
  const {
    KAFKA_SASL_MECHANISM: mechanism,
    KAFKA_SASL_USERNAME: username,
    KAFKA_SASL_PASSWORD: password,
    oauthClient,
  } = settings;
  if (mechanism !== 'oauthbearer' || !oauthClient)
    return mechanism && ({ mechanism, username, password } as SASLOptions);

  const client = new ClientCredentials({
    ...oauthClient,
    scope: settings.KAFKA_OAUTH_SCOPE ?? oauthClient.scope,
    audience: settings.KAFKA_OAUTH_AUDIENCE ?? oauthClient.audience,
  });
  return oauthBearer(() => client.token(clock.nowMs(), AbortSignal.timeout(TOKEN_TIMEOUT_MS)));
}
