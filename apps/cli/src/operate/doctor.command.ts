import { text as readAll } from 'node:stream/consumers';
import type { Command } from 'commander';
import type { ServiceName } from '../installation';
import { onlyOption, runInService } from './services';

/** As a service's `doctor` command prints it. */
interface Diagnosis {
  subject: string;
  level: 'ok' | 'advice' | 'fault';
  text: string;
  remedy?: string;
}

type Shared = Diagnosis & { services: ServiceName[] };

async function diagnose(name: ServiceName): Promise<Diagnosis[]> {
  const { output } = await runInService(name, 'doctor');
  try {
    return JSON.parse(output) as Diagnosis[];
  } catch {
    throw new Error(`The checks of ${name} ended without an answer`);
  }
}

/** Each finding once, with the services that have made it, and those of one subject together. */
function merge(byService: [ServiceName, Diagnosis[]][]): Shared[] {
  const merged = new Map<string, Shared>();
  for (const [name, findings] of byService) {
    for (const finding of findings) {
      const key = JSON.stringify(finding);
      merged.set(key, { ...finding, services: [...(merged.get(key)?.services ?? []), name] });
    }
  }
  const subjects = [...merged.values()].map(({ subject }) => subject);
  return [...merged.values()].sort(
    (a, b) => subjects.indexOf(a.subject) - subjects.indexOf(b.subject),
  );
}

function describe({ level, subject, services, text, remedy }: Shared, among: number): string {
  const whose = services.length < among ? ` (${services.join(', ')})` : '';
  const line = `${(level === 'fault' ? 'FAULT' : level).padEnd(7)} ${subject}${whose}: ${text}`;
  return remedy ? `${line}\n        → ${remedy}` : line;
}

async function readToken(): Promise<string> {
  const token = process.stdin.isTTY ? '' : (await readAll(process.stdin)).trim();
  if (!token)
    throw new Error('Give the token on standard input: echo "$TOKEN" | assay doctor --token');
  return token;
}

interface Options {
  only: ServiceName[];
  json?: boolean;
  token?: boolean;
}

async function doctor({ only, json, token }: Options): Promise<void> {
  // The services' programs inherit it.
  if (token) process.env.DOCTOR_TOKEN = await readToken();
  const findings = merge(
    await Promise.all(
      only.map(async (name): Promise<[ServiceName, Diagnosis[]]> => [name, await diagnose(name)]),
    ),
  );
  const faults = findings.filter(({ level }) => level === 'fault').length;
  const lines = findings.map((finding) => describe(finding, only.length));
  const verdict = faults === 1 ? '1 fault.' : `${faults || 'No'} faults.`;
  console.log(json ? JSON.stringify(findings, null, 2) : [...lines, '', verdict].join('\n'));
  if (faults > 0) process.exitCode = 1;
}

export function doctorCommand(program: Command): void {
  program
    .command('doctor')
    .description("check the services' settings in this environment, and all that they lead to")
    .addOption(onlyOption())
    .option('--token', 'also explain the token on standard input ($DOCTOR_TOKEN does the same)')
    .option('--json', 'print the findings as JSON')
    .action(doctor);
}
