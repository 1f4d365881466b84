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
  @Column('text', { name: 'tenant_id' }) tenantId!: string;
  @Column('uuid') id!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) description!: string | null;
  @Column('text', { name: 'unit_types', array: true }) unitTypes!: UnitType[];
  @Column('text') status!: Status;
  @Column('timestamptz', { name: 'start_at', nullable: true }) startAt!: Date | null;
  @Column('timestamptz', { name: 'end_at', nullable: true }) endAt!: Date | null;
  @Column('float8') traffic!: number;
  @Column('jsonb', { nullable: true }) targeting!: object | null;
  @Column('text', { nullable: true }) layer!: string | null;
  @Column('jsonb') metrics!: Metric[];
  @Column('boolean', { name: 'auto_pause' }) autoPause!: boolean;
  @Column('jsonb') periods!: Period[];
  @Column('jsonb') halts!: Halt[];
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;

  @OneToMany(() => Variant, (variant) => variant.experiment, { persistence: false })
  variants!: Relation<Variant>[];
}

@Entity('variants')
export class Variant {
  @PrimaryColumn('integer', { name: 'experiment_key' }) experimentKey!: number;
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
