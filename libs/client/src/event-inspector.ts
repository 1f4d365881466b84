import { unwrap } from './assay-error';
import { type Connection, ingestionApi, type IngestionSchemas } from './connection';

/** Reads what has arrived at the ingestion service. A failed call throws an `AssayError`. */
export class EventInspector {
  private readonly api;

  constructor(connection: Connection) {
    this.api = ingestionApi(connection);
  }

  /** Each type of the stored events with its count and keys, the most frequent first. */
  eventTypes(): Promise<IngestionSchemas['EventTypeList']> {
    return unwrap(this.api.GET('/api/v1/event-types'));
  }

  /** What was refused over HTTP in the last day, by reason, type and sender. */
  rejections(): Promise<IngestionSchemas['RejectionList']> {
    return unwrap(this.api.GET('/api/v1/rejections'));
  }
}
