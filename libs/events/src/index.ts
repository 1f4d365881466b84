export * from './accepted-events';
export { busEntities, BusModule, busMigrations, DeadLettersModule } from './bus.module';
export { BusSettings } from './bus-settings';
export { Consumers } from './consumers/consumers';
export { subscribeToEvents, type TenantEvent } from './consumers/event-subscription';
export type { Received, Rejection, Subscription } from './consumers/subscription';
export { DeadLetters } from './dead-letters/dead-letters.service';
export { derivedUuid } from './derived-uuid';
export { TOPICS } from './envelope';
