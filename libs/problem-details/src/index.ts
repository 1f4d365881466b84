export * from './formats';
export * from './problem';
