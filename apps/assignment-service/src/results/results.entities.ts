import { Column, Entity, PrimaryColumn } from 'typeorm';

/** All that one unit's events have added up to in one experiment. */
@Entity('participants')
export class ParticipantEntity {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('text') unitId!: string;
  @Column('smallint') period!: number;
  @Column('boolean') mixed!: boolean;
  @Column('boolean') pinned!: boolean;
  @Column('timestamptz') firstEventAt!: Date;
  @Column('uuid', { nullable: true }) variantId!: string | null;
  @Column('uuid', { nullable: true }) unknownVariantId!: string | null;
  @Column('text', { array: true }) unitTypes!: string[];
  @Column('text', { array: true }) figures!: string[];
  @Column('float8', { array: true }) counts!: number[];
  @Column('float8', { array: true }) sums!: number[];
}

@Entity('guardrail_checks')
export class GuardrailCheck {
  @PrimaryColumn('integer') experimentKey!: number;
  @Column('timestamptz') dueAt!: Date;
}
