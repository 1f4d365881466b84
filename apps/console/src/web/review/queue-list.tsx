import { NavLink, Text } from '@mantine/core';
import { type Held, keyOf } from '../items/items';
import { countOf } from '../ui/format';
import { Panel } from '../ui/panel';
import classes from './review.module.css';
import type { Queue } from './use-queue';

const SHOWN = 20;

function Entry({ held, queue }: { held: Held; queue: Queue }) {
  const isOpen = queue.current && keyOf(queue.current) === keyOf(held);
  return (
    <NavLink
      component="button"
      active={isOpen}
      aria-current={isOpen}
      className={classes.entry}
      onClick={() => {
        queue.wasTyping.current = false;
        queue.open(held);
      }}
      label={
        <Text component="span" size="sm" lineClamp={2} dir="auto" ta="start">
          {held.question}
        </Text>
      }
    />
  );
}

export function QueueList({ queue }: { queue: Queue }) {
  const { items } = queue;
  return (
    <Panel title="Your queue" description={countOf(items.length, 'item')}>
      <div className={classes.entries}>
        {items.slice(0, SHOWN).map((held) => (
          <Entry key={keyOf(held)} held={held} queue={queue} />
        ))}
      </div>
      {items.length > SHOWN && (
        <Text size="xs" c="dimmed">
          and {items.length - SHOWN} more
        </Text>
      )}
    </Panel>
  );
}
