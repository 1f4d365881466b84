import { unwrap } from '@assay/client';
import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Link, useParams } from 'react-router';
import { assignment } from '../api/clients';
import { Status } from '../ui/cells';
import { PageTabs } from '../ui/filters';
import { Loaded } from '../ui/loaded';
import { Page } from '../ui/page';
import { TransitionButton } from '../ui/transition-button';
import { Changes } from './changes';
import { EXPERIMENT, type Experiment, experimentQuery, EXPERIMENTS } from './experiments';
import { Results } from './results/results';
import { Setup } from './setup';

const EFFECTS = {
  activate: 'Units get its variants from now on, and keep the one they get.',
  pause: 'Nobody gets its variants until it is activated again. Events in the pause do not count.',
  complete: 'It ends for good. Its results stay.',
};
type Transition = keyof typeof EFFECTS;

const OFFERED: Record<Experiment['status'], Transition[]> = {
  draft: ['activate'],
  active: ['pause', 'complete'],
  paused: ['complete', 'activate'],
  completed: [],
};

function Move({ experiment, transition }: { experiment: Experiment; transition: Transition }) {
  const { name } = experiment;
  return (
    <TransitionButton
      verb={transition}
      subject={name}
      kind={EXPERIMENT}
      shown={experiment}
      send={(header) =>
        unwrap(
          assignment.POST(`/api/v1/experiments/{name}/${transition}`, {
            params: { path: { name }, header },
          }),
        )
      }
      primary={transition === 'activate'}
      final={transition === 'complete'}
    >
      {EFFECTS[transition]}
    </TransitionButton>
  );
}

export function ExperimentPage() {
  const { name = '' } = useParams();
  const query = useQuery(experimentQuery(name));
  const shown = query.data;
  return (
    <Page
      title={name}
      parent={EXPERIMENTS}
      badge={shown && <Status value={shown.status} />}
      description={shown?.description}
      actions={
        shown && (
          <>
            <Button variant="default" component={Link} to="edit">
              Edit
            </Button>
            {OFFERED[shown.status].map((transition) => (
              <Move key={transition} experiment={shown} transition={transition} />
            ))}
          </>
        )
      }
    >
      <Loaded query={query}>
        {(experiment) => (
          <PageTabs
            tabs={{
              Results: <Results experiment={experiment} />,
              Setup: <Setup experiment={experiment} />,
              History: <Changes name={name} />,
            }}
          />
        )}
      </Loaded>
    </Page>
  );
}
