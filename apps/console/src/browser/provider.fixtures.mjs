// A real OpenID provider on the loopback. It is a process of its own, since Jest cannot load it.
import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';

const { PORT, CONSOLE_URL } = process.env;
const issuer = `http://127.0.0.1:${PORT}`;
const RESOURCE = 'urn:assay';
const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

const provider = new Provider(issuer, {
  jwks: { keys: [privateKey.export({ format: 'jwk' })] },
  clients: [
    {
      client_id: 'console',
      token_endpoint_auth_method: 'none',
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [`${CONSOLE_URL}/callback`],
      post_logout_redirect_uris: [`${CONSOLE_URL}/`],
    },
  ],
  pkce: { required: () => true },
  clientBasedCORS: (_context, origin) => origin === CONSOLE_URL,
  issueRefreshToken: () => true,
  claims: { profile: ['name'] },
  findAccount: (_context, sub) => ({
    accountId: sub,
    claims: () => ({ sub, name: 'Test reviewer' }),
  }),
  // Nested, as Keycloak has them.
  extraTokenClaims: () => ({ org: 'acme', realm_access: { roles: ['sme'] } }),
  // Its own pages load a font from another host.
  renderError: (context, out) => void (context.body = out),
  features: {
    devInteractions: { enabled: false },
    rpInitiatedLogout: {
      logoutSource(context, form) {
        context.body = `<!doctype html>${form}<button form="op.logoutForm" name="logout" value="yes">Yes</button>`;
      },
    },
    resourceIndicators: {
      getResourceServerInfo: () => ({
        scope: '',
        audience: 'assay',
        accessTokenFormat: 'jwt',
        accessTokenTTL: 3600,
      }),
    },
  },
});

async function interact(request, response) {
  const answer = new URL(request.url, issuer).searchParams.get('answer');
  if (!answer) {
    response.setHeader('content-type', 'text/html');
    return response.end(
      '<form><input type="submit" name="answer" value="Allow"><input type="submit" name="answer" value="Deny"></form>',
    );
  }
  if (answer === 'Deny')
    return provider.interactionFinished(request, response, {
      error: 'access_denied',
      error_description: 'You said no.',
    });
  const grant = new provider.Grant({ accountId: 'alice', clientId: 'console' });
  grant.addOIDCScope('openid profile');
  grant.addResourceScope(RESOURCE, '');
  return provider.interactionFinished(request, response, {
    login: { accountId: 'alice' },
    consent: { grantId: await grant.save() },
  });
}

const serve = provider.callback();
createServer((request, response) =>
  (request.url.startsWith('/interaction/') ? interact : serve)(request, response),
).listen(Number(PORT), '127.0.0.1', () => process.send({ url: issuer }));
process.on('disconnect', () => process.exit());
