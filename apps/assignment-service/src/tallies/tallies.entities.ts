import type { UnitType } from '@assay/events';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { SegmentValues } from '../experiments/segments';
import type { CellFigures } from './cells';
import type { Participation } from './participation';
import type { Plan } from './plan';
import type { QuantileSnapshot } from './quantiles.queries';

const nullable = true;

/** The running sums of one experiment. When its plan changes, a new generation is counted. */
@Entity('tallies')
export class Tally {
  @PrimaryColumn('integer') experimentKey!: number;
  @Column('integer') generation!: number;
  @Column('json') plan!: Plan;
  /** The last unit id that this generation has counted. Null once it has counted them all. */
  @Column('text', { nullable }) buildPosition!: string | null;
  @Column('integer') builtUnits!: number;
  /** The last complete generation, which results show in the meantime. */
  @Column('json', { nullable }) previous!: { generation: number; plan: Plan; until: string } | null;
  /** Goes up whenever the values of a quantile change. */
  @Column('bigint') changes!: string;
}

/** What a unit has added to the cells, so that it can be taken back. One without events has no row. */
@Entity('tally_units')
export class TallyUnit {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('text') unitId!: string;
  @Column('integer') generation!: number;
  @Column('timestamptz', { nullable }) firstSeenAt!: Date | null;
  @Column('json') participation!: Participation;
}

@Entity('tally_cells')
export class TallyCell {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('integer') generation!: number;
  @PrimaryColumn('text') segment!: string;
  @PrimaryColumn('text') label!: string;
  @PrimaryColumn('text') variantId!: string;
  @PrimaryColumn('smallint') period!: number;
  @Column('integer') units!: number;
  @Column('json') figures!: CellFigures;
}

/** What a tally has yet to take in. A row without units says that the experiment has changed. */
@Entity('tally_queue')
export class QueuedChange {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('integer') experimentKey!: number;
  /** To be counted again. */
  @Column('text', { array: true }) unitIds!: string[];
  /** How many assignments the place below has gained or lost. */
  @Column('integer') assigned!: number;
  @Column('uuid', { nullable }) variantId!: string | null;
  @Column('smallint', { nullable }) period!: number | null;
  @Column('date', { nullable }) day!: string | null;
  @Column('jsonb', { nullable }) segments!: SegmentValues | null;
}

/** Some of one unit's single values. A quantile has no running sum. */
@Entity('quantile_values')
export class QuantileValues {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('text') unitId!: string;
  @PrimaryColumn('smallint') measure!: number;
  @Column('smallint') period!: number;
  @Column('uuid') variantId!: string;
  @Column('jsonb') segments!: SegmentValues;
  @Column('float8', { array: true }) observed!: number[];
}

@Entity('quantile_snapshots')
export class StoredQuantiles {
  @PrimaryColumn('integer') experimentKey!: number;
  @Column('timestamptz') dueAt!: Date;
  /** The tally's `changes` that it covers. */
  @Column('bigint') changes!: string;
  @Column('json', { nullable }) snapshot!: QuantileSnapshot | null;
}

/** What version 1 added up for each unit. It is read, and erased from, but no longer added to. */
@Entity('participants')
export class ReleasedTotals {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('text') unitId!: string;
  @Column('smallint') period!: number;
  @Column('boolean') mixed!: boolean;
  @Column('boolean') pinned!: boolean;
  @Column('timestamptz') firstEventAt!: Date;
  @Column('uuid', { nullable }) variantId!: string | null;
  @Column('uuid', { nullable }) unknownVariantId!: string | null;
  @Column('text', { array: true }) unitTypes!: UnitType[];
  @Column('text', { array: true }) figures!: string[];
  @Column('float8', { array: true }) counts!: number[];
  @Column('float8', { array: true }) sums!: number[];
}

/** An event without its payload. */
@Entity('facts')
export class StoredFact {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('text') tenantId!: string;
  @Column('text') unitId!: string;
  @Column('text') unitType!: UnitType;
  @Column('text') eventType!: string;
  @Column('timestamptz') occurredAt!: Date;
  @Column('timestamptz') receivedAt!: Date;
  @Column('json', { nullable }) named!: Record<string, string[]> | null;
  @Column('json', { nullable }) metrics!: object | null;
  @Column('json', { nullable }) context!: object | null;
  @Column('text', { nullable }) answerId!: string | null;
  @Column('float8', { nullable }) revision!: number | null;
}

@Entity('fact_sweep')
export class FactSweep {
  @PrimaryColumn('bigint') position!: string;
}

/** A type of event that has arrived. */
@Entity('event_types')
export class SeenEventType {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') eventType!: string;
}

export const tallyEntities = [
  Tally,
  TallyUnit,
  TallyCell,
  QueuedChange,
  QuantileValues,
  StoredQuantiles,
  ReleasedTotals,
  StoredFact,
  FactSweep,
  SeenEventType,
];
