import { Badge, Button, Group, Paper, Stack, Text, Textarea } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useId, useLayoutEffect, useRef, useState, useSyncExternalStore } from 'react';
import { ErrorNotice } from '../ui/error-notice';
import { DialogButton, FormDialog } from '../ui/form-dialog';
import { TextDiff } from '../ui/text-diff';
import { EarlierTurns } from './conversation';
import { answerOf, Draft, type Verdict } from './draft';
import type { Item } from './items';
import { Obstacle } from './obstacle';
import classes from './review.module.css';
import { SaveStatus } from './save-status';
import { useShortcuts, withKey } from './shortcuts';
import type { Queue } from './use-queue';

export function Editor({ item: opened, queue }: { item: Item; queue: Queue }) {
  const [draft] = useState(() => new Draft(opened));
  const state = useSyncExternalStore(draft.subscribe, draft.snapshot);
  const { item, text, obstacle, error } = state;
  const [showsChanges, setShowsChanges] = useState(false);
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
  useEffect(() => draft.open(), [draft]);
  useWindowEvent('beforeunload', (event) => {
    if (draft.isUnsaved) event.preventDefault();
  });

  const noteFocus = () => (queue.wasTyping.current = document.activeElement === answer.current);
  const decision = useMutation({
    async mutationFn(verdict: Verdict) {
      noteFocus();
      if (await draft.decide(verdict)) queue.finish(item, verdict);
    },
  });
  const decide = (verdict: Verdict) => {
    if (!decision.isPending) decision.mutate(verdict);
  };
  const deletion = useMutation({ mutationFn: () => decision.mutateAsync('delete') });
  // A save that fails here and now has to be seen. One that was seen already holds nobody back.
  const step = async (by: 1 | -1) => {
    noteFocus();
    if (obstacle || error || (await draft.save())) queue.step(by);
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
  const verdictButton = (verdict: Verdict) => ({
    disabled: Boolean(obstacle),
    loading: decision.isPending && decision.variables === verdict,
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
            readOnly={decision.isPending}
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
        <ErrorNotice error={error ?? null} />

        <Group gap="xs" className={classes.actions}>
          <Button
            onClick={() => decide('approve')}
            {...verdictButton('approve')}
            {...withKey('approve')}
          >
            Approve
          </Button>
          <Button
            variant="default"
            onClick={() => decide('skip')}
            {...verdictButton('skip')}
            {...withKey('skip')}
          >
            Skip
          </Button>
          <Button
            variant="default"
            me="auto"
            disabled={!queue.hasOthers}
            onClick={() => void step(1)}
            {...withKey('next')}
          >
            Next
          </Button>
          <DialogButton
            label="Delete"
            variant="subtle"
            color="red"
            px="xs"
            {...verdictButton('delete')}
            dialog={(close) => (
              <FormDialog
                title="Delete this item?"
                submitLabel="Delete"
                destructive
                write={deletion}
                onClose={close}
              >
                It will be in no export. Only a curator can bring it back.
              </FormDialog>
            )}
          />
        </Group>
      </Stack>
    </Paper>
  );
}
