export {
  type AssignmentRequest,
  AssignmentClient,
  type AssignmentClientOptions,
  type Assignments,
  type BatchRequest,
  type BatchResult,
} from './assignment-client';
export { AssayError, type ProblemDocument, unwrap } from './assay-error';
export * from './connection';
export {
  type BufferedEvent,
  EventBuffer,
  type EventBufferOptions,
  type EventFailure,
} from './event-buffer';
export { EventInspector } from './event-inspector';
export { parseConfig } from './parse-config';
export { type CompareOptions, type RunOptions, type RunRow, RunsClient } from './runs-client';
