export * from './formats';
export * from './problem';
export * from './unread-body';
