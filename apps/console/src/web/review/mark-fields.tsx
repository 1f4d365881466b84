import type { GroundTruthSchemas } from '@assay/client';
import { NativeSelect, SimpleGrid, Textarea, TextInput } from '@mantine/core';
import { useEffect, useRef, useState } from 'react';
import { fieldErrorsOf } from '../api/field-errors';
import type { Marks } from './marks';

export type Entry = GroundTruthSchemas['RubricEntry'];
type Score = boolean | number | string | null;

const MAX_STEPS = 10;
const MAX_COMMENT_LENGTH = 10_000;
// Inputs in one row stay level, however long their descriptions are.
const ORDER = ['label', 'input', 'description', 'error'] as const;

/** A scale that is long, or runs from 0 to 1, is typed instead. */
function choicesOf({ kind, min = 0, max = 0, options }: Entry): Score[] | undefined {
  if (kind !== 'scale') return options ?? [true, false];
  const steps = max - min;
  if (![min, max].every(Number.isInteger) || steps < 2 || steps > MAX_STEPS) return undefined;
  return Array.from({ length: steps + 1 }, (_, step) => min + step);
}

function labelOf(score: Score): string {
  if (typeof score === 'boolean') return score ? 'Yes' : 'No';
  return String(score ?? '');
}

interface ScoreProps {
  entry: Entry;
  score: Score;
  error?: string;
  onChange: (score: Score) => void;
}

const wrapperOf = ({ name, description, required }: Entry) => ({
  label: name,
  description,
  required,
  inputWrapperOrder: [...ORDER],
});

function TypedScore({ entry, score, error, onChange }: ScoreProps) {
  const { min = 0, max = 0 } = entry;
  const [text, setText] = useState(labelOf(score));
  const read = (typed: string) =>
    typed !== '' && Number(typed) >= min && Number(typed) <= max ? Number(typed) : null;
  return (
    <TextInput
      {...wrapperOf(entry)}
      type="number"
      step="any"
      placeholder={`${min} to ${max}`}
      value={read(text) === score ? text : labelOf(score)}
      error={text !== '' && read(text) === null ? `Must be from ${min} to ${max}` : error}
      onChange={({ target: { value } }) => {
        setText(value);
        onChange(read(value));
      }}
    />
  );
}

function ScoreField(props: ScoreProps) {
  const { entry, score, error, onChange } = props;
  const choices = choicesOf(entry);
  if (!choices) return <TypedScore {...props} />;
  const offered = [...new Set([null, ...choices, score])];
  return (
    <NativeSelect
      {...wrapperOf(entry)}
      error={error}
      data={offered.map((each) => ({ value: JSON.stringify(each), label: labelOf(each) }))}
      value={JSON.stringify(score)}
      onChange={(event) => onChange(JSON.parse(event.target.value) as Score)}
    />
  );
}

interface MarkFieldsProps {
  rubric: Entry[];
  shown: Marks;
  refusal?: Error;
  onChange: (marks: Marks) => void;
}

export function MarkFields({ rubric, shown, refusal, onChange }: MarkFieldsProps) {
  const group = useRef<HTMLDivElement>(null);
  // In a long rubric, the score that is missing may be off the screen.
  useEffect(() => {
    const missing = group.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    missing?.scrollIntoView({ block: 'center' });
    missing?.focus();
  }, [refusal]);
  const errors = fieldErrorsOf(refusal);
  const scores = new Map(Object.entries(shown.scores ?? {}));
  return (
    <>
      {rubric.length > 0 && (
        <SimpleGrid ref={group} cols={{ base: 1, xs: 2, lg: 3 }} role="group" aria-label="Scores">
          {rubric.map((entry) => (
            <ScoreField
              key={entry.name}
              entry={entry}
              score={scores.get(entry.name) ?? null}
              error={
                scores.get(entry.name) == null && `scores.${entry.name}` in errors
                  ? 'Give a score'
                  : undefined
              }
              onChange={(score) => onChange({ scores: { [entry.name]: score } })}
            />
          ))}
        </SimpleGrid>
      )}
      <Textarea
        label="Comment"
        minRows={1}
        maxLength={MAX_COMMENT_LENGTH}
        value={shown.comment ?? ''}
        onChange={(event) => onChange({ comment: event.target.value || null })}
      />
    </>
  );
}
