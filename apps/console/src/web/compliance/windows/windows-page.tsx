import { Page } from '../../ui/page';
import { WindowList } from './window-list';

export function WindowsPage() {
  return (
    <Page title="Windows" description="Each is one person’s time to take one course.">
      <WindowList />
    </Page>
  );
}
