import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import type { UnitType } from '@assay/events';
import type { Status } from './experiment-status';
import type { Metric } from './metric';
import type { Halt, Period } from './timeline';

@Entity('experiments')
export class Experiment {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text') tenantId!: string;
  @Column('uuid') id!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) description!: string | null;
  @Column('text', { array: true }) unitTypes!: UnitType[];
  @Column('text') status!: Status;
  @Column('timestamptz', { nullable: true }) startAt!: Date | null;
  @Column('timestamptz', { nullable: true }) endAt!: Date | null;
  @Column('float8') traffic!: number;
  @Column('jsonb', { nullable: true }) targeting!: object | null;
  @Column('text', { nullable: true }) layer!: string | null;
  @Column('jsonb') metrics!: Metric[];
  @Column('boolean') autoPause!: boolean;
  /** Once it is completed, the variant that every unit gets. */
  @Column('uuid', { nullable: true }) winnerId!: string | null;
  @Column('uuid', { array: true }) disabledVariantIds!: string[];
  @Column('timestamptz', { nullable: true }) analysisStart!: Date | null;
  @Column('text', { nullable: true }) exposureEventType!: string | null;
  @Column('text', { array: true }) segments!: string[];
  @Column('boolean') cuped!: boolean;
  /** If it had events under version 1, which kept only their totals: when that ended. */
  @Column('timestamptz', { nullable: true }) factsSince!: Date | null;
  @Column('jsonb') periods!: Period[];
  @Column('jsonb') halts!: Halt[];
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz') updatedAt!: Date;

  @OneToMany(() => Variant, (variant) => variant.experiment, { persistence: false })
  variants!: Relation<Variant>[];
}

@Entity('variants')
export class Variant {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') position!: number;
  @Column('text') name!: string;
  @Column('float8') allocation!: number;
  /** As it was given, legacy or unified. */
  @Column('jsonb') config!: object;

  @ManyToOne(() => Experiment, (experiment) => experiment.variants)
  @JoinColumn({ name: 'experiment_key' })
  experiment?: Relation<Experiment>;
}
