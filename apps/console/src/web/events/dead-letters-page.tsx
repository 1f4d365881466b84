import { useState } from 'react';
import { type Service, SERVICES } from '../../config';
import { usePages } from '../api/use-pages';
import { usableServices } from '../session/access';
import { Name, Time } from '../ui/cells';
import { PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { PageTabs } from '../ui/filters';
import { inWords } from '../ui/format';
import { Page } from '../ui/page';
import { DEAD_LETTER_READERS } from './dead-letter-readers';
import { DeadLetterSheet } from './dead-letter-sheet';
import { deadLettersOf } from './dead-letters';

function DeadLetters({ service }: { service: Service }) {
  const letters = usePages([service, 'dead letters'], deadLettersOf(service).list);
  const [openId, setOpenId] = useState<string>();
  return (
    <>
      <PagedTable
        label="Dead letters"
        pages={letters}
        rowKey={({ id }) => id}
        empty={
          <Empty title="No dead letters">
            The {SERVICES[service].label} service has handled every message.
          </Empty>
        }
        columns={[
          {
            header: 'Reason',
            cell: ({ id, reason }) => <Name onClick={() => setOpenId(id)}>{reason}</Name>,
          },
          { header: 'Topic', cell: ({ topic }) => topic },
          { header: 'Set aside', cell: ({ time }) => <Time value={time} /> },
        ]}
      />
      {openId && (
        <DeadLetterSheet service={service} id={openId} onClose={() => setOpenId(undefined)} />
      )}
    </>
  );
}

export function DeadLettersPage() {
  const tabs = usableServices(DEAD_LETTER_READERS).map(
    (service) => [inWords(SERVICES[service].label), <DeadLetters service={service} />] as const,
  );
  return (
    <Page
      title="Dead letters"
      description="Messages that could not be handled. They hold up no others."
    >
      <PageTabs tabs={Object.fromEntries(tabs)} />
    </Page>
  );
}
