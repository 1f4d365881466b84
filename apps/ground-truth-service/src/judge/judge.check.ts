import { advice, type Check, Clock, fault, Metrics, ok } from '@assay/platform';
import type { GroundTruthSettings } from '../settings';
import { JudgeClient } from './model/judge-client';
import type { Brief, FailureKind } from './model/judgement';

const PATIENCE_MS = 15_000;

const BRIEF: Brief = {
  rubric: [{ name: 'correct', kind: 'boolean', description: 'Is the answer true?' }],
};
const CASE = { question: 'What is two plus two?', answer: 'Seven.' };

const ADDRESS =
  'Start the server, and set JUDGE_BASE_URL to its address as this service sees it. That usually ends in /v1.';
const REMEDIES: Partial<Record<FailureKind, string>> = {
  timeout: `${ADDRESS} If it was loading the model, try again.`,
  rate_limited: "Check the account's quota, or lower JUDGE_CONCURRENCY.",
  unavailable: ADDRESS,
  refused: 'Check JUDGE_API_KEY, JUDGE_MODEL and the path of JUDGE_BASE_URL.',
  rejected: 'Check that JUDGE_MODEL names a chat model that the server has.',
};

export const judgeCheck: Check<GroundTruthSettings> = {
  subject: 'judge',
  async *run({ settings }) {
    const { JUDGE_MODEL, JUDGE_API_KEY, JUDGE_TIMEOUT_MS } = settings;
    if (!JUDGE_MODEL) return;
    const impatient = { ...settings, JUDGE_TIMEOUT_MS: Math.min(JUDGE_TIMEOUT_MS, PATIENCE_MS) };
    const client = new JudgeClient(impatient as GroundTruthSettings, new Clock(), new Metrics());
    const { scores, failure } = await client.score(BRIEF, CASE);
    if (failure) {
      const said = JUDGE_API_KEY
        ? failure.serverSaid?.replaceAll(JUDGE_API_KEY, '…')
        : failure.serverSaid;
      yield fault(
        `${JUDGE_MODEL} gave no score for a trial answer: ${failure.detail}.${said ? ` The error was ${JSON.stringify(said.slice(0, 300))}.` : ''}`,
        REMEDIES[failure.kind] ??
          'Choose a model that follows instructions, or a server that holds it to a JSON Schema.',
      );
      return;
    }
    yield scores.correct
      ? advice(
          `${JUDGE_MODEL} gives scores, but took "two plus two is seven" for correct.`,
          'Choose a stronger model, or experts will gain little from it.',
        )
      : ok(`${JUDGE_MODEL} scores a trial answer rightly.`);
    if (client.unsupportedWith(BRIEF).has('response_format'))
      yield advice(
        'The server does not hold replies to a JSON Schema, so more of them may be no score.',
        "Watch the failures in each dataset's judge report.",
      );
  },
};
