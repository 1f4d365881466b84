import { unwrap } from '@assay/client';
import { Button, Grid, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { Link, useLocation, useParams } from 'react-router';
import { compliance } from '../../api/clients';
import type { Precondition } from '../../api/versions';
import { session } from '../../session/session';
import { Status } from '../../ui/cells';
import { Warnings } from '../../ui/error-notice';
import { Facts } from '../../ui/facts';
import { DialogButton } from '../../ui/form-dialog';
import { countOf, formatDay } from '../../ui/format';
import { Loaded } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { Panel } from '../../ui/panel';
import { TransitionButton } from '../../ui/transition-button';
import { useCatalog } from '../catalogs';
import { localized } from '../localized';
import { SchedulePreview } from '../schedule/preview';
import { describeDuration, describeRule } from '../schedule/wording';
import { WindowList } from '../windows/window-list';
import { ASSIGNMENT, type Assignment, assignmentQuery, ASSIGNMENTS } from './assignments';
import { Audience, ChangeAudience } from './audience';

const EFFECTS = {
  archive: 'It ends for good, and its unfinished windows are withdrawn.',
  pause:
    'No windows open and no mail goes out. Deadlines still ahead move by the length of the pause.',
  resume: 'Windows and mail go on, with no backlog.',
  activate:
    'Everyone in the audience gets their deadlines, and the schedule can no longer be edited.',
};
type Transition = keyof typeof EFFECTS;

interface MoveProps {
  assignment: Assignment;
  transition: Transition;
  onWarnings: (warnings: string[]) => void;
}

function Move({ assignment, transition, onWarnings }: MoveProps) {
  const send = async (header: Precondition) => {
    const saved = await unwrap(
      compliance.POST(`/api/v1/assignments/{id}/${transition}`, {
        params: { path: { id: assignment.id }, header },
      }),
    );
    onWarnings(saved.warnings);
    return saved;
  };
  return (
    <TransitionButton
      verb={transition}
      subject="this assignment"
      kind={ASSIGNMENT}
      shown={assignment}
      send={send}
      primary={['activate', 'resume'].includes(transition)}
      final={transition === 'archive'}
    >
      {EFFECTS[transition]}
    </TransitionButton>
  );
}

function Summary({ assignment }: { assignment: Assignment }) {
  const { rrule, startDate, dueOffset, gracePeriod, timeZone, reminderPolicy, escalation } =
    assignment;
  const courses = useCatalog('courses');
  const reminders = reminderPolicy?.enabled === false ? [] : (reminderPolicy?.schedule ?? []);
  return (
    <Grid>
      <Grid.Col span={{ base: 12, md: 8 }}>
        <Panel title="Terms">
          <Facts
            facts={{
              Course: courses.nameOf(assignment.courseId),
              Version: assignment.pinnedVersionId ?? 'The latest',
              Repeats: describeRule(rrule, startDate),
              Starts: `${formatDay(startDate)}, ${timeZone}`,
              'Time to finish': describeDuration(dueOffset),
              Grace: describeDuration(gracePeriod),
              Mail: `${countOf(reminders.length, 'reminder')}, ${countOf(escalation?.steps.length ?? 0, 'escalation')}`,
              'Catches up': assignment.catchUp ? 'Yes, from activation' : 'No',
            }}
          />
        </Panel>
      </Grid.Col>
      <Grid.Col span={{ base: 12, md: 4 }}>
        <Panel
          title="Audience"
          aside={
            session.may('compliance_admin') &&
            assignment._links.addTargets && (
              <DialogButton
                label="Change"
                size="xs"
                dialog={(close) => <ChangeAudience assignment={assignment} onClose={close} />}
              />
            )
          }
        >
          <Audience targets={assignment.targets} />
        </Panel>
      </Grid.Col>
    </Grid>
  );
}

function Windows({ assignment }: { assignment: Assignment }) {
  const { id, state, rrule, startDate, dueOffset, gracePeriod, timeZone, catchUp } = assignment;
  if (state === 'draft')
    return (
      session.may('compliance_admin') && (
        <SchedulePreview
          schedule={{ rrule, startDate, dueOffset, gracePeriod, timeZone, catchUp }}
        />
      )
    );
  return (
    <>
      <Title order={2}>Windows</Title>
      <WindowList assignmentId={id} />
    </>
  );
}

export function DetailPage() {
  const { id = '' } = useParams();
  const query = useQuery(assignmentQuery(id));
  const arrival = useLocation().state as { saved?: { warnings: string[] } } | null;
  const [warnings, setWarnings] = useState(arrival?.saved?.warnings ?? []);
  const shown = query.data;

  // The service says by its links what can be done in this state.
  const actions = shown && session.may('compliance_admin') && (
    <>
      {shown._links.update && (
        <Button variant="default" component={Link} to="edit">
          Edit
        </Button>
      )}
      {(Object.keys(EFFECTS) as Transition[])
        .filter((transition) => shown._links[transition])
        .map((transition) => (
          <Move
            key={transition}
            assignment={shown}
            transition={transition}
            onWarnings={setWarnings}
          />
        ))}
    </>
  );
  return (
    <Page
      title={localized(shown?.title ?? null) ?? 'Assignment'}
      description={localized(shown?.description ?? null)}
      badge={shown && <Status value={shown.state} />}
      parent={ASSIGNMENTS}
      actions={actions}
    >
      <Warnings messages={warnings} />
      <Loaded query={query}>
        {(assignment) => (
          <>
            <Summary assignment={assignment} />
            <Windows assignment={assignment} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
