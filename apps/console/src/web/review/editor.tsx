import { Badge, Button, Group, Paper, Stack, Text, Textarea } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useEffect, useId, useLayoutEffect, useRef, useState, useSyncExternalStore } from 'react';
import { EarlierTurns } from '../items/conversation';
import type { Item } from '../items/items';
import { ErrorNotice } from '../ui/error-notice';
import { TextDiff } from '../ui/text-diff';
import { answerOf, Draft, type Verdict } from './draft';
import { type Entry, MarkFields } from './mark-fields';
import { marked } from './marks';
import { Obstacle } from './obstacle';
import classes from './review.module.css';
import { SaveStatus } from './save-status';
import { useShortcuts, withKey } from './shortcuts';
import type { Queue } from './use-queue';
import { VerdictBar } from './verdict-bar';
import { warnUnsaved } from './warn-unsaved';

interface EditorProps {
  item: Item;
  rubric: Entry[];
  queue: Queue;
}

export function Editor({ item: opened, rubric, queue }: EditorProps) {
  const [draft] = useState(() => new Draft(opened));
  const state = useSyncExternalStore(draft.subscribe, draft.snapshot);
  const { item, text, marks, obstacle, failure } = state;
  const [showsChanges, setShowsChanges] = useState(false);
  const [pending, setPending] = useState<Verdict>();
  const question = useRef<HTMLHeadingElement>(null);
  const answer = useRef<HTMLTextAreaElement>(null);
  const answerId = useId();

  const edit = () => {
    answer.current?.focus();
    answer.current?.setSelectionRange(text.length, text.length);
  };
  const leave = () => question.current?.focus();
  // Whoever was typing in the last item goes on typing in this one, so that no letter is a command.
  useLayoutEffect(() => {
    if (queue.wasTyping.current) edit();
    else leave();
    // eslint-disable-next-line react-hooks/exhaustive-deps -- once, when the item opens
  }, []);
  useEffect(() => draft.open(() => warnUnsaved(opened)), [draft, opened]);
  useWindowEvent('beforeunload', (event) => {
    if (draft.isUnsaved) event.preventDefault();
  });

  const noteFocus = () => (queue.wasTyping.current = document.activeElement === answer.current);
  const decide = async (verdict: Verdict) => {
    if (pending) return;
    noteFocus();
    setPending(verdict);
    if (await draft.decide(verdict)) queue.finish(item, verdict);
    else setPending(undefined);
  };
  // A save that fails here and now has to be seen. One that was seen already holds nobody back.
  const step = async (by: 1 | -1) => {
    noteFocus();
    if (obstacle || failure || (await draft.save())) queue.step(by);
  };
  const toggleChanges = () => setShowsChanges(!showsChanges);
  useShortcuts({
    approve: () => decide('approve'),
    skip: () => decide('skip'),
    next: () => step(1),
    previous: () => step(-1),
    changes: toggleChanges,
    edit,
    leave,
  });

  return (
    <Paper component="article" aria-label="Item" p={{ base: 'md', sm: 'lg' }} shadow="xs">
      <Stack>
        <Group gap={6}>
          <Text size="xs" c="dimmed" me="auto" miw={0} truncate>
            {queue.position} · <bdi>{item.id}</bdi>
          </Text>
          {item.tags.map((tag) => (
            <Badge key={tag} color="gray">
              {tag}
            </Badge>
          ))}
        </Group>
        <EarlierTurns turns={item.history} />
        <h2 ref={question} tabIndex={-1} dir="auto" className={classes.question}>
          {item.question}
        </h2>
        {obstacle && (
          <Obstacle
            draft={draft}
            state={state}
            onCleared={edit}
            onLeave={() => queue.finish(item)}
          />
        )}

        <Stack gap={6}>
          <Group gap="sm">
            <Text component="label" htmlFor={answerId} size="sm" fw={600} me="auto">
              Answer
            </Text>
            <SaveStatus state={state} />
            <Button
              variant="subtle"
              size="compact-xs"
              aria-pressed={showsChanges}
              onClick={toggleChanges}
              {...withKey('changes')}
            >
              Changes
            </Button>
          </Group>
          <Textarea
            id={answerId}
            ref={answer}
            size="md"
            minRows={6}
            placeholder="Write the answer"
            classNames={{ input: classes.answer }}
            // What is typed while a verdict is on its way would belong to no item.
            readOnly={pending !== undefined}
            value={text}
            onChange={(event) => draft.type(event.target.value)}
          />
          {showsChanges && (
            <Paper p="sm" role="group" aria-label="Your changes">
              {text === answerOf(opened) ? (
                <Text size="sm" c="dimmed">
                  You have changed nothing since you opened this item.
                </Text>
              ) : (
                <TextDiff from={answerOf(opened)} to={text} />
              )}
            </Paper>
          )}
        </Stack>
        <MarkFields
          rubric={rubric}
          shown={marked(item, marks)}
          refusal={failure?.error}
          onChange={(change) => {
            if (!pending) draft.mark(change);
          }}
        />
        <ErrorNotice error={failure?.error ?? null} />

        <VerdictBar
          disabled={Boolean(obstacle)}
          pending={pending}
          onDecide={decide}
          onNext={queue.hasOthers ? () => void step(1) : undefined}
        />
      </Stack>
    </Paper>
  );
}
