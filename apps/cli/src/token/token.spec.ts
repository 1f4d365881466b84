import { DEFAULT_CLAIMS, TokenVerifier } from '@assay/auth';
import { TEST_SECRET } from '@assay/testing';
import { assay } from '../cli.fixtures';

describe('assay token', () => {
  it('prints a token for the given tenant, subject, roles and lifetime', async () => {
    const args = [
      'token',
      '--tenant',
      'acme',
      '--sub',
      'ci',
      '--roles',
      'producer,sme',
      '--expires-in',
      '2h',
    ];
    const token = (await assay(args, { JWT_SECRET: TEST_SECRET })).stdout.trim();
    const { iat, exp } = JSON.parse(Buffer.from(token.split('.')[1], 'base64url'));
    const verifier = new TokenVerifier({
      secret: TEST_SECRET,
      issuer: 'assay',
      audience: 'assay',
      claims: DEFAULT_CLAIMS,
    });
    expect(await verifier.verify(`Bearer ${token}`, iat * 1000)).toEqual({
      subject: 'ci',
      tenantId: 'acme',
      roles: ['producer', 'sme'],
    });
    expect(exp - iat).toBe(7200);
  });

  it('lists the roles when given one that does not exist', async () => {
    expect(await assay(['token', '--roles', 'root'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('The roles are admin, producer'),
    });
  });
});
