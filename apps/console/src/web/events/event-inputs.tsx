// Inputs that offer what has arrived. Each takes any other text too: a form may be filled in before
// its first event is sent, or while ingestion is absent or down.
import { unwrap } from '@assay/client';
import {
  Autocomplete,
  type AutocompleteProps,
  Group,
  Select,
  TagsInput,
  type TagsInputProps,
  Text,
} from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { ingestion } from '../api/clients';
import { session } from '../session/session';
import { useTypedFilter } from '../ui/filters';
import { toJson } from '../ui/json';

const LIMIT = 100;

const useEventTypes = () =>
  useQuery({
    queryKey: ['ingestion', 'event types'],
    queryFn: ({ signal }) => unwrap(ingestion.GET('/api/v1/event-types', { signal })),
    enabled: session.has('ingestion'),
    staleTime: 10_000,
  }).data?.data ?? [];

/** The keys of one type's events, or of all. */
function useKeys(field: 'metric_keys' | 'context_keys', eventType?: string): string[] {
  const types = useEventTypes().filter(
    (type) => eventType === undefined || type.event_type === eventType,
  );
  return [...new Set(types.flatMap((type) => type[field]))].filter(Boolean).sort();
}

export function EventTypeInput(props: AutocompleteProps) {
  const counts = new Map(useEventTypes().map((type) => [type.event_type, type.count]));
  return (
    <Autocomplete
      data={[...counts.keys()]}
      limit={LIMIT}
      renderOption={({ option }) => (
        <Group justify="space-between" gap="xs" wrap="nowrap" w="100%">
          <bdi style={{ overflowWrap: 'anywhere' }}>{option.value}</bdi>
          <Text span size="xs" c="dimmed" flex="none">
            {counts.get(option.value)?.toLocaleString()}
          </Text>
        </Group>
      )}
      {...props}
    />
  );
}

export function EventTypeFilter() {
  const [text, setText] = useTypedFilter('event_type');
  return <EventTypeInput label="Event type" placeholder="All" value={text} onChange={setText} />;
}

export function MetricKeyInput({ eventType, ...props }: AutocompleteProps & { eventType: string }) {
  return <Autocomplete data={useKeys('metric_keys', eventType)} limit={LIMIT} {...props} />;
}

export function ContextKeysInput(props: TagsInputProps) {
  return <TagsInput data={useKeys('context_keys')} limit={LIMIT} {...props} />;
}

/** `undefined` while what is typed is no JSON object. */
function readCondition(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text.trim() || '{}');
    return typeof value === 'object' && value && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

interface ConditionKeyPickerProps {
  eventType: string;
  /** The condition as it is typed. */
  value: string;
  onChange: (value: string) => void;
}

/** Adds one of a type's context keys to a condition, with a value that is yet to be filled in. */
export function ConditionKeyPicker({ eventType, value, onChange }: ConditionKeyPickerProps) {
  // A condition would take a dot for a path, and a dollar sign for an operator.
  const keys = useKeys('context_keys', eventType).filter((key) => !/^\$|\./.test(key));
  const condition = readCondition(value);
  if (keys.length === 0) return null;
  return (
    <Select
      label="Add a context key to the condition"
      placeholder={`Seen in ${eventType}`}
      maw={320}
      data={keys.filter((key) => !Object.hasOwn(condition ?? {}, key))}
      disabled={!condition}
      value={null}
      onChange={(key) => key && onChange(toJson({ ...condition, [key]: '' }))}
    />
  );
}
