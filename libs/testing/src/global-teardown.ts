import { teardowns } from './global-setup';

export default async function tearDown(): Promise<void> {
  await Promise.all(teardowns.map((remove) => remove()));
}
