import { messageOf } from '@assay/problem-details';
import type { DataSource } from 'typeorm';
import { createDataSource } from '../database/data-source';
import { remedyFor } from '../database/remedies';
import type { ServiceDefinition } from '../service-definition';
import { type Environment, readSettings } from '../settings/load-settings';
import type { PlatformSettings } from '../settings/platform-settings';
import { tracingCheck } from '../tracing/tracing.check';
import { databaseCheck } from './database.check';
import { type Check, fault, type Finding, ok, type Patient } from './finding';
import { providerCheck } from './provider.check';
import { concealerFor } from './secrets';
import { tokenCheck } from './token.check';

export type Diagnosis = Finding & { subject: string };

const PLATFORM_CHECKS: Check[] = [databaseCheck, providerCheck, tokenCheck, tracingCheck];

async function findingsOf(check: Check, patient: Patient): Promise<Diagnosis[]> {
  const findings: Finding[] = [];
  try {
    for await (const finding of check.run(patient)) findings.push(finding);
  } catch (error) {
    findings.push(fault(`The check failed: ${messageOf(error)}.`, 'Mend that, and run it again.'));
  }
  return findings.map((finding) => ({ subject: check.subject, ...finding }));
}

async function examine(
  service: ServiceDefinition,
  settings: PlatformSettings,
  env: Environment,
): Promise<Diagnosis[]> {
  const found: Diagnosis[] = [];
  let dataSource: DataSource | undefined;
  try {
    const pool = { url: settings.DATABASE_URL, poolSize: 1, statementTimeoutMs: 5000 };
    dataSource = await createDataSource(service, pool).initialize();
  } catch (error) {
    const text = `Cannot use the database at DATABASE_URL: ${messageOf(error)}.`;
    found.push({ subject: 'database', ...fault(text, remedyFor(error)) });
  }
  const patient = { service, settings, env, db: dataSource?.createQueryRunner().manager };
  for (const check of [...PLATFORM_CHECKS, ...((service.checks ?? []) as Check[])])
    found.push(...(await findingsOf(check, patient)));
  await dataSource?.destroy();
  return found;
}

/** Checks the settings in `env`, and all that they lead to. What it says holds no secret. */
export async function diagnose(service: ServiceDefinition, env: Environment): Promise<Diagnosis[]> {
  const { settings, problems } = readSettings(service.settings, env);
  const subject = 'settings';
  const found: Diagnosis[] =
    problems.length > 0
      ? problems.map((problem) => ({
          subject,
          ...fault(`${problem}.`, 'Correct it; docs/settings.md lists every setting.'),
        }))
      : [{ subject, ...ok('They are valid.') }, ...(await examine(service, settings, env))];
  const conceal = concealerFor(env);
  return found.map((finding) =>
    finding.level === 'ok'
      ? { ...finding, text: conceal(finding.text) }
      : { ...finding, text: conceal(finding.text), remedy: conceal(finding.remedy) },
  );
}
