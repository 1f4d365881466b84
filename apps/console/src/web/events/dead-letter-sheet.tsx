import { unwrap } from '@assay/client';
import { Button, Group, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Service } from '../../config';
import { useWrite } from '../api/use-write';
import { session } from '../session/session';
import { Time } from '../ui/cells';
import { ErrorNotice } from '../ui/error-notice';
import { Facts } from '../ui/facts';
import { DialogButton, FormDialog } from '../ui/form-dialog';
import { JsonField, toJson } from '../ui/json';
import { Loaded } from '../ui/loaded';
import { SideSheet } from '../ui/side-sheet';
import { CodeBlock } from '../ui/user-text';
import { deadLettersOf } from './dead-letters';

interface SheetProps {
  service: Service;
  id: string;
  onClose: () => void;
}

export function DeadLetterSheet({ service, id, onClose }: SheetProps) {
  const letters = deadLettersOf(service);
  // The list holds only the beginning of a long message.
  const query = useQuery({
    queryKey: ['dead letter', service, id],
    queryFn: () => unwrap(letters.read(id)),
  });
  const [corrected, setCorrected] = useState<string>();
  const replay = useWrite(
    service,
    () => unwrap(letters.replay(id, corrected)).then(onClose),
    'Replayed',
  );
  const discard = useWrite(service, () => unwrap(letters.discard(id)).then(onClose), 'Discarded');
  const isAdmin = session.may('admin');

  return (
    <SideSheet title="Dead letter" onClose={onClose} unsaved={corrected !== undefined}>
      <Loaded query={query}>
        {({ reason, time, consumer, topic, headers, body }) => (
          <>
            <Facts columns={1} facts={{ Reason: reason }} />
            <Facts
              facts={{ 'Set aside': <Time value={time} />, Consumer: consumer, Topic: topic }}
            />
            <CodeBlock>{toJson(headers)}</CodeBlock>
            <JsonField
              label="Message"
              description={isAdmin && 'Correct it here, or replay it as it is.'}
              readOnly={!isAdmin}
              minRows={6}
              value={corrected ?? body}
              onChange={(event) => setCorrected(event.target.value)}
            />
            <ErrorNotice error={replay.error} />
            {isAdmin ? (
              <Group gap="xs">
                <Button loading={replay.isPending} onClick={() => replay.mutate()}>
                  Replay
                </Button>
                <DialogButton
                  label="Discard"
                  dialog={(close) => (
                    <FormDialog
                      title="Discard this message?"
                      submitLabel="Discard"
                      destructive
                      write={discard}
                      onClose={close}
                    >
                      It cannot be replayed afterwards.
                    </FormDialog>
                  )}
                />
              </Group>
            ) : (
              <Text size="sm" c="dimmed">
                Only an admin can replay or discard it.
              </Text>
            )}
          </>
        )}
      </Loaded>
    </SideSheet>
  );
}
